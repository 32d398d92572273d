"""The numba backend against the numpy backend, and both against independently scored plans."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import encode
from tests.backends.conformance import check_evaluate, check_split, in_other_units, mixed_rows
from tests.problems import random_problem, random_tours

SCORED = json.loads((Path(__file__).parents[1] / "data" / "scored_plans.json").read_text())["plans"]


def check(problem, individuals=20):
    rows = mixed_rows(problem, individuals)
    check_evaluate(NumbaBackend(problem), problem, rows)
    check_evaluate(NumbaBackend(problem, "float32"), problem, rows)
    check_split(NumbaBackend(problem), problem, random_tours(1, individuals, problem.orders))


@pytest.mark.parametrize("backend", [NumpyBackend, NumbaBackend])
@pytest.mark.parametrize("plan", SCORED, ids=lambda plan: plan["what"])
def test_independently_scored_plans(plan, backend):
    problem = gpu_vrp.load(plan["instance"], customers=plan["customers"], **plan["model"])
    scores = backend(problem).evaluate(encode(plan["routes"])[np.newaxis])
    for term in ("cost", "freshness", "fixed", "transport", "damage", "penalty"):
        assert getattr(scores, term)[0] == pytest.approx(plan[term], abs=1e-6, rel=0)
    assert (scores.violation[0] > 0) == bool(plan["violations"])


@pytest.mark.parametrize("seed", range(60))
def test_random_problems(seed):
    check(random_problem(seed, 5 + seed, closed_roads=seed % 3 == 0))


@pytest.mark.parametrize("seed", range(30))
def test_tight_fleets(seed):
    check(random_problem(seed, 16, closed_roads=seed % 5 == 0, vehicles=1 + seed % 12))


@pytest.mark.parametrize("orders", [1, 2, 31, 32, 33, 64, 65])
@pytest.mark.parametrize("individuals", [1, 7, 9, 17])
def test_edge_sizes(individuals, orders):
    check(random_problem(individuals, orders), individuals)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e4, 1e11])
@pytest.mark.parametrize("seed", range(6))
def test_huge_and_tiny_scales(seed, scale):
    check(in_other_units(random_problem(seed, 12, closed_roads=seed == 0), scale))


@pytest.mark.parametrize("exponent", [0.1, 0.5, 1, 1.01, 1.5, 2, 3.7, 8])
@pytest.mark.parametrize("scale", [1, 1e6])
def test_any_late_exponent(exponent, scale):
    due = np.linspace(30, 90, 13)
    lateness = {"late_exponent": exponent, "late_penalty": 1, "late_tolerance": np.inf}
    problem = random_problem(2, 12, ready=0, due=due, demand=3, **lateness)
    check(in_other_units(problem, scale))


@pytest.mark.parametrize("rate", [1e-14, 3.0, 1e15])
def test_any_decay_rate(rate):
    check(random_problem(4, 12, decay_rate=rate, min_freshness=0))


def test_times_far_from_zero():
    problem = random_problem(5, 12)
    check(replace(problem, ready=problem.ready + 1e5, due=problem.due + 1e5))


def test_routes_as_long_as_the_tour():
    limits = dict.fromkeys(("capacity", "due", "shelf_life", "early_tolerance"), np.inf)
    check(random_problem(3, 150, min_freshness=0, fixed_cost=1e6, **limits), 9)


def test_padding_anywhere_costs_nothing_even_if_the_depot_has_a_road_to_itself():
    problem = random_problem(6, 10)
    problem = replace(problem, distance=problem.distance + 900 * np.eye(11))
    rows = mixed_rows(problem, 12)
    spread = np.zeros((12, 40 + 2 * rows.shape[1] + 70), np.int32)
    for row, wide in zip(rows, spread, strict=True):
        doubled = np.repeat(row, 1 + (row == 0))
        wide[40 : 40 + len(doubled)] = doubled
    check_evaluate(NumbaBackend(problem), problem, spread)
    np.testing.assert_allclose(*map(NumbaBackend(problem).evaluate, (rows, spread)), rtol=1e-12)
