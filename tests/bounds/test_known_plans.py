"""No bound exceeds a plan that is known from elsewhere."""

import os

import numpy as np
import pytest

from benchmarks.cases import PAPER, best_known_front, public_set
from gpu_vrp import certify, load, solve
from gpu_vrp.proof import goods_of
from tests import scored_fleets
from tests.bounds.test_certification import one_each, result_of
from tests.reading.benchmarks.test_published import days_of_solution, read_solution

EVERY_CASE = bool(os.environ.get("MORE_SEEDS"))
PUBLISHED = ["C101", "C201"]
HARDER = ["C106", "C205", "R101", "R102", "R105", "R201", "RC101", "RC105", "RC201"]


def rough(problem):
    """A first population's front."""
    return solve(problem, backend="numba", generations=0, threads=1)


def least_values(front, result):
    """Of a front of (cost, freshness), at each bound's weight."""
    problem, (cost, freshness) = result.problem, np.transpose(front)
    loss = goods_of(problem.demand[1 : problem.orders + 1]) * (1 - freshness)
    return np.array([(cost + bound.weight * loss).min() for bound in result.bounds])


@pytest.mark.parametrize("day", scored_fleets.DAYS)
def test_the_bounds_touch_an_exact_front_from_another_implementation(day):
    problem = scored_fleets.problem_of(day)
    starts = (result_of(problem, scored_fleets.days_in(problem, plan)) for plan in day["plans"])
    result = certify(next((start for start in starts if start.plans), None) or rough(problem))
    values, best = np.array(result.bounds)[:, 1], least_values(day["front"], result)
    assert (values <= best).all()
    assert values == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    "case", [c for c in PAPER if EVERY_CASE or c.name.endswith("_25")], ids=lambda c: c.name
)
def test_no_bound_exceeds_a_reference_front(case):
    problem = case.load()
    result = certify(one_each(problem) if problem.orders <= 50 else rough(problem), threads=2)
    values, best = np.array(result.bounds)[:, 1], least_values(best_known_front(case), result)
    assert (values <= best * (1 + 1e-6)).all()  # the file's figures are rounded
    assert (values >= best * 0.99).all()


@pytest.mark.parametrize("name", PUBLISHED + HARDER * EVERY_CASE)
def test_no_bound_exceeds_a_published_solution(public, name):
    _, cost = read_solution(public / "solomon-best" / f"{name}.sol")
    result = certify(one_each(load(name, preset="vrptw", vehicles=100)), time_limit=20)
    assert 0 < result.bounds[0].value <= cost


@pytest.mark.parametrize("folder", ["cvrp", "mixed-fleet", "depots", "skills", "trips"])
def test_no_bound_exceeds_a_published_solution_with_its_own_rules(public, folder):
    case = min(public_set(public, folder), key=lambda case: case.source.stat().st_size)
    problem, (routes, _) = case.load(), read_solution(case.source.with_suffix(".sol"))
    start = result_of(problem, days_of_solution(problem, routes) if problem.has_fleet else routes)
    result = certify(start, time_limit=20 if EVERY_CASE else 1)
    assert 0 < result.bounds[0].value <= start.plans[0].cost
