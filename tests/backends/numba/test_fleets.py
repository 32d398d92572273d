import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.model.rows import encode, stack
from tests.backends.conformance import check_fleet_evaluate, check_fleet_split, mixed_fleet_rows
from tests.problems import random_fleet, random_fleet_tours
from tests.scored_fleets import DAYS, days_in, problem_of


@pytest.mark.parametrize("day", DAYS)
def test_the_independently_scored_plans(day):
    problem, plans = problem_of(day), day["plans"]
    rows = stack([encode(days_in(problem, plan)) for plan in plans])
    scores = gpu_vrp.evaluate(problem, rows, "numba")
    for index, plan in enumerate(plans):
        for term, value in (
            {k: plan[k] for k in ("cost", "freshness")} | plan["breakdown"]
        ).items():
            assert getattr(scores, term)[index] == pytest.approx(value, rel=1e-9, abs=1e-9)
        assert (scores.violation[index] > 0) == bool(plan["broken"])


@pytest.mark.parametrize("seed", range(40))
def test_random_mixes_agree_with_numpy(seed):
    problem = random_fleet(seed, 14, closed_roads=seed % 4 == 0)
    check_fleet_evaluate(NumbaBackend(problem), problem, mixed_fleet_rows(problem, 20, seed))
    check_fleet_split(NumbaBackend(problem), problem, random_fleet_tours(seed, 8, 14))


def test_threads_change_nothing():
    problem, tours = random_fleet(3, 40), random_fleet_tours(3, 900, 40)
    one, three = NumbaBackend(problem), NumbaBackend(problem, threads=3)
    rows = one.split(tours, np.zeros(len(tours)))
    assert_array_equal(three.split(tours, np.zeros(len(tours))), rows)
    assert_array_equal(three.evaluate(rows), one.evaluate(rows))
