"""The first population: giant tours from clusters, and in a large problem from savings, split."""

from itertools import islice

import numpy as np

from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import as_plain
from gpu_vrp.search.context import Context
from gpu_vrp.search.start.clustering import cluster, embed
from gpu_vrp.search.start.construction import build_tours, cluster_counts
from gpu_vrp.search.start.savings_method import savings_tour
from gpu_vrp.search.start.spatiotemporal import Space, new_space
from gpu_vrp.search.weights import RATIOS, even_weight, first_prices

CLUSTERINGS = 6
FULL_UP_TO = 1000  # orders; a larger problem starts with fewer individuals, and offspring fill up
MOST_BUILT = 1024  # individuals; more of the same clusterings would be no better than offspring
CLUSTERED_ORDERS = 20_000  # in all clusterings together; the fewest clusters make the best plans
SAVINGS_FROM = 500  # orders; on fewer, VNS soon makes up for any start
SAVINGS_RATIOS = (0.6, 7)  # of the even weight, beside the cheapest plan
STOPS_AT_ONCE = 50_000  # between two looks at the clock


def first_population(context: Context, rng: np.random.Generator) -> Population:
    thread_pool, size = context.thread_pool, context.settings.population
    size = min(size, max(size * FULL_UP_TO // context.orders, CLUSTERINGS), MOST_BUILT)
    jobs = []
    if context.orders >= SAVINGS_FROM and context.settings.algorithm != "st-nsga2":
        jobs.append(thread_pool.submit("first population", _by_savings, context))
    space = thread_pool.run(
        "first population", new_space, as_plain(context.tables), context.settings
    )
    embedding = thread_pool.run("first population", embed, space)
    counts = cluster_counts(context.tables, min(CLUSTERINGS, size))
    shares = np.diff(np.linspace(0, size, len(counts) + 1).astype(int))
    families = zip(counts, shares, rng.spawn(len(counts)), counts > counts[0], strict=True)
    jobs += [
        thread_pool.submit("first population", _family, context, space, embedding, *family)
        for family in islice(families, max(CLUSTERED_ORDERS // context.orders, 1))
    ]
    return join([job.result() for job in jobs])


def _by_savings(context: Context) -> Population:
    backend, tables = context.exact, as_plain(context.tables)

    def individual(weight: float) -> Population:
        tour = savings_tour(tables, context.neighbours.related, weight)
        return score(backend, backend.split(tour[np.newaxis], np.array([weight])))

    cheapest = individual(0.0)
    ratios = SAVINGS_RATIOS if tables.nodes["decay_rate"].any() else ()
    weights = (even_weight(cheapest) * ratio for ratio in ratios if not context.clock.expired)
    return join([cheapest, *map(individual, weights)])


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
