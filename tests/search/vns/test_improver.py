import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import encode, stack
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.findings import POINT
from gpu_vrp.search.vns.improver import Improver, Job
from gpu_vrp.search.vns.parts import Part
from gpu_vrp.search.weights import first_prices

ORDERS, FLEET = 25, 4
ONE_ROUTE = encode([range(1, ORDERS + 1)])


@pytest.fixture(scope="module")
def backend():
    return NumpyBackend(gpu_vrp.load("RC101", customers=ORDERS, vehicles=FLEET, capacity=150))


def improve(backend, row, seed=0, shakes=30, alarm=False, overload=None):
    neighbours = find_neighbours(backend.tables)
    prices = first_prices(backend.tables, neighbours, 0.0)
    prices["overload"] = overload or prices["overload"]
    effort = Effort(shakes, 0.1, False, np.array([alarm]))
    findings = np.zeros(0, POINT), np.zeros(0, np.uint64)
    job = Job(Part(row, ORDERS, FLEET), prices, effort, *findings, np.array([seed], np.uint64))
    return Improver(backend.tables, neighbours).improve(job)


def test_a_walk_that_stays_beyond_a_limit_still_hands_on_whole_plans(backend):
    row, met_a_feasible_plan = ONE_ROUTE, 0
    for seed in range(60):
        outcome = improve(backend, row, seed, overload=10.0 ** (1 - seed % 8))
        rows = stack([row, outcome.last, outcome.best])
        assert (np.sort(rows)[:, -ORDERS - 1 :] == np.arange(ORDERS + 1)).all()
        start, last, best = backend.evaluate(rows).violation
        met_a_feasible_plan += start > 0 and last > 0 and best == 0
        row = outcome.last
    assert met_a_feasible_plan


def test_rising_prices_bring_a_walk_back_within_the_limits(backend):
    outcome = improve(backend, ONE_ROUTE, shakes=2000, overload=1e-6)
    assert backend.evaluate(outcome.best[None]).violation == [0]
    assert outcome.prices["overload"] > 1e-3


def test_the_alarm_calls_the_shakes_off(backend):
    assert (improve(backend, ONE_ROUTE, alarm=True).last[: ORDERS + 1] == ONE_ROUTE).all()
