"""The CUDA backend, on the kernels of kernels/. Importing it needs no CuPy; using it does."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.cuda.device import Device, DeviceArray, Kernel
from gpu_vrp.backends.cuda.driver import CHECK_DRIVER, explained, load_cupy
from gpu_vrp.backends.cuda.program import ANY_FLEET, WARP, Job, Program
from gpu_vrp.backends.cuda.queue import QueuedKernel
from gpu_vrp.backends.cuda.resident import Resident
from gpu_vrp.backends.cuda.single_precision import for_screening, may_overflow
from gpu_vrp.backends.cuda.sizing import Card, default_batch
from gpu_vrp.backends.cuda.survival import Ranking
from gpu_vrp.backends.genetics import mutants_among
from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.row_faults import fault_of, form_of
from gpu_vrp.model.rows import stack, trim
from gpu_vrp.problem import Problem
from gpu_vrp.settings import SearchSettings

TERMS = len(Scores._fields)
INVALID = np.int32(-(2**31))  # in any row
# The columns that one launch scores, so that a card's watchdog lets it end. A fleet's long day
# keeps one lane of a warp busy, and the others idle.
MOST_COLUMNS, MOST_FLEET_COLUMNS = 2**25, 2**21


class CudaBackend(Backend):
    """Works on the card that is current when it is made. Any CUDA failure is a BackendError.

    In float32, offspring are screened and mutants annealed wholly so. `evaluate` keeps times and
    loads in float64, and `split` keeps everything so.
    """

    name = "cuda"
    on_device = True

    def __init__(self, problem: Problem, precision: Precision = "float64", threads: int = 1):
        cupy = load_cupy()
        super().__init__(problem, precision, threads)
        # A copy, since backends are cached for just as long as their problem lives.
        self._problem, self._fleet = copy(problem), problem.has_fleet
        self._most_columns = MOST_FLEET_COLUMNS if self._fleet else MOST_COLUMNS
        self.uses_float32 = precision == "float32" and not may_overflow(self.tables)
        self._queued: dict[Program, QueuedKernel] = {}
        with explained("The card does not answer", CHECK_DRIVER):
            self.device = Device(cupy)
        with self.device.turn():
            scoring = Program("evaluate", self._fleet, "mixed" if self.uses_float32 else "float64")
            self._kernels = self.device.load(scoring)
            self.resident = Resident(self.device, self.tables)
        self.evaluate(np.arange(1, self.orders + 1)[np.newaxis])  # fail now, not in mid-run

    @property
    def card(self) -> Card:
        slowdown = 1 if self.uses_float32 else self.device.float64_slowdown
        return Card(self.device.multiprocessors, slowdown)

    def default_batch(self, settings: SearchSettings) -> int:
        return default_batch(self.card, self.orders, settings)

    def compile_for(self, settings: SearchSettings) -> None:
        """What a run will launch, so that neither the time nor a failure falls within it."""
        with self.device.turn():
            Ranking(self.device).warm_up()
            self.queued("breed")
            self.queued("breed", screens=True)
            if mutants_among(settings.batch or self.default_batch(settings), settings):
                self.queued("mutate", screens=True)
                self.device.load(Program("merge", self._fleet))

    def queued(self, job: Job, screens: bool = False) -> QueuedKernel:
        """A job's kernel, which is compiled on first use. Call it in the device's turn."""
        in_float32 = screens and self.uses_float32
        program = Program(job, self._fleet, "float32" if in_float32 else "float64")
        if program not in self._queued:
            tables = self._screening_tables if in_float32 else self.resident
            self._queued[program] = QueuedKernel(self.device, program, tables)
        return self._queued[program]

    def evaluate(self, rows: Ints) -> Scores:
        device, (plans, width) = self.device, rows.shape
        kernel, terms = self._kernel_for(plans, width), np.empty((TERMS, plans))

        def score(part: slice) -> None:
            chunk = device.upload("rows", rows[part], np.int32)
            scores = device.empty("scores", (len(chunk), TERMS), np.float64)
            self._launch_on(kernel, chunk, scores)
            terms[:, part] = device.download("scores", scores).T

        with device.turn():
            device.in_chunks(plans, 4 * width + 8 * TERMS, score, self._most_plans(width))
        return Scores(*terms)

    def evaluate_on_device(self, rows: DeviceArray) -> Scores:
        """Check and score a CuPy array of any integer type. The scores stay on the card."""
        device, rows = self.device, self._as_population(rows)
        plans, width = rows.shape
        kernel = self._kernel_for(plans, width)

        def score(part: slice) -> None:
            chunk = self._as_int32(rows[part])
            self._check_rows(chunk, rows[part], part.start)
            self._launch_on(kernel, chunk, scores[part])

        with device.turn(on_callers_stream=True):
            scores = device.cupy.empty((plans, TERMS), np.float64)
            # Narrowing a chunk makes two copies of it and a mask.
            device.in_chunks(plans, 10 * width + 1, score, self._most_plans(width))
            terms = device.cupy.ascontiguousarray(scores.T)
            device.wait()
            return Scores(*(terms[term] for term in range(TERMS)))

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        return self._split(tours, weights, prices, ANY_FLEET)

    def split(
        self, tours: Ints, weights: Floats, spare: int = 0, prices: Floats | float = 0.0
    ) -> Ints:
        """The search for the vehicles' prices runs on the card too."""
        count, kinds = len(tours), self.resident.kinds
        first = np.zeros((count, kinds)) if self._fleet else np.broadcast_to(prices, count)
        return self._split(tours, np.broadcast_to(weights, count), first, spare)

    @cached_property
    def _screening_tables(self) -> Resident:
        return Resident(self.device, for_screening(self.tables), np.float32)

    def _split(self, tours: Ints, weights: Floats, prices: Floats, spare: int) -> Ints:
        device, widest = self.device, self.resident.widest
        chunks: list[Ints] = [np.zeros((0, 1), np.int32)]

        def split(part: slice) -> None:
            chunk = device.upload("tours", tours[part], np.int32)
            terms = [
                device.upload("weights", weights[part], np.float64),
                device.upload("prices", prices[part], np.float64),
            ]
            rows = device.empty("rows", (len(chunk), widest), np.int32)
            self.queued("split").run(len(chunk), chunk, *terms, int(spare), rows)
            rows = device.download("rows", rows)
            chunks.append(trim(rows) if rows.any() else rows[:, :1])

        with device.turn():
            device.in_chunks(len(tours), 4 * (self.orders + widest) + 8 + prices[:1].nbytes, split)
        return stack(chunks)

    def _kernel_for(self, plans: int, width: int) -> Kernel:
        """Chosen for the whole population, so that free memory cannot change a sum's rounding."""
        by_block = self._kernels.get("evaluate_by_block")
        if by_block and plans * WARP < self.device.threads and width > by_block.threads:
            return by_block
        return self._kernels["evaluate_by_warp"]

    def _most_plans(self, width: int) -> int:
        return self._most_columns // max(width, self.orders)

    def _launch_on(self, kernel: Kernel, rows: DeviceArray, results: DeviceArray) -> None:
        plans, width = rows.shape
        self.device.launch(kernel, plans, *self.resident.arguments, rows, width, results)

    def _as_population(self, rows: Any) -> DeviceArray:
        """A view of shape (plans, width), also of one row or of another library's array."""
        if not isinstance(rows, self.device.cupy.ndarray):
            with self.device.turn(on_callers_stream=True):
                rows = self.device.cupy.asarray(rows)
        rows = rows[np.newaxis] if rows.ndim == 1 else rows
        if rows.ndim != 2 or rows.dtype.kind not in "iu":
            raise InputError(
                f"The population is {rows.dtype} of shape {rows.shape}. Give integers, with a "
                "row for each plan."
            )
        if rows.device.id != self.device.id:
            raise InputError(
                f"The population is on card {rows.device.id}, and the problem on card "
                f"{self.device.id}. Copy the population there."
            )
        return rows

    def _as_int32(self, rows: DeviceArray) -> DeviceArray:
        """Contiguous rows, in which a number too large for int32 stays invalid."""
        cupy = self.device.cupy
        narrow = cupy.ascontiguousarray(rows, np.int32)
        if np.can_cast(rows.dtype, np.int32):
            return narrow
        return cupy.ascontiguousarray(cupy.where(narrow == rows, narrow, INVALID))

    def _check_rows(self, chunk: DeviceArray, given: DeviceArray, first: int) -> None:
        valid = self.device.empty("valid", (len(chunk),), np.bool_)
        self._launch_on(self._kernels["check_rows"], chunk, valid)
        for row in np.flatnonzero(~self.device.download("valid", valid)).tolist():
            fault = fault_of(self._problem, given[row].get())
            raise InputError(f"Row {first + row} {fault}. {form_of(self._problem)}")
