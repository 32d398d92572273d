"""The CUDA backend, on the kernels of kernels/. Importing it needs no CuPy; using it does."""

from copy import copy
from typing import Any

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.cuda.cutter import Cutter, DayCutter, RouteCutter
from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.backends.cuda.driver import INSTALL, explained, load_cupy
from gpu_vrp.backends.cuda.resident import Resident
from gpu_vrp.errors import InputError
from gpu_vrp.kernels import THREADS, WARP
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.row_faults import fault_of, form_of
from gpu_vrp.model.tables import UNLIMITED, Tables, as_fleet, time_prices
from gpu_vrp.problem import Problem

TERMS = len(Scores._fields)
INVALID = np.int32(-(2**31))  # in any row


class CudaBackend(Backend):
    """Works on the card that is current when it is made. Any CUDA failure is a BackendError."""

    name = "cuda"
    default_batch = 8192
    on_device = True

    def __init__(self, problem: Problem, precision: Precision = "float64", threads: int = 1):
        cupy = load_cupy()
        super().__init__(problem, precision, threads)
        # A copy, since backends are cached for just as long as their problem lives.
        self._problem = copy(problem)
        if precision == "float32" and _may_overflow_float32(self.tables):
            precision = "float64"
        fix = f"{INSTALL}: that brings the compiler and its headers. Cards before sm_75 need cuda12"
        with explained("The kernels cannot be built for this card", fix):
            self._device = Device(cupy, precision, problem.has_fleet)
        with self._device.turn():
            self._resident = Resident(self._device, self.tables)
        self._cutter: Cutter = (
            DayCutter(self._device, self._resident)
            if problem.has_fleet
            else RouteCutter(self._device, self._resident, precision)
        )
        self.evaluate(np.arange(1, self.orders + 1)[np.newaxis])  # fail now, not in mid-run

    def evaluate(self, rows: Ints) -> Scores:
        device = self._device
        kernel, terms = self._kernel_for(*rows.shape), np.empty((TERMS, len(rows)))

        def score(part: slice) -> None:
            chunk = device.upload("rows", rows[part], np.int32)
            scores = device.empty("scores", (len(chunk), TERMS), np.float64)
            self._score(kernel, chunk, scores)
            terms[:, part] = device.download("scores", scores).T

        with device.turn():
            device.in_chunks(len(rows), 4 * rows.shape[1] + 8 * TERMS, score)
        return Scores(*terms)

    def evaluate_on_device(self, rows: DeviceArray) -> Scores:
        """Check and score a CuPy array of any integer type. The scores stay on the card."""
        device, rows = self._device, self._as_population(rows)
        kernel = self._kernel_for(*rows.shape)

        def score(part: slice) -> None:
            chunk = self._as_int32(rows[part])
            self._check_rows(chunk, rows[part], part.start)
            self._score(kernel, chunk, scores[part])

        with device.turn(on_callers_stream=True):
            scores = device.cupy.empty((len(rows), TERMS), np.float64)
            # Narrowing a chunk makes two copies of it and a mask.
            device.in_chunks(len(rows), 10 * rows.shape[1] + 1, score)
            terms = device.cupy.ascontiguousarray(scores.T)
            device.wait()
            return Scores(*(terms[term] for term in range(TERMS)))

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        with self._device.turn():
            return self._cutter.cut(tours, weights, prices)

    def _kernel_for(self, plans: int, width: int) -> str:
        """Chosen for the whole population, so that free memory cannot change a sum's rounding."""
        if self._problem.has_fleet:
            return "evaluate_days"
        few, long = plans * WARP < self._device.threads, width > THREADS["evaluate_by_block"]
        return "evaluate_by_block" if few and long else "evaluate_by_warp"

    def _score(self, kernel: str, rows: DeviceArray, scores: DeviceArray) -> None:
        self._device.launch(
            kernel, len(rows), *self._resident.arguments, rows, rows.shape[1], scores
        )

    def _as_population(self, rows: Any) -> DeviceArray:
        """A view of shape (plans, width), also of one row or of another library's array."""
        if not isinstance(rows, self._device.cupy.ndarray):
            with self._device.turn(on_callers_stream=True):
                rows = self._device.cupy.asarray(rows)
        rows = rows[np.newaxis] if rows.ndim == 1 else rows
        if rows.ndim != 2 or rows.dtype.kind not in "iu":
            raise InputError(
                f"The population is {rows.dtype} of shape {rows.shape}. Give integers, with a "
                "row for each plan."
            )
        if rows.device.id != self._device.id:
            raise InputError(
                f"The population is on card {rows.device.id}, and the problem on card "
                f"{self._device.id}. Copy the population there."
            )
        return rows

    def _as_int32(self, rows: DeviceArray) -> DeviceArray:
        """Contiguous rows, in which a number too large for int32 stays invalid."""
        cupy = self._device.cupy
        narrow = cupy.ascontiguousarray(rows, np.int32)
        if np.can_cast(rows.dtype, np.int32):
            return narrow
        return cupy.ascontiguousarray(cupy.where(narrow == rows, narrow, INVALID))

    def _check_rows(self, chunk: DeviceArray, given: DeviceArray, first: int) -> None:
        device, problem, (count, width) = self._device, self._problem, chunk.shape
        valid = device.empty("valid", (count,), np.bool_)
        checked = self.orders, chunk, width, valid
        if problem.has_fleet:
            device.launch("check_days", count, self._resident.nodes, len(problem.types), *checked)
        else:
            device.launch("check_rows", count, *checked)
        for row in np.flatnonzero(~device.download("valid", valid)).tolist():
            fault = fault_of(problem, given[row].get())
            raise InputError(f"Row {first + row} {fault}. {form_of(problem)}")


def _may_overflow_float32(tables: Tables) -> bool:
    """Whether a plan's penalties could, as under a steep exponent with times in seconds."""
    nodes, _, travel, rules, types = as_fleet(tables)
    reloads = types["max_trips"].max() - 1
    driving = (len(nodes) + reloads) * travel.max() * types["pace"].max()
    starts = np.hstack([nodes["ready"], types["opening"]])
    waiting = max(starts.max(), nodes["release"].max()) - starts.min()
    longest = waiting + nodes["service"].sum() + driving + reloads * types["reload_time"].max()
    rate = nodes["demand"].sum() * time_prices(rules)
    worst = np.log1p(rate) + max(1, rules["late_exponent"]) * np.log1p(longest)
    return bool(worst > np.log(UNLIMITED))
