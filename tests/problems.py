"""Seeded random problems and populations that reach the model's corners."""

import numpy as np

from gpu_vrp.model.rows import cut_tours
from gpu_vrp.problem import Problem


def random_problem(seed, orders, *, closed_roads=False, metric=False, **changes):
    rng = np.random.default_rng(seed)
    nodes = orders + 1

    def pick(*options):
        return options[rng.integers(len(options))]

    def spread(low, high):
        return rng.uniform(low, high, nodes)

    points = rng.uniform(0, 60, (nodes, 2))
    points[rng.random(nodes) < 0.1] = points[-1]
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    duration = None
    if not metric:
        distance *= pick(1.0, rng.uniform(0.5, 1.5, distance.shape))
        duration = pick(None, distance * rng.uniform(0.2, 0.6, distance.shape))
    if closed_roads:
        distance[rng.random(distance.shape) < 0.15] = np.inf
    ready = spread(30, pick(60, 200))
    due = ready + pick(spread(0, 60) * (rng.random(nodes) < 0.8), spread(40, 200), np.inf)
    ready[0], due[0] = pick(0.0, 7.5), pick(260.0, 400.0, np.inf)
    fields = {
        "name": f"random-{seed}",
        "coordinates": points,
        "distance": distance,
        "duration": duration,
        "speed": pick(2.0, 3.0),
        "demand": spread(0, 30) * (rng.random(nodes) < pick(0.0, 0.9, 0.9, 1.0, 1.0, 1.0)),
        "ready": ready,
        "due": due,
        "service": pick(0.0, spread(0, 8)),
        "unit_value": pick(30.0, spread(0, 60)),
        "decay_rate": pick(0.0, 0.005, 0.005, spread(0, 0.006), spread(0, 0.006)),
        "min_freshness": pick(0.0, 0.6, spread(0.3, 0.7)),
        "shelf_life": pick(np.inf, spread(70, 200)),
        "early_tolerance": pick(np.inf, 25.0, spread(0, 80)),
        "late_tolerance": pick(0.0, 10.0, np.inf, spread(0, 30)),
        "vehicles": None,
        "capacity": pick(60.0, 150.0, np.inf),
        "fixed_cost": pick(0.0, 50.0),
        "distance_cost": pick(1.0, 2.5),
        "early_penalty": pick(0.0, 1.5),
        "late_penalty": pick(0.0, 1.0, 1.0),
        "late_exponent": pick(1.0, 1.5, 1.2, 2.0),
        "departure": pick("slack", "slack", "slack", "opening"),
    }
    return Problem(**fields | changes)


def random_tours(seed, individuals, orders):
    tours = np.tile(np.arange(1, orders + 1, dtype=np.int32), (individuals, 1))
    return np.random.default_rng(seed).permuted(tours, axis=1)


def random_rows(seed, individuals, orders):
    """Plans from one long route to one route an order."""
    rng = np.random.default_rng(seed)
    starts = rng.random((individuals, orders)) < rng.uniform(0, 1.2, (individuals, 1))
    return cut_tours(random_tours(seed, individuals, orders), starts)
