"""Turns a backend's name into a backend that runs here, and says why it is that one."""

import logging
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import Genetics, Setup
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.problem import Problem
from gpu_vrp.settings import SearchSettings

# Imported on use, so that none waits for another's compiler.
BACKENDS = {
    "cuda": ("gpu_vrp.backends.cuda", "CudaBackend"),
    "numba": ("gpu_vrp.backends.numba", "NumbaBackend"),
    "numpy": ("gpu_vrp.backends.numpy", "NumpyBackend"),
}
# The backends that have a generation's jobs of their own. The others borrow the CPU's.
GENETICS = {"cuda": ("gpu_vrp.backends.cuda.card_genetics", "CudaGenetics")}


def select_backend(
    name: str,
    problem: Problem,
    precision: str = "float64",
    threads: int = 1,
    run: SearchSettings | None = None,
) -> tuple[Backend, str]:
    """The backend and the reason for it. Only `auto` ever falls back.

    It is for a run with these settings, or else for scoring rows from the host's memory.
    """
    if precision not in ("float64", "float32"):
        raise InputError(f"The precision is {precision!r}; use float64 or float32.")
    if name == "auto":
        card, reason = _card_that_gains(problem, run)
        return card or _build("numba", problem, precision, threads), reason
    if name not in BACKENDS:
        raise InputError(f"There is no backend {name!r}; use auto, {', '.join(BACKENDS)}.")
    chosen = _build(name, problem, precision, threads)
    if run and name == "cuda":
        chosen.compile_for(run)
    return chosen, "asked for by name"


def exact_twin(backend: Backend, problem: Problem) -> Backend:
    """What scores a few plans at a time for a run on this backend: on the CPU, in float64."""
    if backend.on_device:
        return _build("numba", problem, "float64", 1)
    return backend if backend.precision == "float64" else type(backend)(problem)


def genetics_of(backend: Backend, setup: Setup) -> Genetics[Any]:
    """The batch jobs of a run on this backend."""
    module, jobs = GENETICS.get(backend.name, ("gpu_vrp.backends.host", "HostGenetics"))
    return getattr(import_module(module), jobs)(backend, setup)


def _card_that_gains(problem: Problem, run: SearchSettings | None) -> tuple[Backend | None, str]:
    # Most machines have no card, and their users need no advice about one on every run.
    if not find_spec("cupy"):
        return None, "CuPy is not installed"
    reason: str | None
    if run is None:
        reason = "rows in the host's memory are scored there about as soon as they are sent"
        # A run's result gives the reason, but scores have no place for it.
        logging.getLogger("gpu_vrp").info("auto takes numba: %s.", reason)
        return None, reason
    from gpu_vrp.backends.cuda import sizing
    from gpu_vrp.compiled.threads import usable_cores

    if reason := sizing.too_little_work(problem.orders, run):
        return None, reason
    try:
        backend = _build("cuda", problem, run.precision, 1)
        if reason := sizing.too_weak(backend.card, problem.orders, run, usable_cores()):
            return None, reason
        backend.compile_for(run)
    except BackendError as error:
        return None, str(error).rstrip(".")
    return backend, f"the card has work for a batch of {run.batch or backend.default_batch(run):,}"


def _build(name: str, problem: Problem, precision: str, threads: int) -> Any:
    module, backend = BACKENDS[name]
    return getattr(import_module(module), backend)(problem, precision, threads)
