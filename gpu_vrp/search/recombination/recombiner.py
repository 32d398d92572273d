"""Recombination: new plans from pooled routes, by weight or at a required freshness.

One job at a time runs beside the generations.
"""

import math
from collections import deque
from concurrent.futures import Future
from itertools import cycle
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.population import EMPTY, Population, score, score_alone
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import count_routes, decode, encode, giant_tours, marked, stack, trips_of
from gpu_vrp.model.tables import Tables, as_fleet
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import MOST_PLANS
from gpu_vrp.search.recombination.partitioning import Columns, Program, solve_program
from gpu_vrp.search.recombination.pool import Pool, Routes
from gpu_vrp.search.weights import front_weight

FIRST_AT = 0.2  # of the run: the pool holds little of worth before
LAG = 16  # generations until a job's plan is awaited, where the run must repeat
SHARE = 0.2  # of the work so far, at most, where only time limits the run
PATIENCE = 0.8  # that share shrinks by this factor with each miss in a row
LARGEST = 400  # orders; beyond this the same time does more in VNS
LONGEST = 20  # stops a route, on average; longer ones seldom fit together in a new way
LEFT_OUT, SURPLUS = -1, -2  # in place of a vehicle type; the latter for a route beyond the fleet
# A fleet's relaxation is weak, and its days are long columns. So its jobs start later, and are few.
FLEET_FIRST_AT = 0.6
FLEET_PAUSE = 0.1  # of the run, after a job that gained nothing
FLEET_LARGEST = 200
BREACH = 10.0  # times a plan's cost: the fine on each of its routes that breaks a limit
SCALE = 1e4  # of the known plan's value, to suit the solver's absolute tolerances

# What the jobs aim at in turn: a weight's ratio (see weights.py), or None for the largest hole.
AIMS = (0, 1.1, 0.3, 3.5, 0, 0.6, 2, 12, None, 0, 0.12, 7, 1e5, None)


class Request(NamedTuple):
    row: Ints  # the plan to beat
    weight: float
    most_loss: float = math.inf


def is_worthwhile(context: Context) -> bool:
    return context.orders <= (LARGEST if context.tables.types is None else FLEET_LARGEST)


class Recombiner:
    def __init__(self, context: Context):
        self.context, self.pool = context, Pool()
        self._aims = cycle(AIMS)
        self._holes_tried: deque[float] = deque(maxlen=MOST_PLANS)
        self._job: Future[Population] | None = None
        self._due, self._misses, self._has_fleet = 0, 0, context.tables.types is not None
        self._next_at = FLEET_FIRST_AT if self._has_fleet else FIRST_AT

    def advance(self, front: Population, rng: np.random.Generator) -> Population:
        """The plan of the job that ends now, if any. The next job starts when its turn has come.

        Until a plan is feasible, `front` is the least violating one.
        """
        clock, thread_pool = self.context.clock, self.context.thread_pool
        repeatable = self.context.settings.generations is not None
        if self._job:
            if not (clock.generation >= self._due if repeatable else self._job.done()):
                return EMPTY
            return self.finish()
        share = SHARE * PATIENCE**self._misses
        affordable = repeatable or thread_pool.share_of("recombination") <= share
        if clock.done >= self._next_at and affordable and self._has_short_routes(front):
            job = (self.context, self.pool.routes(), self._next_request(front, rng))
            self._job = thread_pool.submit("recombination", recombine, *job)
            self._due = clock.generation + LAG
        return EMPTY

    def finish(self) -> Population:
        job, self._job = self._job, None
        found = self.context.thread_pool.result(job) if job else EMPTY
        self._misses = 0 if len(found) else self._misses + 1
        if self._has_fleet and not len(found):
            self._next_at = self.context.clock.done + FLEET_PAUSE
        return found

    def _has_short_routes(self, front: Population) -> bool:
        return bool(count_routes(front.rows).max(initial=0) * LONGEST >= self.context.orders)

    def _next_request(self, front: Population, rng: np.random.Generator) -> Request:
        ratio = next(self._aims)
        if ratio is None:
            for hole in np.argsort(np.diff(front.cost) * np.diff(front.loss), kind="stable"):
                if (loss := front.loss[hole : hole + 2].mean()) not in self._holes_tried:
                    self._holes_tried.append(loss)
                    return Request(front.rows[hole + 1], 0.0, loss)
        weight = front_weight(front) * (ratio or 0) * rng.lognormal(sigma=0.2)
        return Request(front.rows[front.best_at(weight)], weight)


def recombine(context: Context, pooled: Routes, request: Request) -> Population:
    """A plan that beats the request's, if one is found."""
    tables = as_fleet(context.exact.tables)
    own, left_out = _routes_of(context.exact, request.row), _left_out(tables)
    routes = Routes._make(map(np.concatenate, zip(own, left_out, pooled, strict=True)))
    is_known = np.append(np.ones(len(own.sizes), bool), ~np.isin(left_out.stops, request.row))
    known, values = np.flatnonzero(is_known), routes.cost + request.weight * routes.loss
    if values[known].sum() <= 0:
        return EMPTY
    program = _program(tables, routes, values, known, request.most_loss)
    choice = solve_program(program, lambda: context.clock.expired)
    if choice is None or SURPLUS in routes.kinds[choice]:
        return EMPTY
    ends, choice = np.cumsum(routes.sizes), choice[routes.kinds[choice] != LEFT_OUT]
    days = [routes.stops[ends[i] - routes.sizes[i] : ends[i]].tolist() for i in choice]
    if context.exact.tables.types is not None:
        days = list(map(marked, routes.kinds[choice].tolist(), days))
    return score(context.exact, stack([encode(days), EMPTY.rows]))


def _routes_of(backend: Backend, row: Ints) -> Routes:
    days = decode(row)
    rows = stack([*(encode([day]) for day in days), EMPTY.rows])
    scored, sizes = score_alone(backend, rows), np.count_nonzero(rows > 0, axis=1)
    stops = giant_tours(row[None], backend.orders)[0, : sizes.sum()]
    kinds = np.array([trips_of(day)[0] for day in days], int)
    for kind, count in enumerate(as_fleet(backend.tables).types["fleet"]):
        kinds[np.flatnonzero(kinds == kind)[count:]] = SURPLUS
    fines = BREACH * scored.cost.sum() * ((scored.violation > 0) | (kinds == SURPLUS))
    return Routes(stops, sizes, scored.cost + fines, scored.loss, kinds)


def _left_out(tables: Tables) -> Routes:
    """Leaving an order out is a route that needs no vehicle."""
    orders = np.flatnonzero(tables.nodes["optional"]).astype(np.int32)
    nodes, ones = tables.nodes[orders], np.ones(len(orders), int)
    return Routes(orders, ones, nodes["skip_cost"], nodes["share"], LEFT_OUT * ones)


def _program(
    tables: Tables, routes: Routes, values: Floats, known: Ints, most_loss: float
) -> Program:
    """The constraints: none in the depot's place, each order once, the types, and the loss."""
    nodes, counts = len(tables.nodes), tables.types["fleet"]
    vehicles = np.where(routes.kinds < 0, 0, nodes + routes.kinds)
    starts = np.append(0, np.cumsum(routes.sizes + 1))
    entries = np.insert(np.abs(routes.stops), np.cumsum(routes.sizes) - routes.sizes, vehicles)
    columns = Columns(starts, entries.astype(np.intp), np.ones(len(entries)))
    lower = np.concatenate([[0], np.ones(nodes - 1), np.zeros(len(counts))])
    upper = np.concatenate([[math.inf], np.ones(nodes - 1), counts])
    if most_loss < math.inf:
        columns = Columns(
            starts + np.arange(len(starts)),
            np.insert(columns.constraints, starts[1:], len(lower)),
            np.insert(columns.coefficients, starts[1:], routes.loss * (SCALE / most_loss)),
        )
        lower, upper = np.append(lower, 0), np.append(upper, SCALE)
    return Program(columns, values * (SCALE / values[known].sum()), lower, upper, known)
