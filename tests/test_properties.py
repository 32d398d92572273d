"""What holds for `solve` on any problem. tests/problems.py draws the model's corners."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from gpu_vrp import InfeasibleError, InputError, solve
from gpu_vrp.model.keys import NODE_FIELDS, SCALAR_FIELDS
from gpu_vrp.model.rows import encode, stack
from tests import twin
from tests.backends.conformance import in_other_units
from tests.fronts import assert_sound, routes_of
from tests.problems import random_problem
from tests.twin import plans

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PRICES_BY_LOAD = ("unit_value", "early_penalty", "late_penalty")


def every_row(orders):
    return stack([encode(routes) for routes in plans(orders)])


def odd_problem(seed, orders, **changes):
    """A fifth have closed roads, a quarter a tight fleet, and most are in huge or tiny units."""
    rng = np.random.default_rng([seed, orders])
    vehicles = 1 + orders // 3 if rng.random() < 0.25 else None
    problem = random_problem(
        seed, orders, closed_roads=rng.random() < 0.2, vehicles=vehicles, **changes
    )
    load = rng.choice([1, 1, 1e-9, 1e9])
    changed = {key: getattr(problem, key) * load for key in ("demand", "capacity")}
    changed |= {key: getattr(problem, key) / load for key in PRICES_BY_LOAD}
    problem = replace(problem, **changed)
    # Beyond these times, the twin's second walk rounds by more than the tolerance.
    return in_other_units(problem, rng.choice([1, 1, 1e-9, 1e-3, 1e4, 1e6]))


def front_found(problem, **settings):
    try:
        result = solve(problem, backend="numba", **settings)
    except InfeasibleError:
        return np.zeros((0, 2))
    assert_sound(result)
    return np.array([(plan.cost, plan.freshness) for plan in result.plans]).reshape(-1, 2)


def feasible_points(problem):
    tours = permutations(range(1, problem.orders + 1))
    plans = (plan for tour in tours for plan in twin.cuts(tour) if plan == sorted(plan))
    scores = [twin.score(problem, plan) for plan in plans]
    return np.array([(s.cost, s.freshness) for s in scores if s.feasible]).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(80))
def test_every_returned_plan_is_feasible(seed):
    problem = odd_problem(seed, 7 + seed % 20)
    singles = [[order] for order in range(1, problem.orders + 1)]
    try:
        result = solve(problem, generations=3, population=8, backend="numba")
    except InfeasibleError:
        assert not twin.score(problem, singles).feasible
        return
    assert_sound(result)
    if not result.plans:
        assert not twin.score(problem, routes_of(result.least_violating)).feasible
        assert not twin.score(problem, singles).feasible


@pytest.mark.parametrize("seed", range(36))
def test_a_tiny_problems_front_equals_enumeration(seed):
    problem = odd_problem(seed, 1 + seed % 6, decay_rate=0.004)
    found = front_found(problem, generations=0)
    for cost, freshness in feasible_points(problem):
        assert ((found[:, 0] <= cost * (1 + 1e-9)) & (found[:, 1] >= freshness - 1e-9)).any()


@pytest.mark.parametrize("seed", range(24))
def test_the_search_alone_finds_both_ends(seed, monkeypatch):
    monkeypatch.setattr("gpu_vrp.search.recombination.enumeration.LARGEST", 0)
    problem = odd_problem(seed, 4 + seed % 3, decay_rate=0.004)
    found, points = front_found(problem, generations=10), feasible_points(problem)
    assert bool(len(found)) == bool(len(points))
    if len(points):
        assert found[0, 0] == pytest.approx(points[:, 0].min())
        assert found[-1, 1] == pytest.approx(points[:, 1].max())


def test_enumeration_counts_the_sets_of_lists():
    counts = [len(every_row(orders)) for orders in range(1, 7)]
    assert counts == [1, 3, 13, 73, 501, 4051]


@pytest.mark.parametrize("value", [np.nan, -np.inf, 1e300])
@pytest.mark.parametrize("key", [*NODE_FIELDS, *SCALAR_FIELDS, "distance", "duration", "vehicles"])
def test_no_wild_number_gets_into_a_problem(key, value):
    if (key, value) == ("vehicles", 1e300):
        assert random_problem(0, 3, vehicles=value).fleet == 3
        return
    wild = np.full((4, 4), value) if key in ("distance", "duration") else value
    with pytest.raises(InputError, match=key):
        random_problem(0, 3, **{key: wild})
