"""The checks that every backend must pass, in the model's corners."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.encoding import encode
from tests.backends.conformance import check_evaluate, check_split, in_other_units, mixed_rows
from tests.cuda.reference import PRECISIONS
from tests.problems import random_problem, random_tours

SCORED = json.loads((Path(__file__).parents[1] / "data" / "scored_plans.json").read_text())["plans"]

pytestmark = pytest.mark.usefixtures("cupy")


def check(problem):
    rows = mixed_rows(problem, 8)
    for precision in PRECISIONS:
        backend = CudaBackend(problem, precision)
        check_evaluate(backend, problem, rows)
        check_split(backend, problem, random_tours(1, 4, problem.orders))


@pytest.mark.parametrize("plan", SCORED, ids=lambda plan: plan["what"])
def test_independently_scored_plans(plan):
    problem = gpu_vrp.load(plan["instance"], customers=plan["customers"], **plan["model"])
    scores = CudaBackend(problem).evaluate(encode(plan["routes"])[np.newaxis])._asdict()
    assert (scores.pop("violation")[0] > 0) == bool(plan["violations"])
    for term, values in scores.items():
        assert values[0] == pytest.approx(plan[term], abs=1e-6, rel=0)


@pytest.mark.parametrize("seed", range(24))
def test_tight_fleets(seed):
    check(random_problem(seed, 16, closed_roads=seed % 5 == 0, vehicles=1 + seed % 12))


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e4, 1e11])
def test_huge_and_tiny_scales(scale):
    for seed in range(6):
        check(in_other_units(random_problem(seed, 12, closed_roads=seed == 0), scale))


@pytest.mark.parametrize("exponent", [0.1, 1, 1.01, 1.5, 3.7, 8])
@pytest.mark.parametrize("scale", [1, 1e6])
def test_any_late_exponent(exponent, scale):
    lateness = {"late_exponent": exponent, "late_penalty": 1, "late_tolerance": np.inf}
    problem = random_problem(2, 12, ready=0, due=np.linspace(30, 90, 13), demand=3, **lateness)
    check(in_other_units(problem, scale))


@pytest.mark.parametrize("rate", [1e-14, 3.0, 1e15])
def test_any_decay_rate(rate):
    check(random_problem(4, 12, decay_rate=rate, min_freshness=0))


def test_times_far_from_zero():
    problem = random_problem(5, 12)
    check(replace(problem, ready=problem.ready + 1e5, due=problem.due + 1e5))


def test_padding_costs_nothing_even_if_the_depot_has_a_road_to_itself():
    problem = random_problem(6, 10)
    problem = replace(problem, distance=problem.distance + 900 * np.eye(11))
    rows = np.pad(mixed_rows(problem, 12), ((0, 0), (150, 20)))
    check_evaluate(CudaBackend(problem), problem, rows)
