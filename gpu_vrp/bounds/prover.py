"""The proof for one weight. It splits the plans into cases, and works on the weakest bound."""

import time

import numpy as np

from gpu_vrp.bounds.generation import Generation
from gpu_vrp.bounds.goal import Goal
from gpu_vrp.bounds.listing import Listing
from gpu_vrp.bounds.master import ROUNDING, UnsolvedError, counts_of
from gpu_vrp.model.arrays import Floats

FIRST_PLANS = 20  # the best at this weight, whose days the master starts with
OUT_OF_MEMORY = "Memory ran out before some bounds were as tight as they can be."
UNSOLVED = "The linear solver failed before some bounds were as tight as they can be."


class Prover:
    def __init__(self, goal: Goal):
        self.goal, self.seconds = goal, 0.0
        self._least = goal.pricer.least_visits()
        self.bound = float(self._least.sum()) * (1 - ROUNDING)  # valid at any moment
        self.is_done = goal.settles(self.bound)
        self.note: str | None = None
        self._cases: list[Generation | Listing] = []
        self._of_closed = np.inf  # the least bound of the cases that need no more work

    def work(self, seconds: float) -> None:
        """For at least one step."""
        started = time.perf_counter()
        try:
            while not self.is_done and time.perf_counter() < started + seconds:
                self._step()
        except (MemoryError, UnsolvedError) as error:
            if not self.goal.alarm[0]:
                self.is_done, self._cases = True, []
                self.note = OUT_OF_MEMORY if isinstance(error, MemoryError) else UNSOLVED
        self.seconds += time.perf_counter() - started

    def _step(self) -> None:
        if self.goal.settles(self.bound):  # by a plan that another weight has found
            self.is_done = True
            return
        if not self._cases:
            self._cases = [self._start()]
        case = min(self._cases, key=lambda case: case.bound)
        try:
            if not (following := case.step()):
                self._of_closed = min(self._of_closed, case.bound)
            self._cases.remove(case)
            self._cases += following
        finally:
            least = min([self._of_closed, *(case.bound for case in self._cases)])
            self.bound = max(self.bound, least * (1 - ROUNDING))  # it may be a plan's own value
        self.is_done = all(self.goal.settles(case.bound) for case in self._cases)
        if self.is_done:
            self._cases = []  # frees their masters and lists

    def _start(self) -> Generation:
        goal = self.goal
        days = goal.known.best_days(goal.weight, FIRST_PLANS)
        return Generation(goal, counts_of(goal.tables), days, self._shares(), self.bound)

    def _shares(self) -> Floats:
        """A guess at the duals: each order's least value, and an even part of its day's rest."""
        days, shares = self.goal.known.best_days(self.goal.weight, plans=1), self._least.copy()
        for index, value in enumerate(days.values(self.goal.weight)):
            stops = days.stops(index)
            shares[stops] += (value - shares[stops].sum()) / len(stops)
        return shares[1:]
