from itertools import combinations

import numpy as np
import pytest

from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.start.clustering import cluster, embed
from gpu_vrp.search.start.spatiotemporal import distances_from, new_space
from gpu_vrp.settings import SearchSettings
from tests import twin
from tests.problems import random_problem

ORDERS = 9


def distances(problem, **settings):
    space = new_space(tables_of(problem), SearchSettings(**settings))
    matrix = np.zeros((problem.orders, problem.orders))
    for order, row in enumerate(matrix, 1):
        distances_from(space, order, row)
    return matrix[np.triu_indices(problem.orders, 1)]


def travel(problem, one, other):
    return (twin.travel(problem, one, other) + twin.travel(problem, other, one)) / 2


def mean_saving(problem, one, other, k1=1.0, k2=1.5, k3=2.0):
    """Eqs. 17 to 19, integrated numerically."""
    steps = (np.arange(20_000) + 0.5) / 20_000
    leaves = problem.ready[one] + steps * (problem.due[one] - problem.ready[one])
    arrival, ready, due = leaves + travel(problem, one, other), *window(problem, other)
    early = k2 * arrival + k1 * due - (k1 + k2) * ready
    return np.select(
        [arrival < ready, arrival <= due], [early, k1 * (due - arrival)], k3 * (due - arrival)
    ).mean()


def window(problem, order):
    return problem.ready[order], problem.due[order]


def scaled(values):
    return (np.array(values) - min(values)) / np.ptp(values)


def with_windows(seed, ready, width, **changes):
    due = np.append(999.0, (ready + width)[1:])
    return random_problem(seed, len(ready) - 1, ready=np.append(0, ready[1:]), due=due, **changes)


@pytest.mark.parametrize("seed", range(5))
def test_the_distance_equals_numerical_integration(seed):
    rng = np.random.default_rng(seed)
    width = rng.uniform(0, 60, ORDERS + 1) * (rng.random(ORDERS + 1) < 0.8)
    problem = with_windows(seed, rng.uniform(0, 100, ORDERS + 1), width)
    pairs = list(combinations(range(1, ORDERS + 1), 2))
    spatial = [travel(problem, *pair) for pair in pairs]
    temporal = [-min(mean_saving(problem, a, b), mean_saving(problem, b, a)) for a, b in pairs]
    expected = 0.3 * scaled(spatial) + 0.7 * scaled(temporal)
    assert distances(problem, spatial_weight=0.3) == pytest.approx(expected, abs=1e-6)
    assert distances(problem, algorithm="vnsga") == pytest.approx(scaled(spatial))


@pytest.mark.parametrize("due", [500.0, np.inf])
def test_equal_windows_leave_only_the_spatial_term(due):
    problem = random_problem(3, ORDERS, ready=0.0, due=due)
    assert distances(problem) == pytest.approx(distances(problem, algorithm="vnsga") / 2)


@pytest.mark.parametrize(("algorithm", "by"), [("st-vnsga", "time"), ("vnsga", "place")])
def test_clusters_follow_the_windows_unless_the_variant_ignores_them(algorithm, by):
    node = np.arange(21)
    groups = {"time": node % 2, "place": node > 10}
    place = 30.0 * groups["place"] + node / 10
    distance = abs(place[:, None] - place)
    problem = with_windows(0, 400.0 * groups["time"], 20.0, distance=distance, duration=None)
    tables = tables_of(problem)
    space = new_space(tables, SearchSettings(algorithm=algorithm, spatial_weight=0.1))
    related = find_neighbours(tables).related
    labels = cluster(space, embed(space), related, 2, np.random.default_rng(1))
    assert len(set(zip(labels[1:], groups[by][1:], strict=True))) == len(set(labels[1:])) == 2
