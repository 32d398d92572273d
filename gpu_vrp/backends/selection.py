"""Turns a backend's name into a backend that runs here, and says why it is that one."""

from importlib import import_module
from typing import Any

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import Genetics, Setup
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.problem import Problem

# Imported on use, so that none waits for another's compiler.
BACKENDS = {
    "cuda": ("gpu_vrp.backends.cuda", "CudaBackend"),
    "numba": ("gpu_vrp.backends.numba", "NumbaBackend"),
    "numpy": ("gpu_vrp.backends.numpy", "NumpyBackend"),
}


def select_backend(
    name: str, problem: Problem, precision: str = "float64", threads: int = 1
) -> tuple[Backend, str]:
    """The backend and the reason for it. Only `auto` ever falls back."""
    if precision not in ("float64", "float32"):
        raise InputError(f"The precision is {precision!r}; use float64 or float32.")
    if name == "auto":
        return _automatic(problem, precision, threads)
    if name not in BACKENDS:
        raise InputError(f"There is no backend {name!r}; use auto, {', '.join(BACKENDS)}.")
    return _build(name, problem, precision, threads), "asked for by name"


def exact_twin(backend: Backend, problem: Problem) -> Backend:
    """What scores a few plans at a time for a run on this backend: on the CPU, in float64."""
    if backend.on_device:
        return _build("numba", problem, "float64", 1)
    return backend if backend.precision == "float64" else type(backend)(problem)


def genetics_of(backend: Backend, setup: Setup) -> Genetics[Any]:
    """The batch jobs of a run on this backend."""
    from gpu_vrp.backends.host import HostGenetics

    return HostGenetics(backend, setup)


def _automatic(problem: Problem, precision: str, threads: int) -> tuple[Backend, str]:
    try:
        return _build("cuda", problem, precision, threads), "a test launch succeeded"
    except BackendError as error:
        # Most machines have no card, and their users need no advice about one on every run.
        no_cupy = getattr(error.__cause__, "name", None) == "cupy"
        reason = "CuPy is not installed" if no_cupy else str(error).rstrip(".")
        return _build("numba", problem, precision, threads), reason


def _build(name: str, problem: Problem, precision: str, threads: int) -> Backend:
    module, backend = BACKENDS[name]
    return getattr(import_module(module), backend)(problem, precision, threads)
