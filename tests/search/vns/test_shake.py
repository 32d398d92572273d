import math

import numpy as np
import pytest

from gpu_vrp.model.rows import encode
from tests.problems import random_problem
from tests.search.vns import probes

ORDERS = 60
UNTIMED = {"decay_rate": 0.0, "early_penalty": 0.0, "late_penalty": 0.0, "due": np.inf}
UNTIMED |= {"early_tolerance": np.inf, "shelf_life": np.inf}


def long_routes(seed, untimed):
    problem = random_problem(seed, ORDERS, vehicles=3, **(UNTIMED if untimed else {}))
    tour = 1 + np.random.default_rng(seed).permutation(ORDERS)
    work = probes.workspace(problem, encode(np.split(tour, [45])), 0.0)
    assert work.plan.status["untimed"] == untimed
    return problem, work


def held_value(work):
    routes = work.plan.routes
    return (routes["cost"] + probes.PENALTY * (routes["excess"] + routes["overload"])).sum()


@pytest.mark.parametrize("untimed", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_shakes_of_long_routes_keep_the_totals_true_and_can_be_undone(seed, untimed):
    (problem, work), kept, given_up = long_routes(seed, untimed), 0, 0
    for step in range(300):
        before, old = probes.routes_of(work), held_value(work)
        is_whole = probes.shake_within(work, 12, math.inf if step % 3 else -0.01 * old)
        if is_whole and untimed:  # before anything has walked the routes
            truth = probes.rescore(problem, probes.routes_of(work), 0.0)
            assert held_value(work) == pytest.approx(truth)
        probes.decide(work, keeps := is_whole and step % 2 == 0)
        after = probes.routes_of(work)
        assert keeps or after == before
        assert sorted(order for route in after for order in route) == list(range(1, ORDERS + 1))
        assert held_value(work) == pytest.approx(probes.rescore(problem, after, 0.0))
        kept, given_up = kept + (after != before), given_up + (not is_whole)
    assert kept and (given_up or not untimed)


def test_one_delay_is_one_excess():
    """Only the first stop is out of reach. Its delay must not count again at the others."""
    travel, due = 10 * (1 - np.eye(4)), [99, 4, 14, 24]
    rules = UNTIMED | {"due": due, "ready": 0, "service": 0, "late_tolerance": 0.0}
    work = probes.workspace(random_problem(0, 3, duration=travel, **rules), encode([[1, 2, 3]]), 0)
    assert work.plan.routes[1]["excess"] == pytest.approx(6, abs=1e-4)
