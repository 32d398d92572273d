import math
import threading
from pathlib import Path

import pytest

import gpu_vrp

CASES = Path(__file__).with_name("cases")


def cheapest(case, seed, enough=math.inf):
    """Of a default run, which ends early once a plan is cheap enough."""
    problem, stop = gpu_vrp.load(CASES / case / "case.yaml"), threading.Event()

    def watch(progress):
        if (progress.front[:, 0] < enough).any():
            stop.set()

    return gpu_vrp.solve(problem, seed=seed, backend="numba", on_progress=watch, stop=stop).plans[0]


@pytest.mark.parametrize("seed", range(1, 11))
def test_orders_that_fill_the_vans_exactly_get_a_plan(seed):
    plan = cheapest("full-fleet", seed)
    assert plan.feasible and len(plan.routes) == 6


@pytest.mark.parametrize("seed", range(1, 11))
def test_spare_vans_do_not_make_the_cheapest_plan_dearer(seed):
    assert cheapest("spare-vans-cost-more", seed, enough=379.83).cost < 379.83
