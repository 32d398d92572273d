"""Measures how many plans a second each backend scores and splits."""

import statistics
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any, NamedTuple

from gpu_vrp.backends.base import Backend, Precision
from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.experiments.checkup.workload import Workload
from gpu_vrp.problem import Problem

SECONDS = 0.3  # of repeats, for each figure


class Speed(NamedTuple):
    backend: str
    precision: str
    threads: int
    orders: int
    plans: int
    transfers: str  # to and from a card: "with", "without", or "" where there is none
    evaluate_plans_per_second: float
    split_plans_per_second: float


class _KernelsOnly(CudaBackend):
    """A CUDA backend with a clock that runs only while a kernel does."""

    def __init__(self, problem: Problem, precision: Precision):
        super().__init__(problem, precision)
        self.seconds, self._launch = 0.0, self.device.launch
        self.device.launch = self._timed_launch  # type: ignore[method-assign, assignment]

    def _timed_launch(self, *arguments: Any) -> None:
        self.device.wait()
        start = perf_counter()
        self._launch(*arguments)
        self.device.wait()
        self.seconds += perf_counter() - start


def measure(name: str, work: Workload, precision: str, threads: int) -> Iterator[Speed]:
    """One backend's speed. A card's is given with and without its transfers."""
    backend, _ = select_backend(name, work.problem, precision, threads)
    if not isinstance(backend, CudaBackend):
        yield _speed(backend, work, "", perf_counter)
        return
    yield _speed(backend, work, "with", perf_counter)
    timed = _KernelsOnly(work.problem, backend.precision)
    yield _speed(timed, work, "without", lambda: timed.seconds)


def _speed(backend: Backend, work: Workload, transfers: str, clock: Callable[[], float]) -> Speed:
    plans, orders = work.tours.shape
    rows = backend.split(work.tours, work.weights)  # this compiles, and fills the buffers
    backend.evaluate(rows)
    scoring = _median_seconds(lambda: backend.evaluate(rows), clock)
    splitting = _median_seconds(lambda: backend.split(work.tours, work.weights), clock)
    rates = (float(f"{plans / seconds:.4g}") for seconds in (scoring, splitting))
    threads = backend.threads if backend.name == "numba" else 1
    precision = "float64" if backend.name == "numpy" else backend.precision
    return Speed(backend.name, precision, threads, orders, plans, transfers, *rates)


def _median_seconds(job: Callable[[], object], clock: Callable[[], float]) -> float:
    times: list[float] = []
    end = perf_counter() + SECONDS
    while not times or perf_counter() < end:
        start = clock()
        job()
        times.append(clock() - start)
    return statistics.median(times)
