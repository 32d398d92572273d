"""The master problem, set partitioning's linear relaxation, and the bound that any duals give.

Its rows are the orders, then the vehicles of each type, the orders left out, and any cuts.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gpu_vrp.bounds.candidates import Candidates
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.tables import Tables

SCALE = 1e4  # of the best plan's value, to suit the solver's absolute tolerances
NOISE = 1e-10  # of the best plan's value: a reduced cost that the solver may take for 0
ROUNDING = 1e-10  # of the sum of a bound's terms. Rounding errs by far less.
WHOLE = 1e-6  # a share this near an integer is one
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_strategy": 0,  # primal after new columns, dual after new rows
    "simplex_iteration_limit": 2000,  # between two looks at the alarm
}


class UnsolvedError(Exception):
    """The alarm rang, or the solver failed."""


class Counts(NamedTuple):
    """How many columns of each kind a plan may have."""

    fewest: Floats
    most: Floats

    def split(self, kind: int, used: float) -> list["Counts"]:
        """No plan is lost, but the fraction is."""
        is_kind = np.arange(len(self.most)) == kind
        return [
            self._replace(most=np.where(is_kind, np.floor(used), self.most)),
            self._replace(fewest=np.where(is_kind, np.ceil(used), self.fewest)),
        ]


class Solution(NamedTuple):
    shares: Floats  # of the columns
    duals: Floats  # of the rows
    used: Floats  # of each kind
    is_boxed: bool  # whether it leans on the duals' box, and so breaks a row


def counts_of(tables: Tables) -> Counts:
    most = np.append(tables.types["fleet"], tables.nodes["optional"].sum())
    return Counts(np.zeros(len(most)), most)


def matrix_of(candidates: Candidates, orders: int, kinds: int) -> sparse.csc_array:
    """Without cuts. An order counts as often as it is visited."""
    rows = np.column_stack([np.abs(candidates.tours), orders + 1 + candidates.kinds])
    starts = np.append(0, np.cumsum(np.count_nonzero(rows, axis=1)))
    entries = np.ones(starts[-1]), rows[rows > 0] - 1, starts
    matrix = sparse.csc_array(entries, shape=(orders + kinds, len(candidates)))
    matrix.sum_duplicates()
    return matrix


def lagrangian_bound(orders: int, counts: Counts, duals: Floats, least: Floats) -> float:
    """No plan's value is lower, whatever the duals, if no column's reduced cost is below `least`.

    So a bound never rests on the solver's tolerances. `least` has one value for each kind.
    """
    of_orders, of_kinds, of_cuts = np.split(duals, [orders, orders + len(least)])
    limits = np.where(of_kinds > 0, counts.fewest, counts.most)
    shortfall = np.where(counts.most > 0, least.clip(max=0), 0) * counts.most
    terms = np.concatenate([of_orders, of_kinds * limits, of_cuts.clip(max=0), shortfall])
    return float(terms.sum() - ROUNDING * np.abs(terms).sum())


class Master:
    """Slack columns keep the duals within a box, which calms them, and keeps it feasible."""

    def __init__(self, orders: int, counts: Counts, best_value: float, alarm: Bools):
        self._orders, self._kinds, self._alarm = orders, len(counts.most), alarm
        self._scale, self._highs = SCALE / best_value, highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        rows = orders + self._kinds
        self._add_rows(sparse.csr_array((rows, 0)), lower=1.0)
        self.limit(counts)
        identity = sparse.eye_array(rows, format="csc")
        slacks = sparse.hstack([identity[:, :orders], -identity[:, :orders], identity[:, orders:]])
        self._slacks = slacks.shape[1]
        self.add_columns(slacks.tocsc(), np.full(self._slacks, best_value))

    def limit(self, counts: Counts) -> None:
        for kind, limits in enumerate(zip(*counts, strict=True)):
            self._highs.changeRowBounds(self._orders + kind, *limits)

    def box(self, centre: Floats, width: float) -> None:
        of_kinds = np.full(self._kinds, width * self._orders)
        costs = np.concatenate([centre + width, width - centre, of_kinds]) * self._scale
        self._highs.changeColsCost(len(costs), _indices(np.arange(len(costs))), costs)

    def add_columns(self, matrix: sparse.csc_array, values: Floats) -> None:
        limits = np.zeros(len(values)), np.full(len(values), np.inf)
        self._highs.addCols(len(values), values * self._scale, *limits, *_entries(matrix))

    def delete_columns(self, which: Bools) -> None:
        self._highs.deleteCols(int(which.sum()), _indices(self._slacks + np.flatnonzero(which)))

    def allow(self, which: Bools) -> None:
        columns = _indices(self._slacks + np.arange(len(which)))
        limits = np.zeros(len(which)), np.where(which, np.inf, 0.0)
        self._highs.changeColsBounds(len(which), columns, *limits)

    def add_cuts(self, matrix: sparse.csr_array) -> None:
        """Each is a sum of at most 1."""
        slacks = sparse.csr_array((matrix.shape[0], self._slacks))
        self._add_rows(sparse.hstack([slacks, matrix], format="csr"), lower=-np.inf)

    def delete_rows(self, which: Bools) -> None:
        self._highs.deleteRows(int(which.sum()), _indices(np.flatnonzero(which)))

    def solve(self) -> Solution:
        status = highspy.HighsModelStatus.kIterationLimit
        while status == highspy.HighsModelStatus.kIterationLimit and not self._alarm[0]:
            self._highs.run()
            status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise UnsolvedError(self._highs.modelStatusToString(status))
        solution = self._highs.getSolution()
        slacks, shares = np.split(np.array(solution.col_value), [self._slacks])
        used = np.array(solution.row_value[self._orders : self._orders + self._kinds])
        duals = np.array(solution.row_dual) / self._scale
        return Solution(shares, duals, used, bool(slacks.max() > WHOLE))

    def _add_rows(self, matrix: sparse.csr_array, lower: float) -> None:
        rows = matrix.shape[0]
        self._highs.addRows(rows, np.full(rows, lower), np.ones(rows), *_entries(matrix))


def fractions(values: Floats) -> Floats:
    """How far each is from an integer."""
    return np.abs(values - values.round())


def _indices(indices: Ints) -> Ints:
    return indices.astype(np.int32)


def _entries(matrix: sparse.csc_array | sparse.csr_array) -> tuple[int, Ints, Ints, Floats]:
    return matrix.nnz, _indices(matrix.indptr[:-1]), _indices(matrix.indices), matrix.data
