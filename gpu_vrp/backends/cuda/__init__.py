"""The CUDA backend, on the kernels of kernels/. Importing it needs no CuPy; using it does."""

from typing import Any

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.cuda.cutter import Cutter
from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.backends.cuda.driver import INSTALL, explained, load_cupy
from gpu_vrp.errors import InputError
from gpu_vrp.kernels import THREADS, WARP
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.tables import UNLIMITED, Tables, time_prices
from gpu_vrp.problem import Problem

TERMS = len(Scores._fields)


class CudaBackend(Backend):
    """Works on the card that is current when it is made. Any CUDA failure is a BackendError."""

    name = "cuda"
    default_batch = 8192
    on_device = True

    def __init__(self, problem: Problem, precision: Precision = "float64", threads: int = 1):
        cupy = load_cupy()
        super().__init__(problem, precision, threads)
        self._orders = problem.orders
        if precision == "float32" and _may_overflow_float32(self.tables):
            precision = "float64"
        fix = f"{INSTALL}: that brings the compiler and its headers. Cards before sm_75 need cuda12"
        with explained("The kernels cannot be built for this card", fix):
            self._device = Device(cupy, precision)
        with self._device.turn():
            self._resident = self._upload_tables()
        self._cutter = Cutter(self._device, self._resident, self._orders, precision)
        self.evaluate(np.arange(1, self._orders + 1)[np.newaxis])  # fail now, not in mid-run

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
            device.in_chunks(len(rows), 10 * rows.shape[1], score)
            terms = device.cupy.ascontiguousarray(scores.T)
            device.wait()
            return Scores(*(terms[term] for term in range(TERMS)))

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        with self._device.turn():
            return self._cutter.cut(tours, weights, prices)

    def _upload_tables(self) -> tuple[Any, ...]:
        """The arguments from which a kernel makes its Tables."""
        tables, resident = self.tables, self._device.resident
        nodes = resident(tables.nodes.view(np.float64).reshape(len(tables.nodes), -1))
        distance = resident(tables.distance)
        travel = distance if tables.travel is tables.distance else resident(tables.travel)
        return np.array([tables.rules]), nodes, distance, travel, self._orders

    def _kernel_for(self, plans: int, width: int) -> str:
        """Chosen for the whole population, so that free memory cannot change a sum's rounding."""
        few, long = plans * WARP < self._device.threads, width > THREADS["evaluate_by_block"]
        return "evaluate_by_block" if few and long else "evaluate_by_warp"

    def _score(self, kernel: str, rows: DeviceArray, scores: DeviceArray) -> None:
        self._device.launch(kernel, len(rows), *self._resident, rows, rows.shape[1], scores)

    def _as_population(self, rows: Any) -> DeviceArray:
        """A view of shape (plans, width), also of one row or of another library's array."""
        if not isinstance(rows, self._device.cupy.ndarray):
            with self._device.turn(on_callers_stream=True):
                rows = self._device.cupy.asarray(rows)
        rows = rows[np.newaxis] if rows.ndim == 1 else rows
        if rows.ndim != 2 or rows.dtype.kind not in "iu" or rows.shape[1] < self._orders:
            raise InputError(
                f"The population is {rows.dtype} of shape {rows.shape}. Give integers, with a "
                f"row for each plan and room in it for all {self._orders} orders."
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
        return cupy.ascontiguousarray(cupy.where(narrow == rows, narrow, np.int32(-1)))

    def _check_rows(self, chunk: DeviceArray, given: DeviceArray, first: int) -> None:
        device, (count, width), words = self._device, chunk.shape, self._orders // 32 + 1
        seen = device.zeros("seen", (count, words), np.uint32)
        valid = device.empty("valid", (count,), np.bool_)
        device.launch("check_rows", count, self._orders, chunk, width, seen, words, valid)
        for row in np.flatnonzero(~device.download("valid", valid)).tolist():
            raise InputError(f"Row {first + row} {_fault(given[row].get(), self._orders)}.")


def _may_overflow_float32(tables: Tables) -> bool:
    """Whether a plan's penalties could, as under a steep exponent with times in seconds."""
    nodes, rules = tables.nodes, tables.rules
    driving = len(nodes) * tables.travel.max() * rules["pace"]
    longest = np.ptp(nodes["ready"]) + nodes["service"].sum() + driving
    rate = nodes["demand"].sum() * time_prices(rules)
    worst = np.log1p(rate) + max(1, rules["late_exponent"]) * np.log1p(longest)
    return bool(worst > np.log(UNLIMITED))


def _fault(row: Ints, orders: int) -> str:
    for node in row[(row < 0) | (row > orders)]:
        return f"holds {node}, but the orders are 1 to {orders}, and 0 separates routes"
    visits = np.bincount(row.astype(np.intp), minlength=orders + 1)
    order = np.flatnonzero(visits[1:] != 1)[0] + 1
    return f"holds order {order} {visits[order]} times; it must hold every order once"
