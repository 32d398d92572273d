import numpy as np
import pytest

from gpu_vrp.backends.host.ranking import fittest
from gpu_vrp.backends.population import Population
from gpu_vrp.search.genetic.archive import Archive, non_dominated, thin
from gpu_vrp.search.genetic.picking import fittest_of_each, vns_fitness


def population(points, violation=0.0):
    """Each row holds its own number, from 1."""
    rows = np.arange(1, len(points) + 1, dtype=np.int32)[:, None]
    return Population(rows, np.array(points, float), np.full(len(points), violation, float))


def dominates(one, other):
    return (one <= other).all() and (one < other).any()


def test_survivors_go_by_feasibility_then_rank_then_crowding():
    points = [(0, 0), (0.5, 0), (6, 6), (2, 8), (5, 5), (1, 9), (9, 1), (5, 5)]
    everyone = population(points, [7, 2, 0, 0, 0, 0, 0, 0])
    assert everyone[fittest(*everyone.scores, 8)].rows.ravel().tolist() == [6, 7, 5, 4, 3, 2, 1, 8]


@pytest.mark.parametrize("seed", range(5))
def test_survivors_come_front_by_front(seed):
    points = np.unique(np.random.default_rng(seed).integers(1, 15, (80, 2)), axis=0).astype(float)
    left = fittest(points, np.zeros(len(points)), len(points)).tolist()
    while left:
        front = {p for p in left if not any(dominates(points[q], points[p]) for q in left)}
        assert set(left[: len(front)]) == front
        left = left[len(front) :]


def test_eq_24_counts_the_archive_plans_on_either_side():
    front = population([(1, 8), (2, 5), (4, 4), (7, 1)])
    results = population([(cost, loss) for cost in range(9) for loss in range(10)])
    expected = [
        (1 + sum(dominates(point, known) for known in front.objectives))
        / (1 + sum(dominates(known, point) for known in front.objectives))
        for point in results.objectives
    ]
    assert vns_fitness(results, front) == pytest.approx(expected)
    assert vns_fitness(population([(0, 0)], 1.0), front) == [0]


def test_each_iteration_gives_its_fittest():
    assert fittest_of_each(np.array([1, 3, 3, 0, 5, 2.0]), [3, 1, 2]).tolist() == [1, 3, 4]


@pytest.mark.parametrize("seed", range(5))
def test_the_front_is_what_nothing_dominates(seed):
    points = np.random.default_rng(seed).integers(1, 20, (60, 2)).astype(float)
    expected = {tuple(p) for p in points if not any(dominates(other, p) for other in points)}
    assert list(map(tuple, points[non_dominated(points)])) == sorted(expected)


def test_thinning_keeps_the_ends_and_drops_what_adds_least():
    front = np.array([(0, 10), (1, 5), (1.01, 4.99), (5, 1), (5.1, 0.99), (10, 0)])
    kept = thin(front, 4).tolist()
    assert kept in ([0, 1, 3, 5], [0, 2, 3, 5])


def test_the_archive_is_bounded_and_prefers_any_feasible_plan():
    archive = Archive(orders=100)
    archive.add(population([(1, 1), (2, 2)], [5, 3]))
    assert archive.best.violation.tolist() == [3]
    archive.add(population([(cost, 1000 / cost) for cost in range(1, 1001)]))
    assert len(archive.best) == archive.capacity
    assert archive.best.cost[[0, -1]].tolist() == [1, 1000]


def test_a_larger_problem_keeps_fewer_plans():
    sizes = (100, 2000, 30_000, 100_000, 200_000)
    assert [Archive(orders).capacity for orders in sizes] == [250, 100, 40, 12, 8]
