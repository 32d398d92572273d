"""Branch and cut over a list of days that holds all those of any plan below some value."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gpu_vrp.bounds import cuts
from gpu_vrp.bounds.candidates import Candidates
from gpu_vrp.bounds.goal import Goal
from gpu_vrp.bounds.master import (
    WHOLE,
    Counts,
    Solution,
    fractions,
    lagrangian_bound,
    matrix_of,
)
from gpu_vrp.model.arrays import Bools, Floats, Ints

ENTERING = 300  # columns that enter the master at a time
MOST_NODE_BYTES = 64 << 20
CUT_ROUNDS = 50
LEAST_GAIN = 0.02  # of the gap, in three rounds of cuts


class Node(NamedTuple):
    bound: float
    number: int  # breaks ties
    counts: Counts
    allowed: NDArray[np.uint8]  # a bit for each day


class Tree:
    """Only some of the days are in the master, and the others are priced by inspection."""

    def __init__(
        self, goal: Goal, days: Candidates, counts: Counts, duals: Floats, bound: float, top: float
    ):
        self._goal, self._days, self._top = goal, days, top
        self._values = days.values(goal.weight)
        self._matrix = matrix_of(days, goal.orders, len(counts.most))
        self._master, self._entered = goal.new_master(counts), np.zeros(0, int)
        self._enter(np.argsort(self._values - duals @ self._matrix)[: 3 * ENTERING])
        self._numbers, self._cut_bounds = itertools.count(), list[float]()
        self._is_cutting, self._nodes = True, list[Node]()
        self._open(bound, counts, np.ones(len(days), bool))

    @property
    def bound(self) -> float:
        return min([self._top, *(node.bound for node in self._nodes[:1])])

    @property
    def is_done(self) -> bool:
        return not self._nodes or self._goal.settles(self._nodes[0].bound, self._top)

    @property
    def is_full(self) -> bool:
        return len(self._nodes) * (len(self._days) // 8 + 1000) > MOST_NODE_BYTES

    def step(self) -> None:
        """Solve the node of the least bound. Until that is done, it stays in the tree."""
        node = self._nodes[0]
        allowed = np.unpackbits(node.allowed, count=len(self._days)).astype(bool)
        solution, bound, reduced = self._relax(node.counts, allowed)
        heapq.heappop(self._nodes)
        self._top = min(self._top, self._goal.best_value)
        allowed &= bound + reduced < self._top
        bound = max(bound, node.bound)
        if not solution.is_boxed and fractions(solution.shares).max(initial=0) < WHOLE:
            self._goal.offer(self._days[self._entered[solution.shares > 0.5]])
        elif not self._goal.settles(bound, self._top):
            if self._is_cutting:
                self._cut(solution, bound, allowed)
                return self._open(bound, node.counts, np.ones(len(self._days), bool))
            if children := self._children(solution, node.counts, allowed):
                for child in children:
                    self._open(bound, *child)
                return None
        self._top = min(self._top, bound)
        return None

    def _open(self, bound: float, counts: Counts, allowed: Bools) -> None:
        heapq.heappush(self._nodes, Node(bound, next(self._numbers), counts, np.packbits(allowed)))

    def _enter(self, days: Ints) -> None:
        self._master.add_columns(self._matrix[:, days], self._values[days])
        self._entered = np.append(self._entered, days)

    def _relax(self, counts: Counts, allowed: Bools) -> tuple[Solution, float, Floats]:
        """A node's solution, its bound, and all reduced costs."""
        self._master.limit(counts)
        self._master.allow(allowed[self._entered])
        while True:
            solution = self._master.solve()
            reduced = np.where(allowed, self._values - solution.duals @ self._matrix, np.inf)
            negative, least = np.flatnonzero(reduced < 0), np.zeros(len(counts.most))
            np.minimum.at(least, self._days.kinds[negative], reduced[negative])
            bound = lagrangian_bound(self._goal.orders, counts, solution.duals, least)
            wanted = np.setdiff1d(negative[reduced[negative] < -self._goal.noise], self._entered)
            if not len(wanted) or bound >= self._top:
                return solution, bound, reduced
            self._enter(wanted[np.argsort(reduced[wanted])[:ENTERING]])

    def _cut(self, solution: Solution, bound: float, allowed: Bools) -> None:
        """A round at the root: drop the days and cuts that are of no use, and add new cuts."""
        orders, bounds = self._goal.orders, self._cut_bounds
        triples = cuts.violated_triples(self._matrix[:, self._entered][:orders], solution.shares)
        is_idle = (solution.duals == 0) & (np.arange(len(solution.duals)) >= self._goal.rows)
        self._master.delete_rows(is_idle)
        self._master.delete_columns(~allowed[self._entered])
        self._entered = np.cumsum(allowed)[self._entered[allowed[self._entered]]] - 1
        self._days, self._values = self._days[allowed], self._values[allowed]
        self._matrix = self._matrix[:, allowed][~is_idle]

        bounds.append(bound)
        has_stalled = len(bounds) > 3 and bound - bounds[-4] < LEAST_GAIN * (self._top - bound)
        self._is_cutting = len(triples) > 0 and len(bounds) < CUT_ROUNDS and not has_stalled
        if self._is_cutting:
            rows = cuts.rows_of(triples, self._matrix[:orders])
            self._master.add_cuts(rows[:, self._entered])
            self._matrix = sparse.vstack([self._matrix, rows.tocsc()], format="csc")

    def _children(
        self, solution: Solution, counts: Counts, allowed: Bools
    ) -> list[tuple[Counts, Bools]]:
        """Branch on a type's vehicles, or on whether two orders, or an order and a type, meet."""
        kind = int(fractions(solution.used).argmax())
        if fractions(solution.used)[kind] > 0.1:
            return [(part, allowed) for part in counts.split(kind, solution.used[kind])]
        orders, chosen = self._goal.orders, np.flatnonzero(solution.shares > WHOLE)
        rows = self._matrix[:, self._entered[chosen]][: self._goal.rows].toarray()
        shared = (rows[:orders] * solution.shares[chosen]) @ rows.T
        np.fill_diagonal(shared, 0)
        order, other = np.unravel_index(fractions(shared).argmax(), shared.shape)
        if fractions(shared[order, other]) < WHOLE:
            return []
        has_order, has_other = self._matrix[[order, other]].toarray() > 0
        parted = has_order != has_other if other < orders else has_order & ~has_other
        if not (allowed & parted)[self._entered[chosen]].any():  # only a slack makes it a fraction
            return []
        return [(counts, allowed & ~parted), (counts, allowed & ~(has_order & has_other))]
