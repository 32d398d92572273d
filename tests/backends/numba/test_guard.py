"""float32 calls a plan feasible exactly when float64 does, however near a limit it is."""

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.backends.numba.guard import guard_for
from gpu_vrp.model.tables import tables_of
from tests.backends.conformance import mixed_rows
from tests.problems import random_problem

LEG, OPENING = 1000.1, 0.3
PLAIN = {
    "distance": LEG * (1 - np.eye(3)),
    "duration": None,
    "speed": 1.0,
    "demand": 700.1,
    "ready": OPENING,
    "service": 0.0,
    "decay_rate": 0.0,
    "late_tolerance": 0.0,
    "departure": "opening",
    "early_penalty": 0.0,
    "late_penalty": 0.0,
    **dict.fromkeys(("due", "shelf_life", "early_tolerance", "capacity"), np.inf),
}
# The route 1 2 is exactly on each of these limits, which `by` then tightens.
LIMITS = {
    "window": lambda by: {"due": [np.inf, np.inf, OPENING + 2 * LEG - by]},
    "closing": lambda by: {"due": [OPENING + 3 * LEG - by, np.inf, np.inf]},
    "shelf life": lambda by: {"shelf_life": 2 * LEG - by},
    "waiting": lambda by: {"ready": [OPENING, 0, OPENING + 2 * LEG + by], "early_tolerance": 0},
    "capacity": lambda by: {"capacity": 1400.2 - by},
}


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize(("by", "feasible"), [(-1, True), (0, True), (3e-6, False), (1, False)])
def test_a_plan_near_a_limit(limit, by, feasible):
    problem = random_problem(0, 2, **PLAIN | LIMITS[limit](by))
    scores = NumbaBackend(problem, "float32").evaluate(np.array([[1, 2]]))
    assert (scores.violation[0] == 0) == feasible


def test_few_plans_of_an_ordinary_problem_need_float64():
    problem = gpu_vrp.load("RC101", vehicles=100)
    rows = mixed_rows(problem, 200)
    quick, exact = (NumbaBackend(problem, p).evaluate(rows) for p in ("float32", "float64"))
    assert (exact.violation == 0).sum() >= 100
    assert (quick.cost == exact.cost).mean() < 0.1
    assert guard_for(tables_of(problem)).doubts(exact).mean() < 0.1
