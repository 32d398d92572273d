"""Who gets VNS: a walker for each weight, which anneals all run long, and promising offspring."""

import statistics
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpu_vrp.arrays import Ints, Record, Records
from gpu_vrp.encoding import stack
from gpu_vrp.search.archive import Archive
from gpu_vrp.search.context import Context
from gpu_vrp.search.parts import Part, cut_into_parts, join_parts
from gpu_vrp.search.pool import Pool
from gpu_vrp.search.population import Population
from gpu_vrp.search.rng import streams
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.harvest import POINT
from gpu_vrp.search.vns.improver import Improver, Job, Outcome
from gpu_vrp.search.weights import (
    MANY_ORDERS,
    even_weight,
    first_prices,
    front_weight,
    walker_ratios,
)

WALKERS_AT_ONCE = 6  # in a generation; they take turns
SHAKES_AN_ORDER = 10  # for a turn of each walker, all together
FEWEST_SHAKES = 25
PART_SHAKES = 2  # for each order of a part: few, so that the parts change often
HOT = 0.3  # the share of shakes that are accepted though worse, at the start
COLD = 0.001  # and at the end
JITTER = 0.1  # of a walker's weight, so that it also meets the plans on either side
RETURNS = 20  # how often a run would send a walker back to the best plan at its weight,
RETURNS_FROM = 0.4  # but for this first share of it
OFFSPRING_SHAKES = 20
REPAIR_SHAKES = 100
PRICE_RANGE = 1e9  # else the price of a limit that never binds would reach 0


@dataclass
class Walker:
    row: Ints
    ratio: float
    prices: Record
    done: float = 0.0  # how far along the run was at its last turn
    seen: Ints = field(default_factory=lambda: np.zeros(16_381, np.uint64))


class Stroll(NamedTuple):
    """One individual's VNS in one generation."""

    walker: Walker
    parts: list[Future[Outcome]]


class Walkers:
    def __init__(self, context: Context, first: Population, pool: Pool | None):
        self.context, self.pool, self.shakes = context, pool, 0
        self._vns = Improver(context.tables, context.neighbours)
        self._first_prices = first_prices(context.tables, context.neighbours, 0.0)
        ratios = walker_ratios(context.tables)
        self._takes_offspring = len(ratios) > 1 and context.orders < MANY_ORDERS
        self._walkers = [
            Walker(
                first.rows[first.best_at(weight)],
                ratio,
                first_prices(context.tables, context.neighbours, weight),
            )
            for ratio, weight in zip(ratios, even_weight(first) * ratios, strict=True)
        ]

    def set_out(
        self, archive: Archive, offspring: Population, rng: np.random.Generator
    ) -> list[Stroll]:
        context, clock, even = self.context, self.context.clock, front_weight(archive.best)
        known = np.ascontiguousarray(archive.front.objectives).view(POINT).ravel()
        turns = max(len(self._walkers) // WALKERS_AT_ONCE, 1)
        acceptance, polish = HOT * (COLD / HOT) ** clock.done, clock.generation < turns
        strolls = []
        for walker in self._walkers[clock.generation % turns :: turns]:
            walker.prices["weight"] = weight = even * walker.ratio * rng.lognormal(sigma=JITTER)
            stride, walker.done = clock.done - walker.done, clock.done
            if len(archive.front) and clock.done > RETURNS_FROM and rng.random() < RETURNS * stride:
                walker.row = archive.front.rows[archive.front.best_at(weight)]
            parts = cut_into_parts(walker.row, context.neighbours.related, context.fleet, rng)
            efforts = [
                Effort(self._shakes(part), acceptance, polish, clock.alarm) for part in parts
            ]
            strolls.append(self._start(walker, parts, efforts, known, rng))
        if len(offspring) and self._takes_offspring:
            prices = self._walkers[rng.integers(len(self._walkers))].prices
            row = offspring.rows[offspring.best_at(prices["weight"])]
            strolls.append(self._descend(row, prices, OFFSPRING_SHAKES, known, rng))
        return strolls

    def repair(self, rows: Ints, rng: np.random.Generator) -> list[Stroll]:
        """Complete plans from elsewhere, and take them to a local optimum of the cost."""
        known, prices = np.zeros(0, POINT), self._walkers[0].prices
        return [self._descend(row, prices, REPAIR_SHAKES, known, rng) for row in rows]

    def results(self, stroll: Stroll) -> Ints:
        """Wait for a stroll's end. Returns its best plan and the others that it found."""
        outcomes, walker = [part.result() for part in stroll.parts], stroll.walker
        walker.row = join_parts([outcome.last for outcome in outcomes])
        for price in ("excess", "overload", "temperature"):
            mean = statistics.median(outcome.prices[price] for outcome in outcomes)
            first = self._first_prices[price]
            walker.prices[price] = min(max(mean, first / PRICE_RANGE), first * PRICE_RANGE)
        if self.pool:
            for outcome in outcomes:
                self.pool.add(outcome.columns, outcome.stops)
        best = join_parts([outcome.best for outcome in outcomes])
        return stack([best, *(outcome.others for outcome in outcomes)])

    def _shakes(self, part: Part) -> int:
        if part.orders < self.context.orders:
            return PART_SHAKES * part.orders
        return max(SHAKES_AN_ORDER * part.orders // len(self._walkers), FEWEST_SHAKES)

    def _descend(
        self, row: Ints, prices: Record, shakes: int, known: Records, rng: np.random.Generator
    ) -> Stroll:
        """A stroll that never goes uphill."""
        whole = Part(row, self.context.orders, self.context.fleet)
        effort = Effort(shakes, 0.0, True, self.context.clock.alarm)
        return self._start(Walker(row, 0.0, prices.copy()), [whole], [effort], known, rng)

    def _start(
        self,
        walker: Walker,
        parts: list[Part],
        efforts: list[Effort],
        known: Records,
        rng: np.random.Generator,
    ) -> Stroll:
        seen = walker.seen if self.pool and len(parts) == 1 else walker.seen[:0]
        jobs = [
            Job(part, walker.prices.copy(), effort, known, seen, stream)
            for part, effort, stream in zip(parts, efforts, streams(rng, len(parts)), strict=True)
        ]
        self.shakes += sum(effort.shakes for effort in efforts)
        return Stroll(
            walker, [self.context.crew.submit("vns", self._vns.improve, job) for job in jobs]
        )
