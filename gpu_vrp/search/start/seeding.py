"""The first population: clusters, ordered and joined into giant tours, then split."""

import numpy as np

from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import as_plain
from gpu_vrp.search.context import Context
from gpu_vrp.search.start.clustering import cluster, embed
from gpu_vrp.search.start.construction import build_tours, cluster_counts
from gpu_vrp.search.start.spatiotemporal import Space, new_space
from gpu_vrp.search.weights import RATIOS, even_weight, first_prices

CLUSTERINGS = 6
FULL_UP_TO = 1000  # orders; a larger problem starts with fewer individuals, and offspring fill up
STOPS_AT_ONCE = 50_000  # between two looks at the clock


def first_population(context: Context, rng: np.random.Generator) -> Population:
    thread_pool, size = context.thread_pool, context.settings.population
    size = min(size, max(size * FULL_UP_TO // context.orders, CLUSTERINGS))
    space = thread_pool.run(
        "first population", new_space, as_plain(context.tables), context.settings
    )
    embedding = thread_pool.run("first population", embed, space)
    counts = cluster_counts(context.tables, min(CLUSTERINGS, size))
    shares = np.diff(np.linspace(0, size, len(counts) + 1).astype(int))
    jobs = [
        thread_pool.submit("first population", _family, context, space, embedding, *family)
        for family in zip(counts, shares, rng.spawn(len(counts)), counts > counts[0], strict=True)
    ]
    return join([job.result() for job in jobs])


def _family(
    context: Context,
    space: Space,
    embedding: Floats,
    clusters: int,
    size: int,
    rng: np.random.Generator,
    dispensable: bool,
) -> Population:
    """The individuals that stem from one clustering, each split at a weight of its own."""
    if dispensable and context.clock.expired:
        return EMPTY
    backend, neighbours = context.exact, context.neighbours
    labels = cluster(space, embedding, neighbours.related, clusters, rng)
    price = first_prices(context.tables, neighbours, 0.0)["excess"]

    def individuals(weights: Floats) -> Population:
        tours = build_tours(space.tables, neighbours.related, labels, price, len(weights), rng)
        return score(backend, backend.split(tours, weights))

    family = [individuals(np.zeros(1))]
    weights = even_weight(family[0]) * rng.choice(RATIOS, size - 1)
    at_once = max(STOPS_AT_ONCE // context.orders, 1)
    for first in range(0, len(weights), at_once):
        if context.clock.expired:
            break
        family.append(individuals(weights[first : first + at_once]))
    return join(family)
