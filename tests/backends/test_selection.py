import sys

import pytest

from gpu_vrp.backends.selection import select_backend
from gpu_vrp.errors import BackendError, InputError
from tests.problems import random_problem

PROBLEM = random_problem(0, 5)


@pytest.fixture
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.mark.parametrize("name", ["numba", "numpy"])
def test_a_name_gives_that_backend(name):
    backend, _ = select_backend(name, PROBLEM, "float32", 3)
    assert (backend.name, backend.precision, backend.threads) == (name, "float32", 3)


def test_auto_takes_numba_without_cupy(no_cupy):
    backend, reason = select_backend("auto", PROBLEM)
    assert (backend.name, reason) == ("numba", "CuPy is not installed")


def test_cuda_by_name_never_falls_back(no_cupy):
    with pytest.raises(BackendError, match="pip install"):
        select_backend("cuda", PROBLEM)


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="'gpu'; use auto, cuda, numba, numpy"):
        select_backend("gpu", PROBLEM)
    with pytest.raises(InputError, match="'half'; use float64 or float32"):
        select_backend("numba", PROBLEM, "half")
