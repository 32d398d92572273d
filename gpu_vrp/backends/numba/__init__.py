"""The numba backend: it hands parts of a population to the kernels, on several threads."""

from contextlib import suppress

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.numba import fleet_kernels
from gpu_vrp.backends.numba.cutting import ROUTE_FIELDS, cut_tours
from gpu_vrp.backends.numba.guard import guard_for
from gpu_vrp.backends.numba.packing import Layout, aligned, lay_out, unsigned
from gpu_vrp.backends.numba.scoring import score_rows
from gpu_vrp.backends.numba.stops import room_for_stops
from gpu_vrp.compiled.lanes import VECTOR_BYTES
from gpu_vrp.compiled.threads import in_parts
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.problem import Problem

CUT_EFFORT = 8  # cutting a position takes about so many times as long as scoring a stop


class FaultyRowError(ValueError):
    """A row repeats, omits or invents an order. The kernels notice as they read it."""


class NumbaBackend(Backend):
    """float32 serves `evaluate` alone: `cut` compares long sums that differ in the last digits.

    Fleets are always computed in float64.
    """

    name = "numba"

    def __init__(self, problem: Problem, precision: Precision = "float64", threads: int = 1):
        super().__init__(problem, precision, threads)
        if problem.has_fleet:
            return
        self._exact = self._quick = lay_out(self.tables, np.float64)
        self._guard = guard_for(self.tables) if precision == "float32" else None
        if self._guard:
            self._quick = lay_out(self._guard.tables, np.float32)

    def evaluate(self, rows: Ints) -> Scores:
        """Also scores rows that hold only some orders, as when the search prices single routes."""
        if self.tables.types is not None:
            return fleet_kernels.score(self.tables, rows, self.threads)
        with suppress(FaultyRowError):
            return self.evaluate_checked(rows, len(self.tables.nodes) - 1)
        terms, sizes = np.empty((len(Scores._fields), len(rows))), np.count_nonzero(rows, axis=1)
        for size in np.unique(sizes).tolist():
            terms[:, sizes == size] = self.evaluate_checked(rows[sizes == size], size)
        return Scores(*terms)

    def evaluate_checked(self, rows: Ints, orders: int) -> Scores:
        """Raises FaultyRowError unless each row holds so many different orders."""
        rows = unsigned(rows)
        terms = self._score(self._quick, rows, orders)
        if self._guard:
            doubtful = self._guard.doubts(Scores(*terms))
            terms[:, doubtful] = self._score(self._exact, unsigned(rows[doubtful]), orders)
        return Scores(*terms)

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        if self.tables.types is not None:
            return fleet_kernels.cut(self.tables, tours, weights, prices, self.threads)
        tours = unsigned(tours.astype(np.int32, copy=False))
        individuals, orders = tours.shape
        terms = np.empty((individuals, 2))
        terms.T[:] = weights, prices
        rows = np.zeros((individuals, 2 * orders - 1), np.int32)
        lanes = VECTOR_BYTES // terms.itemsize

        def cut_part(part: slice) -> int:
            routes = aligned((orders, ROUTE_FIELDS, lanes), np.float64)
            starts = aligned((orders, lanes), np.float64)
            room = *room_for_stops(self._exact, tours, lanes), routes, starts
            return cut_tours(*self._exact, tours[part], terms[part], *room, rows[part])

        widths = in_parts(cut_part, tours.shape, self.threads, CUT_EFFORT)
        if not all(widths):
            raise FaultyRowError
        return rows[:, : max(widths, default=orders)]

    def _score(self, layout: Layout, rows: Ints, orders: int) -> Floats:
        """(terms, individuals), in float64 whatever the layout's precision."""
        number = layout.nodes.dtype[0]
        lanes, terms = VECTOR_BYTES // number.itemsize, len(Scores._fields)
        scores = aligned((terms, -(-len(rows) // lanes), lanes), number)

        def score_part(part: slice) -> None:
            room = room_for_stops(layout, rows, lanes)
            if not score_rows(*layout, rows[part], orders, *room, scores, part.start // lanes):
                raise FaultyRowError

        in_parts(score_part, rows.shape, self.threads)
        return scores.reshape(terms, -1)[:, : len(rows)].astype(np.float64, copy=False)
