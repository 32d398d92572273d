"""What every backend offers, and the one part of split that they share: the price of vehicles."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import count_routes, count_types, stack, trim
from gpu_vrp.model.tables import tables_of
from gpu_vrp.problem import Problem
from gpu_vrp.settings import SearchSettings

Precision = Literal["float64", "float32"]

PROHIBITIVE = 1e6  # times a plan's value: a price at which only the number of routes matters
TIE_BREAK = 1 + 1e-7  # toward fewer routes, so that rounding cannot part the backends
PRICE_RANGE, PRICE_HALVINGS = 1e5, 7  # of a search for a vehicle's price, to within 5%
# The prices that an overused vehicle type gets in turn, as shares of the value of a mean day.
TYPE_PRICES = np.array([0.0, 0.2, 0.5, 1.2, 4.0])
BATCH_STOPS, SMALLEST_BATCH = 6400, 8  # of a CPU's default batch
FLEET_EFFORT = 16  # a fleet's split takes many times as long, which would be missed in VNS


class Scores(NamedTuple):
    """One value for each row of a population."""

    cost: Floats  # fixed + transport + damage + penalty
    freshness: Floats
    violation: Floats  # the summed excess over all hard limits; 0 exactly when feasible
    fixed: Floats
    transport: Floats
    damage: Floats
    penalty: Floats


class Backend(ABC):
    """Scores and splits whole populations of one problem. Calls may come from several threads.

    Rows and tours are trusted to hold no order twice: `gpu_vrp.evaluate` checks users' input.
    """

    name: ClassVar[str]
    on_device: ClassVar[bool] = False  # whether the CPU is free while it works

    def __init__(self, problem: Problem, precision: Precision = "float64", threads: int = 1):
        self.tables = tables_of(problem)
        self.orders = problem.orders
        self.precision = precision
        self.threads = threads

    def default_batch(self, settings: SearchSettings) -> int:
        """A generation's offspring, where the settings give none. On a CPU, VNS does more."""
        batch = max(BATCH_STOPS // max(self.orders, 100), SMALLEST_BATCH)
        if self.tables.types is not None and settings.algorithm != "st-nsga2":
            return max(batch // FLEET_EFFORT, 1)
        return batch

    @abstractmethod
    def evaluate(self, rows: Ints) -> Scores:
        """Score each row of (individuals, width)."""

    @abstractmethod
    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        """The int32 rows of each tour's best cut, with a price on each route but no fleet limit.

        A route grows no further once a stop or its load breaks a limit, and only a route of
        one stop may hold such a stop. The least violation wins, and among equals the least
        `cost + weight * loss + price * routes`.

        With a fleet, `prices` is (individuals, types), and the cut is into days of the types that
        have vehicles, and optional orders that are left out. A vehicle that may make another
        trip reloads before an entry that is negative, or that would overload it. Only its
        closing, duration and distance may a day of several stops exceed.
        """

    def split(
        self, tours: Ints, weights: Floats, spare: int = 0, prices: Floats | float = 0.0
    ) -> Ints:
        """Cut each giant tour of (individuals, orders) into routes, within the fleet if it can.

        The cut minimises `cost + weight * sum(demand * (1 - freshness))`. Where the fleet binds,
        it is found sooner if it may leave `spare` vehicles idle, and sooner still from first
        `prices` on a vehicle that are high enough. A fleet with types takes neither.
        """
        weights = np.full(len(tours), weights, dtype=np.float64)
        if self.tables.types is not None:
            return self._fit_types(tours, weights)
        rows = self.cut(tours, weights, np.full(len(tours), prices, dtype=np.float64))
        # Only a cut with too many routes reaches past the orders and the fleet's separators.
        over = np.flatnonzero(
            rows[:, tours.shape[1] + self.tables.rules["fleet"] - 1 :].any(axis=1)
        )
        if len(over):
            fitted = self._fit_fleet(tours[over], weights[over], rows[over], spare)
            rows[over] = 0
            rows[over, : fitted.shape[1]] = fitted
        return trim(rows)

    def vehicle_prices(self, tours: Ints, weights: Floats, spare: int) -> Floats:
        """About the least price at which each tour's cut leaves `spare` vehicles idle."""
        if self.tables.types is not None:
            return np.zeros(len(tours))
        most = self.tables.rules["fleet"] - spare
        free = self.cut(tours, weights, np.zeros(len(tours)))
        # Bisect its logarithm. A vehicle saves at most the value of a mean route.
        prices = self._values(free, weights) / count_routes(free) / PRICE_RANGE**0.5
        for halving in range(2, 2 + PRICE_HALVINGS):
            too_low = count_routes(self.cut(tours, weights, prices)) > most
            prices *= PRICE_RANGE ** (np.where(too_low, 1, -1) / 2**halving)
        return np.where(count_routes(free) > most, prices, 0.0)

    def _fit_fleet(self, tours: Ints, weights: Floats, rows: Ints, spare: int) -> Ints:
        """Find each tour's lowest price that keeps to the fleet.

        A cut with too many routes and one with few enough bracket it. The price at which the
        two tie either gives a cut between them, which narrows the bracket, or is the answer.
        """
        fleet = self.tables.rules["fleet"]
        many, many_value = count_routes(rows), self._values(rows, weights)
        best = stack([self.cut(tours, weights, PROHIBITIVE * (many_value + 1)), rows[:0]])
        few, few_value = count_routes(best), self._values(best, weights)
        active = np.flatnonzero(few < fleet - spare)
        while len(active):
            tie = (few_value - many_value)[active] / (many - few)[active]
            prices = np.maximum(tie, 0.0) * TIE_BREAK
            cuts = self.cut(tours[active], weights[active], prices)
            routes, values = count_routes(cuts), self._values(cuts, weights[active])
            fits = (few[active] < routes) & (routes <= fleet)
            exceeds = (fleet < routes) & (routes < many[active])
            best[active[fits]] = stack([trim(cuts), best[:0]])[fits, : best.shape[1]]
            few[active[fits]], few_value[active[fits]] = routes[fits], values[fits]
            many[active[exceeds]], many_value[active[exceeds]] = routes[exceeds], values[exceeds]
            active = active[exceeds | (fits & (routes < fleet - spare))]
        return trim(best)

    def _fit_types(self, tours: Ints, weights: Floats) -> Ints:
        """Raise the prices of the types that a cut overuses, and keep each tour's best cut."""
        counts = self.tables.types["fleet"]
        steps = np.zeros((len(tours), len(counts)), np.intp)
        best = self.cut(tours, weights, TYPE_PRICES[steps])
        used = count_types(best, len(counts))
        active = np.flatnonzero((used > counts).any(axis=1))
        if not len(active):
            return trim(best)
        scores = self.evaluate(best)
        violation, value = scores.violation, self._value(scores, weights)
        day_value = (value + 1) / np.maximum(used.sum(axis=1), 1)
        for _ in TYPE_PRICES[1:]:
            steps += used > counts
            prices = TYPE_PRICES[steps[active]] * day_value[active, None]
            cuts = self.cut(tours[active], weights[active], prices)
            scores = self.evaluate(cuts)
            excess, worth = scores.violation, self._value(scores, weights[active])
            ties = np.isclose(excess, violation[active], rtol=1e-9, atol=0)
            better = np.where(ties, worth < value[active], excess < violation[active])
            improved = active[better]
            best, cuts = np.split(stack([best, cuts]), [len(best)])
            best[improved] = cuts[better]
            violation[improved], value[improved] = excess[better], worth[better]
            used[active] = count_types(cuts, len(counts))
            active = active[(used[active] > counts).any(axis=1)]
            if not len(active):
                break
        return trim(best)

    def _values(self, rows: Ints, weights: Floats) -> Floats:
        return self._value(self.evaluate(rows), weights)

    def _value(self, scores: Scores, weights: Floats) -> Floats:
        return scores.cost + weights * (1 - scores.freshness) * self.tables.rules["total_share"]
