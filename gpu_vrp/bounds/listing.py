"""Closes the gap that the relaxation leaves, by listing the days of low reduced cost.

A plan's value exceeds the relaxation's bound by at least the reduced cost of each of its days. So
all days below a reduced cost make up every plan that lies less than that above the bound.
"""

from collections.abc import Sequence

from gpu_vrp.bounds.branching import Tree
from gpu_vrp.bounds.candidates import Candidates, left_out
from gpu_vrp.bounds.goal import Goal
from gpu_vrp.bounds.master import Counts
from gpu_vrp.bounds.pricing import Effort, duals_for
from gpu_vrp.model.arrays import Floats

FIRST_SHARE = 1 / 8  # of the gap
LEAST_SHARE = 1 / 50  # by which a list must reach further than the last, to be worth a try
GROWTH = 1.5  # of the reduced cost, from one list to the next
FEW_DAYS = 10_000  # a list this short is not worth a tree, if a longer one will follow
MOST_DAYS = 1_000_000  # with each sequence of the same stops


class Listing:
    def __init__(self, goal: Goal, counts: Counts, duals: Floats, base: float, bound: float):
        """`base` is the bound that these duals give."""
        self.bound, self._goal, self._counts = bound, goal, counts
        self._duals, self._base = duals, base
        self._below = FIRST_SHARE * (goal.best_value - base)
        self._tree: Tree | None = None
        self._days: Candidates | None = None  # the longest list so far, until it has a tree
        self._top = base  # plans below this value are made of listed days

    def step(self) -> Sequence["Listing"]:
        if self._tree is None:
            return self._list_more()
        self._tree.step()
        self.bound = max(self.bound, self._tree.bound)
        if self._tree.is_full:
            raise MemoryError
        if self._tree.is_done:
            self._tree = None
            if self._top >= self._goal.best_value:
                return []
        return [self]

    def _list_more(self) -> Sequence["Listing"]:
        goal = self._goal
        below = min(self._below, goal.best_value - self._base + goal.noise)
        days = self._all_days(below)
        if days is not None:
            self._days, self._top, self._below = days, self._base + below, below * GROWTH
            if len(days) < FEW_DAYS and self._top < goal.best_value:
                return [self]
        if self._days is None:
            self._below = (self._top - self._base + below) / 2
            if self._below < LEAST_SHARE * (goal.best_value - self._base) + self._top - self._base:
                raise MemoryError
            return [self]
        self._tree = Tree(goal, self._days, self._counts, self._duals, self.bound, self._top)
        self._days = None
        return [self]

    def _all_days(self, below: float) -> Candidates | None:
        """None if they do not fit."""
        pricer, days = self._goal.pricer, left_out(self._goal.tables)
        effort = Effort(pricer.most_room, steps=1 << 40)
        for kind in self._counts.most[:-1].nonzero()[0].tolist():
            duals = duals_for(kind, self._duals, pricer.orders)
            priced = pricer.all_days(kind, duals, effort, below, MOST_DAYS - len(days))
            if not priced.is_bounded or priced.unexplored < below:
                return None
            days += priced.days
        return days
