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
from gpu_vrp.search.weights import RATIOS, even_weight, first_prices

SOLO = 2  # walkers where nothing decays, and cost is the only objective
SHAKES = 100  # for a walker in a generation, plus
SHAKES_AN_ORDER = 1.0
HOT = 0.3  # the share of shakes that are accepted though worse, at the start
COLD = 0.01  # and at the end
CYCLES = 1
JITTER = 0.1
ADOPT = 0.0
ADOPT_FROM = 0.5
PUPILS = 2  # offspring that get VNS in a generation
PUPIL_SHAKES = 20
PRICE_RANGE = (
    1e9  # a limit that never binds, or always does, would drive its price to 0 or infinity
)


@dataclass
class Walker:
    row: Ints
    ratio: float
    prices: Record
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
        ratios = (
            RATIOS
            if context.tables.nodes["decay_rate"].any()
            else np.zeros(SOLO if context.orders < 500 else 1)
        )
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
        clock, even = self.context.clock, even_weight(archive.best)
        known = np.ascontiguousarray(archive.front.objectives).view(POINT).ravel()
        phase = clock.done * CYCLES % 1
        acceptance = HOT * (COLD / HOT) ** phase
        strolls = []
        for walker in self._walkers:
            walker.prices["weight"] = weight = even * walker.ratio * rng.lognormal(sigma=JITTER)
            if len(archive.front) and phase > ADOPT_FROM and rng.random() < ADOPT:
                walker.row = archive.front.rows[archive.front.best_at(weight)]
            for_parts = cut_into_parts(
                walker.row, self.context.neighbours.related, self.context.fleet, rng
            )
            efforts = [
                Effort(
                    int(SHAKES + SHAKES_AN_ORDER * part.orders), acceptance, clock.generation == 0
                )
                for part in for_parts
            ]
            strolls.append(self._start(walker, for_parts, efforts, known, rng))
        for index in rng.choice(
            len(self._walkers), PUPILS * len(self._walkers) // 12 if len(offspring) else 0
        ):
            prices = self._walkers[index].prices
            pupil = Walker(offspring.rows[offspring.best_at(prices["weight"])], 0.0, prices.copy())
            whole = Part(pupil.row, self.context.orders, self.context.fleet)
            strolls.append(
                self._start(pupil, [whole], [Effort(PUPIL_SHAKES, 0.0, True)], known, rng)
            )
        return strolls

    def repair(self, rows: Ints, rng: np.random.Generator) -> list[Stroll]:
        """Take plans from elsewhere to a local optimum of the cost."""
        known, prices = np.zeros(0, POINT), self._walkers[0].prices
        return [
            self._start(
                Walker(row, 0.0, prices.copy()),
                [Part(row, self.context.orders, self.context.fleet)],
                [Effort(SHAKES, 0.0, True)],
                known,
                rng,
            )
            for row in rows
        ]

    def results(self, stroll: Stroll) -> Ints:
        """Wait for a stroll's end. Returns its best plan and the others that it found."""
        outcomes, walker = [part.result() for part in stroll.parts], stroll.walker
        walker.row = join_parts([outcome.last for outcome in outcomes])
        for price in ("excess", "overload", "temperature"):
            mean = statistics.geometric_mean([outcome.prices[price] for outcome in outcomes])
            first = self._first_prices[price]
            walker.prices[price] = min(max(mean, first / PRICE_RANGE), first * PRICE_RANGE)
        if self.pool:
            for outcome in outcomes:
                self.pool.add(outcome.columns, outcome.stops)
        best = join_parts([outcome.best for outcome in outcomes])
        return stack([best, *(outcome.others for outcome in outcomes)])

    def _start(
        self,
        walker: Walker,
        parts: list[Part],
        efforts: list[Effort],
        known: Records,
        rng: np.random.Generator,
    ) -> Stroll:
        # Each job writes to a slice of its own.
        seen = np.array_split(walker.seen if self.pool else walker.seen[:0], len(parts))
        jobs = [
            Job(part, walker.prices.copy(), effort, known, table, stream)
            for part, effort, table, stream in zip(
                parts, efforts, seen, streams(rng, len(parts)), strict=True
            )
        ]
        self.shakes += sum(effort.shakes for effort in efforts)
        return Stroll(walker, [self.context.crew.submit("vns", self._improve, job) for job in jobs])

    def _improve(self, job: Job) -> Outcome:
        idle = Effort(0, 0.0, False)
        return self._vns.improve(job._replace(effort=idle) if self.context.clock.expired else job)
