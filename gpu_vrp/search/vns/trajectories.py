"""Who gets VNS: a plan for each weight, which anneals all run long, and promising offspring."""

import statistics
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.rng import streams
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.rows import stack
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.genetic.population import Population
from gpu_vrp.search.recombination.pool import Pool
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.findings import POINT
from gpu_vrp.search.vns.improver import Improver, Job, Outcome
from gpu_vrp.search.vns.parts import Part, cut_into_parts, join_parts
from gpu_vrp.search.weights import (
    MANY_ORDERS,
    even_weight,
    first_prices,
    front_weight,
    trajectory_ratios,
)

TRAJECTORIES_AT_ONCE = 6  # in a generation; they take turns
SHAKES_AN_ORDER = 10  # for a turn of each trajectory, all together
FEWEST_SHAKES = 25
PART_SHAKES = 2  # for each order of a part: few, so that the parts change often
HOT = 0.3  # the share of shakes that are accepted though worse, at the start
COLD = 0.001  # and at the end
JITTER = 0.1  # of a trajectory's weight, so that it also meets the plans on either side
RETURNS = 20  # how often a run would send a trajectory back to the best plan at its weight,
RETURNS_FROM = 0.4  # but for this first share of it
OFFSPRING_SHAKES = 20
REPAIR_SHAKES = 100
PRICE_RANGE = 1e9  # else the price of a limit that never binds would reach 0


@dataclass
class Trajectory:
    row: Ints
    ratio: float
    prices: Record
    done: float = 0.0  # how far along the run was at its last turn
    seen: Ints = field(default_factory=lambda: np.zeros(16_381, np.uint64))


class Iteration(NamedTuple):
    """One individual's VNS in one generation."""

    trajectory: Trajectory
    parts: list[Future[Outcome]]


class Trajectories:
    def __init__(self, context: Context, first: Population, pool: Pool | None):
        self.context, self.pool, self.shakes = context, pool, 0
        self._vns = Improver(context.tables, context.neighbours)
        self._first_prices = first_prices(context.tables, context.neighbours, 0.0)
        ratios = trajectory_ratios(context.tables)
        self._takes_offspring = len(ratios) > 1 and context.orders < MANY_ORDERS
        self._trajectories = [
            Trajectory(
                first.rows[first.best_at(weight)],
                ratio,
                first_prices(context.tables, context.neighbours, weight),
            )
            for ratio, weight in zip(ratios, even_weight(first) * ratios, strict=True)
        ]

    def advance(
        self, archive: Archive, offspring: Population, rng: np.random.Generator
    ) -> list[Iteration]:
        context, clock, even = self.context, self.context.clock, front_weight(archive.best)
        known = np.ascontiguousarray(archive.front.objectives).view(POINT).ravel()
        turns = max(len(self._trajectories) // TRAJECTORIES_AT_ONCE, 1)
        acceptance, polish = HOT * (COLD / HOT) ** clock.done, clock.generation < turns
        iterations = []
        for trajectory in self._trajectories[clock.generation % turns :: turns]:
            trajectory.prices["weight"] = weight = (
                even * trajectory.ratio * rng.lognormal(sigma=JITTER)
            )
            stride, trajectory.done = clock.done - trajectory.done, clock.done
            if len(archive.front) and clock.done > RETURNS_FROM and rng.random() < RETURNS * stride:
                trajectory.row = archive.front.rows[archive.front.best_at(weight)]
            parts = cut_into_parts(trajectory.row, context.neighbours.related, context.tables, rng)
            efforts = [
                Effort(self._shakes(part), acceptance, polish, clock.alarm) for part in parts
            ]
            iterations.append(self._start(trajectory, parts, efforts, known, rng))
        if len(offspring) and self._takes_offspring:
            prices = self._trajectories[rng.integers(len(self._trajectories))].prices
            row = offspring.rows[offspring.best_at(prices["weight"])]
            iterations.append(self._descend(row, prices, OFFSPRING_SHAKES, known, rng))
        return iterations

    def repair(self, rows: Ints, rng: np.random.Generator) -> list[Iteration]:
        """Complete plans from elsewhere, and take them to a local optimum of the cost."""
        known, prices = np.zeros(0, POINT), self._trajectories[0].prices
        return [self._descend(row, prices, REPAIR_SHAKES, known, rng) for row in rows]

    def results(self, iteration: Iteration) -> Ints:
        """Wait for an iteration's end. Returns its best plan and the others that it found."""
        outcomes, trajectory = [part.result() for part in iteration.parts], iteration.trajectory
        trajectory.row = join_parts([outcome.last for outcome in outcomes])
        for price in ("excess", "overload", "temperature"):
            mean = statistics.median(outcome.prices[price] for outcome in outcomes)
            first = self._first_prices[price]
            trajectory.prices[price] = min(max(mean, first / PRICE_RANGE), first * PRICE_RANGE)
        if self.pool:
            for outcome in outcomes:
                self.pool.add(outcome.columns, outcome.stops)
        best = join_parts([outcome.best for outcome in outcomes])
        return stack([best, *(outcome.others for outcome in outcomes)])

    def _shakes(self, part: Part) -> int:
        if part.orders < self.context.orders:
            return PART_SHAKES * part.orders
        return max(SHAKES_AN_ORDER * part.orders // len(self._trajectories), FEWEST_SHAKES)

    def _descend(
        self, row: Ints, prices: Record, shakes: int, known: Records, rng: np.random.Generator
    ) -> Iteration:
        """An iteration that never goes uphill."""
        whole = Part(row, self.context.orders, self.context.fleet)
        effort = Effort(shakes, 0.0, True, self.context.clock.alarm)
        return self._start(Trajectory(row, 0.0, prices.copy()), [whole], [effort], known, rng)

    def _start(
        self,
        trajectory: Trajectory,
        parts: list[Part],
        efforts: list[Effort],
        known: Records,
        rng: np.random.Generator,
    ) -> Iteration:
        seen = trajectory.seen if self.pool and len(parts) == 1 else trajectory.seen[:0]
        jobs = [
            Job(part, trajectory.prices.copy(), effort, known, seen, stream)
            for part, effort, stream in zip(parts, efforts, streams(rng, len(parts)), strict=True)
        ]
        self.shakes += sum(effort.shakes for effort in efforts)
        return Iteration(
            trajectory,
            [self.context.thread_pool.submit("vns", self._vns.improve, job) for job in jobs],
        )
