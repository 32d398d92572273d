"""Bounds against optima that are found by other means."""

import os
import threading
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from gpu_vrp import InputError, load, load_result
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.population import score_alone
from gpu_vrp.bounds import branching, certification, generation, listing, pricing, prover
from gpu_vrp.bounds.certification import _strengthened, certify
from gpu_vrp.model.rows import decode, served_orders, stack
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.plan import days_of, schedule
from gpu_vrp.proof import PROVEN, Bound
from gpu_vrp.result import Result, Run
from gpu_vrp.search.recombination.enumeration import exact_front
from gpu_vrp.settings import SearchSettings
from tests import fleet_twin
from tests.fronts import assert_sound
from tests.problems import random_fleet, random_problem

TIMES = int(os.environ.get("MORE_SEEDS", 1))
RUN = Run("numpy", "", 1, 1, 0, 0.0, 0, "generations", SearchSettings(), {})


def result_of(problem, days):
    return Result(problem, RUN, tuple(plan for plan in schedule(problem, [days]) if plan.feasible))


def one_each(problem):
    """A poor front, so that the proof has to find the optimum itself."""
    return result_of(problem, [[order] for order in range(1, problem.orders + 1)])


def short_routes(seed):
    """Three orders fill a vehicle, so the relaxation is often fractional. With all its routes."""
    changes = {"demand": 10, "capacity": 30, "min_freshness": 0, "shelf_life": np.inf}
    problem = random_problem(seed, 13, departure="slack", fixed_cost=80, decay_rate=1e-3, **changes)
    routes = [np.array(route) for size in (1, 2, 3) for route in permutations(range(1, 14), size)]
    scored = score_alone(NumpyBackend(problem), stack(routes))
    return problem, scored[scored.violation == 0]


def optimum(routes, weight):
    served, values = served_orders(routes.rows, 13), routes.values(weight)
    by_value = np.argsort(values)
    best = by_value[np.unique(served[by_value], axis=0, return_index=True)[1]]
    once = LinearConstraint(sparse.csr_array(served[best].T * 1.0), 1, 1)
    return milp(values[best], constraints=once, integrality=1, options={"mip_rel_gap": 0}).fun


def at_weights(result, *weights):
    """An earlier proof's weights are taken up again."""
    return replace(result, bounds=tuple(Bound(weight, 0.0) for weight in weights))


def assert_proven(result, optima):
    assert (result.proof.ending, result.proof.notes) == ("finished", ())
    for bound, best in zip(result.bounds, optima, strict=True):
        assert best * (1 - PROVEN) <= bound.value <= best
        assert result.gap(bound) <= PROVEN


def test_tiny_problems_with_mixed_rules_are_solved_at_every_weight():
    solved = 0
    for seed in range(24 * TIMES):
        problem = (random_problem if seed % 3 == 0 else random_fleet)(
            seed, 5, closed_roads=seed % 2
        )
        plans = exact_front(NumpyBackend(problem))
        if len(plans):
            result = certify(result_of(problem, decode(plans.rows[plans.cost.argmax()])))
            assert_proven(result, [plans.values(bound.weight).min() for bound in result.bounds])
            assert len(result.bounds) == 6 or not plans.loss.any()
            solved += 1
    assert solved > 12


@pytest.mark.parametrize("only", ["all means", "branching", "short lists", "the relaxation first"])
def test_fractional_problems_are_solved(only, monkeypatch):
    if only in ("branching", "short lists"):
        monkeypatch.setattr(generation, "WIDE_GAP", 1)
    if only == "branching":
        monkeypatch.setattr(branching, "CUT_ROUNDS", 0)
    if only == "short lists":
        monkeypatch.setattr(listing, "FEW_DAYS", 0)
    if only == "the relaxation first":
        monkeypatch.setattr(generation, "HASTY", [(2, 3)])
        monkeypatch.setattr(generation, "FEW_LABELS", 2)
        monkeypatch.setattr(generation, "FIRST_STEPS", 1)
        monkeypatch.setattr(generation, "PATIENCE", 1)
        monkeypatch.setattr(generation, "LOOSE", 1e-3)
    for seed in range(4 * TIMES):
        problem, routes = short_routes(seed)
        if (start := one_each(problem)).plans:
            result = certify(at_weights(start, 0.0, 100.0))
            assert_proven(result, [optimum(routes, 0), optimum(routes, 100)])
            assert_sound(result)


def test_the_bound_holds_after_every_step(monkeypatch):
    problem, routes = short_routes(1)
    seen, step = [], prover.Prover._step
    monkeypatch.setattr(prover.Prover, "_step", lambda p: (step(p), seen.append(p.bound)))
    monkeypatch.setattr(listing, "FEW_DAYS", 0)
    certify(at_weights(one_each(problem), 0.0))
    assert seen == sorted(seen)
    assert 0 < seen[0] < 0.9 * seen[-1] < seen[-1] <= optimum(routes, 0)


def test_plans_of_a_fleet_that_join_the_front_are_feasible():
    problem = random_fleet(5, 9, metric=True, skip_cost=400.0)
    result = certify(result_of(problem, []))
    assert result.plans[0].cost < 9 * 400
    for plan in result.plans:
        twin = fleet_twin.score(problem, days_of(problem, plan))
        assert twin.feasible
        assert all(twin.cost + weight * twin.loss >= value for weight, value in result.bounds)


def test_a_published_optimum_is_proven():
    result = certify(one_each(load("R101_25", preset="vrptw")), threads=2)
    assert_proven(result, [617.1])


def test_a_stop_keeps_the_front_and_the_bounds_so_far():
    start, stop = one_each(load("RC101", vehicles=100)), threading.Event()
    result = certify(
        start, stop=stop, on_progress=lambda p: p.gaps and p.gaps[0] < 1 and stop.set()
    )
    assert result.proof.ending == "interrupted"
    assert result.plans[0].cost <= start.plans[0].cost
    assert 0 < result.bounds[0].value < 9154


def test_ctrl_c_keeps_them_too():
    def press(progress):
        if progress.gaps and progress.gaps[0] < 1:
            raise KeyboardInterrupt

    result = certify(one_each(load("RC101", vehicles=100)), on_progress=press)
    assert (result.proof.ending, len(result.bounds), len(result.plans)) == ("interrupted", 6, 1)
    assert 0 < result.bounds[0].value < 9154


def test_time_runs_out_with_a_bound_for_each_weight():
    result = certify(one_each(load("RC101", vehicles=100)), time_limit=1e-3)
    assert result.proof.ending == "time limit"
    assert len(result.bounds) == 6
    assert 0 < result.bounds[0].value < 9154


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(pricing, "LABEL_BYTES", 5000), (listing, "MOST_DAYS", 5), (branching, "MOST_NODE_BYTES", 1)],
)
def test_memory_runs_out_with_a_valid_bound_and_a_note(module, name, value, monkeypatch):
    monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(generation, "WIDE_GAP", 1)
    problem, routes = short_routes(1)
    result = certify(at_weights(one_each(problem), 0.0))
    assert result.proof.notes == (prover.OUT_OF_MEMORY,)
    assert 0 < result.bounds[0].value < optimum(routes, 0) * (1 - PROVEN)


def test_a_bound_lends_strength_to_the_other_weights():
    bounds = [Bound(0, 10), Bound(1, 0), Bound(4, 30), Bound(9, 5), Bound(0, 8)]
    assert _strengthened(bounds) == ((0, 10), (1, 15), (4, 30), (9, 30))


def test_without_a_plan_it_says_why_there_is_no_bound():
    result = certify(Result(random_problem(0, 3), RUN, ()))
    assert result.bounds == ()
    assert "feasible plan" in result.proof.notes[0]


def test_a_problem_that_is_too_large_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(certification, "LARGEST", 24)
    monkeypatch.delattr(certification, "KnownPlans")
    result = certify(one_each(load("R101_25")))
    assert (result.bounds, len(result.plans)) == ((), 1)
    assert "at most 24 orders" in result.proof.notes[0]


@pytest.mark.parametrize(("offset", "bounds"), [(9e6 + 0.1, 6), (1.7e9, 0)])
def test_times_far_from_zero_give_the_same_bounds_or_none(offset, bounds):
    problem = load("R101", customers=12, service_times=True)
    shifted = replace(problem, ready=problem.ready + offset, due=problem.due + offset)
    result = certify(one_each(shifted))
    assert len(result.bounds) == bounds
    assert bool(result.proof.notes) == (not bounds)
    for bound, same in zip(result.bounds, certify(one_each(problem)).bounds, strict=False):
        assert bound == pytest.approx(same, rel=1e-6)


def test_straight_lines_give_the_bounds_of_their_matrix():
    problem = load("R101", customers=12)
    lines = replace(problem, distance=StraightLines(problem.coordinates))
    expected = np.array(certify(one_each(problem)).bounds)
    assert np.array(certify(one_each(lines)).bounds) == pytest.approx(expected, rel=PROVEN)


def test_a_stored_result_without_its_roads_is_refused(tmp_path):
    problem = load("R101", customers=5)
    stored = one_each(replace(problem, duration=problem.distance / 4)).save(tmp_path)
    with pytest.raises(InputError, match="does not hold its roads"):
        certify(load_result(stored))


def test_a_replanned_day_is_refused():
    result = one_each(load("R101_25"))
    with pytest.raises(InputError, match="re-planned"):
        certify(replace(result, plans=(replace(result.plans[0], replanning=object()),)))


def test_a_plan_that_costs_nothing_is_found_and_ends_the_proof():
    free = {"fixed_cost": 0, "distance_cost": 0, "unit_value": 0, "early_penalty": 0}
    free |= {"early_tolerance": np.inf}
    problem = load("R101", customers=6, min_freshness=0, late_tolerance=500, **free)
    start = result_of(problem, [[2, 1, 5], [3], [4], [6]])
    result = certify(at_weights(start, 0.0, 1.0), threads=1)
    assert start.plans[0].cost > 0
    assert (result.plans[0].cost, result.bounds[0].value, result.proof.ending) == (0, 0, "finished")


@pytest.mark.parametrize("keys", [{"time_limit": 0}, {"time_limit": "soon"}, {"threads": 0}])
def test_bad_arguments_are_named(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        certify(one_each(load("R101_25")), **keys)
