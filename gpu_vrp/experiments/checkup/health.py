"""Describes this machine, and holds each backend that runs on it to the numpy backend."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.backends.cuda.driver import describe_device, explained, load_cupy
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.compiled.disk_cache import cache_folder
from gpu_vrp.compiled.lanes import PROCESSOR, VECTOR_BYTES
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.experiments.checkup.workload import Workload, generated, generated_fleet
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.row_faults import fault_of
from gpu_vrp.model.rows import cut_tours, stack
from gpu_vrp.writing.machine import hardware, versions

ALLOWED_ERROR: dict[Precision, float] = {"float64": 1e-9, "float32": 1e-4}
WIDE = 3000  # columns: a card gives such a row a whole block, and reads it in several tiles
_NO_CACHE = "no folder can be written, so every run compiles. Set NUMBA_CACHE_DIR to one that can"


class Agreement(NamedTuple):
    """A backend's largest relative errors against numpy. A wrong answer's is infinite."""

    precision: Precision
    evaluate: float
    split: float

    @property
    def holds(self) -> bool:
        return all(error <= ALLOWED_ERROR[self.precision] for error in (self.evaluate, self.split))


def describe_machine() -> dict[str, str]:
    machine = hardware()
    facts = {
        "system": str(machine["system"]),
        "packages": ", ".join(f"{name} {version}" for name, version in versions().items()),
        "CPU": f"{machine['cpu']} ({PROCESSOR}), {VECTOR_BYTES // 8} plans side by side",
        "threads": f"{usable_cores()}, of {machine['cores']} cores",
        "compiled code": str(cache_folder() or _NO_CACHE),
    }
    try:
        return facts | describe_device()
    except BackendError:
        return facts | {"card": "none usable"}


def compare(name: str) -> Iterator[Agreement]:
    """In each precision. Raises BackendError, with the fix, if the backend cannot run."""
    cases = [
        generated(40, 70),
        generated(25, 33, "wide", late_exponent=1.2, departure="opening", early_tolerance=900),
        generated(300, 9, "wide", "vrptw"),
        generated_fleet(20, 12),
    ]
    for precision in ALLOWED_ERROR:
        errors = [
            _errors(select_backend(name, work.problem, precision, usable_cores())[0], work)
            for work in cases
        ]
        yield Agreement(precision, *np.max(errors, axis=0).tolist())


def _errors(backend: Backend, work: Workload) -> tuple[float, float]:
    reference = NumpyBackend(work.problem)
    best = reference.split(work.tours, work.weights)
    tours = np.abs(work.tours)
    careless = cut_tours(tours, tours % 6 == 0)  # these break every kind of limit
    return (
        _evaluate_error(backend, reference, stack([best, careless])),
        _split_error(backend, reference, work, best),
    )


def _evaluate_error(backend: Backend, reference: Backend, rows: Ints) -> float:
    """The worst over all ways into the backend, so that every kernel of a card runs."""
    ends = rows[[0, -1]]
    wide = np.pad(ends, ((0, 0), (WIDE - rows.shape[1], 0)))
    expected = reference.evaluate(rows)
    pairs = [(backend.evaluate(rows), expected), (backend.evaluate(wide), reference.evaluate(ends))]
    if isinstance(backend, CudaBackend):
        try:
            pairs.append((_scored_on_card(backend, rows), expected))
        except InputError:  # its check refused sound rows
            return np.inf
    return float(np.max([_scores_error(*pair) for pair in pairs]))


def _scored_on_card(backend: CudaBackend, rows: Ints) -> Scores:
    with explained("CuPy's own operations fail", "Install CuPy again"):
        scores: Any = backend.evaluate_on_device(load_cupy().asarray(rows.astype(np.int64)))
        return Scores(*(term.get() for term in scores))


def _scores_error(found: Scores, expected: Scores) -> float:
    if not np.array_equal(found.violation == 0, expected.violation == 0):
        return np.inf
    return _relative([found.cost, found.freshness], [expected.cost, expected.freshness])


def _split_error(backend: Backend, reference: Backend, work: Workload, best: Ints) -> float:
    """Cuts may differ where they tie, so this compares what they minimise."""
    rows = backend.split(work.tours, work.weights)
    for row, tour in zip(rows, np.abs(work.tours), strict=True):
        in_sequence = np.array_equal(row[row > 0], tour[np.isin(tour, row)])
        if fault_of(work.problem, row) or not in_sequence:
            return np.inf
    found, expected = reference.evaluate(rows), reference.evaluate(best)
    if not np.array_equal(found.violation == 0, expected.violation == 0):
        return np.inf
    weight = work.weights * reference.tables.rules["total_share"]
    return _relative(*([s.cost + weight * (1 - s.freshness)] for s in (found, expected)))


def _relative(found: list[Floats], expected: list[Floats]) -> float:
    return float(np.abs(np.divide(found, expected) - 1).max())
