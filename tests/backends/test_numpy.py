import numpy as np
import pytest

from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import decode, giant_tours
from gpu_vrp.plan import schedule
from tests import twin
from tests.problems import random_problem, random_rows, random_tours


@pytest.mark.parametrize("seed", range(40))
def test_scores_and_plans_equal_the_two_walk_definition(seed):
    problem = random_problem(seed, 9, closed_roads=seed % 4 == 0, vehicles=7)
    rows = random_rows(seed, 20, 9)
    scores = NumpyBackend(problem).evaluate(rows)
    for index, plan in enumerate(schedule(problem, [decode(row) for row in rows])):
        expected = twin.score(problem, decode(rows[index]))
        assert plan.feasible == expected.feasible == (scores.violation[index] == 0)
        if np.isfinite(expected.violation):
            for term in Scores._fields:
                assert getattr(scores, term)[index] == pytest.approx(getattr(expected, term))
            assert (plan.cost, plan.freshness) == pytest.approx((expected.cost, expected.freshness))


@pytest.mark.parametrize("vehicles", [None, 4])
@pytest.mark.parametrize("seed", range(30))
def test_split_against_brute_force(seed, vehicles):
    problem = random_problem(seed, 6, closed_roads=seed % 4 == 0, vehicles=vehicles)
    tours, weights = random_tours(seed, 6, 6), np.array([0, 0, 10, 100, 1e3, 1e5])
    rows = NumpyBackend(problem).split(tours, weights)
    assert np.array_equal(giant_tours(rows, 6), tours)
    for tour, weight, row in zip(tours, weights, rows, strict=True):
        feasible = [s for cut in twin.cuts(tour) if (s := twin.score(problem, cut)).feasible]
        found = twin.score(problem, decode(row))
        assert found.feasible == bool(feasible)
        if feasible and len(decode(row)) >= (vehicles or 0):
            best = min(s.cost + weight * s.loss for s in feasible)
            assert found.cost + weight * found.loss == pytest.approx(best)
