"""The numba backend's conformance tests, with the CUDA backend in its place."""

import pytest

from gpu_vrp.backends.cuda import CudaBackend
from tests.backends import test_conformance as shared
from tests.backends.conformance import check_evaluate, check_split, mixed_rows
from tests.backends.test_conformance import *  # noqa: F403
from tests.cuda.reference import PRECISIONS
from tests.problems import random_tours


def check(problem, individuals=8):
    """The simulator calls for small populations."""
    rows, tours = mixed_rows(problem, individuals), random_tours(1, 4, problem.orders)
    for precision in PRECISIONS:
        check_evaluate(CudaBackend(problem, precision), problem, rows)
    check_split(CudaBackend(problem), problem, tours)


@pytest.fixture(autouse=True)
def cuda_in_place_of_numba(cupy, monkeypatch):
    monkeypatch.setattr(shared, "NumbaBackend", CudaBackend)
    monkeypatch.setattr(shared, "check", check)


@pytest.mark.parametrize("plan", shared.SCORED, ids=lambda plan: plan["what"])
def test_independently_scored_plans(plan):
    shared.test_independently_scored_plans(plan, CudaBackend)
