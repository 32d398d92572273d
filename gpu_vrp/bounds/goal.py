"""What all the work on one weight shares: the plans to beat, and the pricer."""

import threading

import numpy as np

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.bounds.candidates import Candidates, left_out, scored_days
from gpu_vrp.bounds.master import NOISE, Counts, Master
from gpu_vrp.bounds.pricing import Pricer
from gpu_vrp.bounds.relaxation import COARSEST, nearest_ng_sets
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.rows import trips_of
from gpu_vrp.model.tables import as_fleet, time_prices
from gpu_vrp.plan import Plan, days_of, schedule
from gpu_vrp.proof import PROVEN
from gpu_vrp.result import Result
from gpu_vrp.search.visits import with_joined_visits

LEVELS = [(0.15,), (0.05, 0.15, 0.45)]  # of penalties, as shares of an order's mean value


class KnownPlans:
    """The front, and the plans that any weight has added to it."""

    def __init__(self, result: Result):
        self.problem, self.plans = result.problem, list(result.plans)
        self._backend, self._lock = NumpyBackend(result.problem), threading.Lock()
        tables = as_fleet(self._backend.tables)
        self.tables = tables._replace(
            distance=np.asarray(tables.distance), travel=np.asarray(tables.travel)
        )
        self.objectives = np.array([self._objectives(plan) for plan in self.plans])

    def _objectives(self, plan: Plan) -> tuple[float, float]:
        return plan.cost, (1 - plan.freshness) * self.tables.rules["total_share"]

    def values(self, weight: float) -> Floats:
        return self.objectives @ (1.0, weight)

    def add(self, chosen: Candidates) -> None:
        """The reference rules have the last word on whether it is feasible."""
        days = chosen.as_plan(self.tables)
        if not self.problem.has_fleet:
            days = [trips_of(day)[1][0] for day in days]
        [plan] = schedule(self.problem, with_joined_visits(self.problem, [days]))
        visits = np.bincount(np.abs(chosen.tours).ravel(), minlength=self.problem.orders + 1)
        if plan.feasible and (visits[1:] == 1).all():
            with self._lock:
                self.plans.append(plan)
                self.objectives = np.vstack([self.objectives, self._objectives(plan)])

    def best_days(self, weight: float, plans: int) -> Candidates:
        """Those of the best few plans, with the orders that they leave out."""
        best = [self.plans[index] for index in np.argsort(self.values(weight))[:plans]]
        days = dict.fromkeys(tuple(day) for plan in best for day in days_of(self.problem, plan))
        skipped, optional = {name for plan in best for name in plan.skipped}, left_out(self.tables)
        is_skipped = [self.problem.ids[order] in skipped for order in optional.tours[:, 0]]
        return scored_days(self._backend, list(days)) + optional[np.array(is_skipped, bool)]


class Goal:
    """To prove that no plan has a lower cost + weight * loss than the best one known."""

    def __init__(self, known: KnownPlans, weight: float, alarm: Bools):
        self.known, self.tables, self.weight, self.alarm = known, known.tables, weight, alarm
        self.orders = known.problem.orders
        self.rows = self.orders + len(self.tables.types) + 1  # of a master without cuts
        self.pricer = Pricer(self.tables, weight, nearest_ng_sets(self.tables), alarm)
        self.noise, self._an_order = NOISE * self.best_value, self.best_value / self.orders
        self._levels, self.may_coarsen = iter(LEVELS), True  # until there is a first bound

    @property
    def best_value(self) -> float:
        return float(self.known.values(self.weight).min())

    def gap(self, bound: float) -> float:
        return max(0.0, 1 - bound / best) if (best := self.best_value) > 0 else 0.0

    def settles(self, bound: float, top: float = np.inf) -> bool:
        """Whether a bound has as good as reached `top`, or the best plan."""
        return bound >= min(top, self.best_value) * (1 - PROVEN / 10)

    def offer(self, chosen: Candidates) -> None:
        if chosen.values(self.weight).sum() < self.best_value - self.noise:
            self.known.add(chosen)

    def coarsen(self) -> None:
        """Make the relaxation cheaper, for a first bound."""
        self.pricer.relax(levels=(), coarseness=self.pricer.coarseness + 1)
        self.may_coarsen = self.pricer.coarseness < COARSEST

    def refine(self) -> bool:
        """Let the relaxation count more limits, or else charge more of the penalties, if it can."""
        if self.pricer.coarseness:
            self.pricer.relax(levels=(), coarseness=self.pricer.coarseness - 1)
            return True
        if not (time_prices(self.tables.rules) and (shares := next(self._levels, None))):
            return False
        self.pricer.relax([share * self._an_order for share in shares], coarseness=0)
        return True

    def new_master(self, counts: Counts) -> Master:
        return Master(self.orders, counts, self.best_value, self.alarm)
