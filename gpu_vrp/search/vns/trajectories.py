"""Who gets VNS: a plan for each weight, which anneals all run long, and promising offspring."""

import math
import statistics
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.population import Population
from gpu_vrp.compiled.rng import streams
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.rows import count_routes, stack
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.recombination.pool import Pool
from gpu_vrp.search.vns import cooling
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.findings import POINT
from gpu_vrp.search.vns.fleets.kicks import kicked
from gpu_vrp.search.vns.improver import Improver, Job, Outcome
from gpu_vrp.search.vns.parts import PART_ORDERS, cut_into_parts, join_parts
from gpu_vrp.search.vns.state import is_untimed
from gpu_vrp.search.weights import (
    MANY_ORDERS,
    RATIOS,
    even_weight,
    first_prices,
    front_weight,
    trajectory_ratios,
)

TRAJECTORIES_AT_ONCE = 6  # in a generation; they take turns
ORDERS_AT_ONCE = 60_000  # in all their plans together, so that a generation stays short
SHAKES_AN_ORDER = 10  # for a turn of each trajectory, all together
FEWEST_SHAKES = 80
PART_SHAKES = 2  # for each order of a part: few, so that the parts change often
UNTIMED_SHAKES = 16  # for each order, where time does not count and a shake is quick
WARM = 0.1  # the share of shakes that are accepted though worse, after a kick
JITTER = 0.1  # of a trajectory's weight, so that it also meets the plans on either side
RETURNS = 20  # how often a run would send a trajectory back to the best plan at its weight,
RETURNS_FROM = 0.4  # but for this first share of it
# Left-out orders cost more at first: a route that pays only once it is full would never open.
SURCHARGE = 1.0  # as a share of each skip_cost, where all orders are optional
SURCHARGE_UNTIL = 0.6  # of the run
FIRST_SURCHARGE = 30.0  # times as much in the first turn
KICKS_FROM = 0.3  # of the run
KICK_SHAKES = 15  # an order
KICKS_UP_TO = 150  # orders; beyond this, those shakes do more in the trajectories
EXPLORE_EVERY = 8  # generations
OFFSPRING_SHAKES = 20
REPAIR_SHAKES = 100
TIGHT_UNTIL = 0.8  # of the run. Then a tight fleet's best plans are refined like any others
TIGHT_FURTHER = 10  # orders a shake: full routes make room for each other only in larger steps
PRICE_RANGE = 1e9  # else the price of a limit that never binds would reach 0
SHORTEST_SAMPLE = 1e-3  # of the run


@dataclass
class Trajectory:
    row: Ints
    ratio: float
    prices: Record
    done: float = 0.0  # how far along the run was at its last turn
    shakes: int = 0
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
        self._in_parts, self._began = context.orders >= 2 * PART_ORDERS, context.clock.done
        self._turn_length = PART_SHAKES if self._in_parts else SHAKES_AN_ORDER / len(ratios)
        if is_untimed(context.tables):
            self._turn_length = UNTIMED_SHAKES
        at_once = min(max(ORDERS_AT_ONCE // context.orders, 1), TRAJECTORIES_AT_ONCE)
        self._turns = math.ceil(len(ratios) / at_once)
        self._takes_offspring = len(ratios) > 1 and context.orders < MANY_ORDERS
        self._optional_share = context.optional.mean()
        # Where nothing decays, the front only trades cost against the orders served.
        self._explores = self._optional_share > 0 and not ratios.any()
        self._is_plain = context.tables.types is None
        self._kicks = not self._is_plain and context.orders <= KICKS_UP_TO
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
        clock, turns = self.context.clock, self._turns
        known = np.ascontiguousarray(archive.front.objectives).view(POINT).ravel()
        due = self._trajectories[clock.generation % turns :: turns]
        if self._explores and len(archive.front) and clock.generation % EXPLORE_EVERY == 1:
            due.append(self._explorer(archive.front, rng))
        is_first = clock.generation < turns
        iterations = []
        if self._kicks and len(archive.front) and clock.done > KICKS_FROM and clock.generation % 2:
            iterations += [self._kick(archive.front, known, rng) for _ in range(2)]  # a core each
        iterations += [self._take_turn(one, archive, known, is_first, rng) for one in due]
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
        outcomes = [self.context.thread_pool.result(part) for part in iteration.parts]
        trajectory = iteration.trajectory
        trajectory.row = join_parts([outcome.last for outcome in outcomes])
        for price in ("excess", "overload", "temperature"):
            mean = statistics.median(outcome.prices[price] for outcome in outcomes)
            first, span = self._first_prices[price], PRICE_RANGE
            trajectory.prices[price] = min(max(mean, first / span), first * span)
        if self.pool:
            for outcome in outcomes:
                self.pool.add(outcome.columns, outcome.stops)
        best = join_parts([outcome.best for outcome in outcomes])
        return stack([best, *(outcome.others for outcome in outcomes)])

    def _take_turn(
        self,
        trajectory: Trajectory,
        archive: Archive,
        known: Records,
        is_first: bool,
        rng: np.random.Generator,
    ) -> Iteration:
        context, clock, front = self.context, self.context.clock, archive.front
        weight = front_weight(archive.best) * trajectory.ratio * rng.lognormal(sigma=JITTER)
        surcharge = SURCHARGE * self._optional_share * max(1 - clock.done / SURCHARGE_UNTIL, 0)
        trajectory.prices["weight"] = weight
        trajectory.prices["surcharge"] = surcharge * (FIRST_SURCHARGE if is_first else 1)
        stride, trajectory.done = clock.done - trajectory.done, clock.done
        is_tight = self._is_tight(front)
        may_return = len(front) and clock.done > RETURNS_FROM and not is_tight
        if may_return and rng.random() < RETURNS * stride:
            trajectory.row = front.rows[front.best_at(weight)]
        cooled = cooling.lingering(clock.done, context.orders) if self._is_plain else clock.done
        effort = Effort(
            shakes=max(round(self._turn_length * context.orders), FEWEST_SHAKES),
            acceptance=cooling.acceptance(cooled, self._expected_shakes(trajectory), is_tight),
            polish=is_first,
            alarm=clock.alarm,
            infeasibility=cooling.infeasibility(is_tight),
            repricing=self._repricing(trajectory),
            further=TIGHT_FURTHER if is_tight else 0,
        )
        trajectory.shakes += effort.shakes
        return self._start(trajectory, effort, known, rng)

    def _repricing(self, trajectory: Trajectory) -> float:
        """With vehicle types, prices that keep their first pace make better plans."""
        if not self._is_plain:
            return 1.0
        return cooling.repricing(trajectory.shakes * min(PART_ORDERS / self.context.orders, 1))

    def _is_tight(self, front: Population) -> bool:
        """Whether to search as for a fleet of which even the cheapest plan needs every vehicle."""
        if self._in_parts or not self._is_plain:
            return False
        if not len(front):
            return True
        is_full = count_routes(front.rows[:1])[0] == self.context.fleet
        return bool(is_full and self.context.clock.done < TIGHT_UNTIL)

    def _expected_shakes(self, trajectory: Trajectory) -> float:
        """For each order in the whole run, at the pace so far. A small plan always has enough."""
        if not self._in_parts:
            return cooling.LONG_RUN
        passed = max(trajectory.done - self._began, SHORTEST_SAMPLE)
        return trajectory.shakes / self.context.orders * (1 - self._began) / passed

    def _kick(self, front: Population, known: Records, rng: np.random.Generator) -> Iteration:
        """A short annealing from the best plan at some trajectory's weight, once it is kicked."""
        context = self.context
        prices = self._trajectories[rng.integers(len(self._trajectories))].prices.copy()
        prices["surcharge"] = 0.0
        row = kicked(front.rows[front.best_at(prices["weight"])], context.tables, rng)
        effort = Effort(KICK_SHAKES * context.orders, WARM, False, context.clock.alarm)
        return self._start(Trajectory(row, 0.0, prices), effort, known, rng)

    def _explorer(self, front: Population, rng: np.random.Generator) -> Trajectory:
        """One turn at any weight, from the best plan there."""
        ratio = rng.choice(RATIOS[RATIOS > 0])
        row = front.rows[front.best_at(front_weight(front) * ratio)]
        return Trajectory(row, ratio, self._trajectories[0].prices.copy())

    def _descend(
        self, row: Ints, prices: Record, shakes: int, known: Records, rng: np.random.Generator
    ) -> Iteration:
        """An iteration that never goes uphill."""
        effort = Effort(shakes, 0.0, True, self.context.clock.alarm)
        return self._start(Trajectory(row, 0.0, prices.copy()), effort, known, rng)

    def _start(
        self, trajectory: Trajectory, effort: Effort, known: Records, rng: np.random.Generator
    ) -> Iteration:
        """The parts share the shakes."""
        context, jobs = self.context, []
        parts = cut_into_parts(trajectory.row, context.neighbours.related, context.tables, rng)
        seen = trajectory.seen if self.pool and len(parts) == 1 else trajectory.seen[:0]
        for part, stream in zip(parts, streams(rng, len(parts)), strict=True):
            share = effort._replace(shakes=effort.shakes * part.orders // context.orders)
            job = Job(part, trajectory.prices.copy(), share, known, seen, stream)
            jobs.append(context.thread_pool.submit("vns", self._vns.improve, job))
        self.shakes += effort.shakes
        return Iteration(trajectory, jobs)
