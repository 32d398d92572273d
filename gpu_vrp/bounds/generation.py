"""Column generation, for one weight and one range of vehicles of each type."""

from collections.abc import Sequence

import numpy as np

from gpu_vrp.bounds.candidates import NO_CANDIDATES, Candidates, left_out
from gpu_vrp.bounds.goal import Goal
from gpu_vrp.bounds.listing import Listing
from gpu_vrp.bounds.master import (
    WHOLE,
    Counts,
    Solution,
    fractions,
    lagrangian_bound,
    matrix_of,
)
from gpu_vrp.bounds.pricing import Effort, Priced, duals_for
from gpu_vrp.model.arrays import Bools, Floats

HASTY = [(8, 12), (32, 32), (128, 64)]  # the room and the roads, until pricing has to be exact
FEW_LABELS = 1024  # an order. With more, a coarser relaxation gives the first bound.
FIRST_STEPS = 30  # of the forward search, for each first order
MORE = 4  # the factor by which those grow
PATIENCE = 200  # steps, until the relaxation's days are taken instead
TAIL = 0.1  # of what could be proven: a gain this small no longer keeps pricing hasty
NEAR = 0.15  # of the gap: what a relaxation could still gain when it is made stricter
LOOSE = 0.02  # a gap at which the relaxation is too weak to guide the forward search
BOX = 0.1  # of an order's mean value: how far the duals may stray from the box's centre
COLUMNS_AN_ORDER = 30  # in the master, at most
WIDE_GAP = 0.002  # above this, fractions of vehicles are branched on before days are listed


class Generation:
    """Each step solves the master and prices once. Pricing is hasty until it finds nothing.

    Where the forward search cannot finish, the relaxation's days join the master and give a bound.
    The relaxation is then made stricter, until it guides that search well enough.
    """

    def __init__(self, goal: Goal, counts: Counts, days: Candidates, centre: Floats, bound: float):
        self.bound, self._goal, self._counts = bound, goal, counts
        self._master, self._days = goal.new_master(counts), NO_CANDIDATES
        self._width = BOX * goal.best_value / goal.orders
        self._master.box(centre, self._width)
        self._add(days)
        self._rung, self._steps = 0, FIRST_STEPS
        self._patience, self._is_relaxed = PATIENCE if goal.gap(bound) > LOOSE else np.inf, False

    def step(self) -> Sequence["Generation | Listing"]:
        """What remains to be done."""
        goal, effort, solution = self._goal, self._effort(), self._master.solve()
        priced = {
            kind: goal.pricer.best_days(kind, duals_for(kind, solution.duals, goal.orders), effort)
            for kind in self._counts.most[:-1].nonzero()[0].tolist()
        }
        bound, hoped = self._bounds(solution, priced)
        self.bound = max(self.bound, bound)

        new, chosen = self._new_days(solution, priced), self._days[solution.shares > WHOLE]
        is_bounded = bound > -np.inf
        is_near = not solution.is_boxed and hoped - self.bound < NEAR * (goal.best_value - hoped)
        if effort.roads is None and not is_bounded and goal.may_coarsen:
            self._relax(coarsely=True)
        elif is_bounded and is_near and chosen.relaxed.any():
            self._tighten(chosen)
        elif len(new):
            if self._is_relaxed:
                self._rung += self._tails_off(solution, new, hoped)
                self._rung = 1 if is_bounded else self._rung
            self._thin_out(solution)
            self._add(new)
        elif solution.is_boxed and not goal.settles(hoped):
            self._width *= 1.5
            self._master.box(solution.duals[: goal.orders], self._width)
        elif not self._is_relaxed and any(found.unexplored < 0 for found in priced.values()):
            self._steps *= MORE
            if self._steps > self._patience:  # the labels of several trips are never few
                self._relax(coarsely=goal.tables.types["max_trips"].max() > 1)
        elif is_bounded:
            return self._converged(solution, bound)
        elif effort.roads is None:
            raise MemoryError
        else:
            self._rung += 1
        return [self]

    def _effort(self) -> Effort:
        if self._rung < len(HASTY):
            room, roads = HASTY[self._rung]
            return Effort(room, self._steps, roads)
        pricer = self._goal.pricer
        room = FEW_LABELS * (1 + pricer.coarseness) if self._goal.may_coarsen else pricer.most_room
        return Effort(min(room, pricer.most_room), self._steps)

    def _bounds(self, solution: Solution, priced: dict[int, Priced]) -> tuple[float, float]:
        """What these duals prove, and what they would if no reduced cost were negative."""
        goal, counts, least = self._goal, self._counts, np.zeros(len(self._counts.most))
        hoped = lagrangian_bound(goal.orders, counts, solution.duals, least)
        for kind, found in priced.items():
            least[kind] = found.shortfall(int(counts.most[kind])) / counts.most[kind]
        least[-1] = self._reduced_costs(left_out(goal.tables), solution).min(initial=0)
        return lagrangian_bound(goal.orders, counts, solution.duals, least), hoped

    def _new_days(self, solution: Solution, priced: dict[int, Priced]) -> Candidates:
        new = sum((found.days for found in priced.values()), left_out(self._goal.tables))
        if self._is_relaxed:
            new = sum((found.relaxed_days for found in priced.values()), new)
        return new[self._reduced_costs(new, solution) < -self._goal.noise]

    def _tails_off(self, solution: Solution, new: Candidates, hoped: float) -> bool:
        """Whether the new days promise little, beside what an exact pricing could prove."""
        best = np.sort(self._reduced_costs(new, solution))[: int(self._counts.most.sum())]
        from_box = self._goal.best_value - hoped if solution.is_boxed else 0.0
        return bool(max(-best.sum(), from_box) < TAIL * (hoped - self.bound))

    def _reduced_costs(self, days: Candidates, solution: Solution) -> Floats:
        matrix = matrix_of(days, self._goal.orders, len(self._counts.most))
        return days.values(self._goal.weight) - solution.duals @ matrix

    def _add(self, days: Candidates) -> None:
        matrix = matrix_of(days, self._goal.orders, len(self._counts.most))
        self._master.add_columns(matrix, days.values(self._goal.weight))
        self._days += days

    def _delete(self, which: Bools) -> None:
        self._master.delete_columns(which)
        self._days = self._days[~which]

    def _thin_out(self, solution: Solution) -> None:
        if len(self._days) > COLUMNS_AN_ORDER * self._goal.orders:
            reduced = self._reduced_costs(self._days, solution)
            self._delete(reduced > max(np.median(reduced), self._goal.noise))

    def _converged(self, solution: Solution, bound: float) -> Sequence["Generation | Listing"]:
        goal, days = self._goal, self._days
        chosen = days[solution.shares > WHOLE]
        if chosen.relaxed.any() or (goal.pricer.coarseness and not goal.settles(self.bound)):
            self._tighten(chosen)
            return [self]
        goal.may_coarsen = False
        if fractions(solution.shares).max(initial=0) < WHOLE:
            goal.offer(chosen)
        kind = int(fractions(solution.used[:-1]).argmax())
        if goal.gap(self.bound) > WIDE_GAP and fractions(solution.used[kind]) > 0.05:
            parts = self._counts.split(kind, solution.used[kind])
            centre = solution.duals[: goal.orders]
            return [Generation(goal, part, days, centre, self.bound) for part in parts]
        return [Listing(goal, self._counts, solution.duals, bound, self.bound)]

    def _relax(self, coarsely: bool) -> None:
        """Real days are too hard to price, so take the relaxation's too."""
        self._rung, self._steps, self._is_relaxed = 0, FIRST_STEPS, True
        if coarsely and self._goal.may_coarsen:
            self._goal.coarsen()

    def _tighten(self, chosen: Candidates) -> None:
        """The relaxation has given its bound. Make it stricter, or else go back to real days."""
        self._rung, has_cycles = 0, self._forbid_cycles(chosen)
        self._goal.may_coarsen = False
        is_loose = self._goal.gap(self.bound) > LOOSE
        if (is_loose or self._goal.pricer.coarseness) and self._goal.refine():
            self._delete(self._days.relaxed)
        elif not (is_loose and has_cycles):
            self._delete(self._days.relaxed)
            self._is_relaxed, self._patience = False, np.inf

    def _forbid_cycles(self, chosen: Candidates) -> bool:
        """Whether that has ruled out any of these days."""
        ng, days = self._goal.pricer.ng, self._days
        for index in range(len(chosen)):
            ng.forbid_cycles(chosen.stops(index))
        if all(ng.allow(chosen.stops(index)) for index in range(len(chosen))):
            return False
        self._delete(np.array([not ng.allow(days.stops(index)) for index in range(len(days))]))
        return True
