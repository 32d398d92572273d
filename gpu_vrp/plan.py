"""A plan as people read it: its schedule, its cost breakdown and the limits that it breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from gpu_vrp.backends.numpy.array_rules import (
    Return,
    Visit,
    Walk,
    depart,
    extend,
    overload,
    road,
    turn_back,
)
from gpu_vrp.fleet import ONLY_TYPE
from gpu_vrp.model.rows import day_of
from gpu_vrp.model.tables import TOLERANCE, closed_roads, tables_of
from gpu_vrp.problem import Problem

Limit = Literal[
    "early",
    "late",
    "stale",
    "skills",
    "closed road",
    "depot closing",
    "capacity",
    "shift",
    "duration",
    "distance",
    "stops",
    "trips",
    "fleet",
]


class Stop(NamedTuple):
    node: int  # its row in the Problem's arrays
    id: str
    arrival: float
    start: float
    early: float  # how long the vehicle waits
    late: float
    freshness: float


class Breakdown(NamedTuple):
    fixed: float
    transport: float
    damage: float
    penalty: float


class Violation(NamedTuple):
    limit: Limit
    amount: float  # beyond the limit, in its own unit
    route: int | None = None  # its place in Plan.routes from 1; for a whole day, the last trip's
    order: str | None = None  # an id; for a closed road, where that road leads
    vehicle_type: str | None = None
    vehicle: int | None = None
    trip: int | None = None  # None for a limit on the whole day
    load: str | None = None  # for the capacity of a load other than the demand


@dataclass(frozen=True)
class Route:
    """One trip of a vehicle."""

    departure: float
    home: float  # when the vehicle is back; if it ends anywhere, when its last stop is served
    distance: float
    load: float  # the demand on board when it leaves
    stops: tuple[Stop, ...]
    vehicle_type: str = ONLY_TYPE
    vehicle: int = 0  # from 1 within its type. Given 0, a Plan counts a vehicle for each route.
    trip: int = 1
    origin: int = 0  # the node of its depot
    destination: int | None = 0  # the node where it ends, or None for anywhere


@dataclass(frozen=True)
class Plan:
    """Routes that serve every order but the skipped ones, timed and scored in float64."""

    cost: float
    freshness: float
    breakdown: Breakdown
    routes: tuple[Route, ...] = field(repr=False)  # each vehicle's trips follow one another
    violations: tuple[Violation, ...] = ()
    skipped: tuple[str, ...] = ()  # the ids of the optional orders that are left out

    def __post_init__(self) -> None:
        """A stored plan may know no vehicles."""
        if self.routes and not self.routes[0].vehicle:
            numbered = enumerate(self.routes, start=1)
            vars(self)["routes"] = tuple(replace(route, vehicle=k) for k, route in numbered)
            vars(self)["violations"] = tuple(
                v._replace(vehicle_type=ONLY_TYPE, vehicle=v.route, trip=v.route and 1)
                for v in self.violations
            )

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def feasible(self) -> bool:
        return not self.violations


def days_of(problem: Problem, plan: Plan) -> list[list[int]]:
    """A plan of this problem as `schedule` and `encode` take it: a list for each vehicle."""
    if not problem.has_fleet:
        return [[stop.node for stop in route.stops] for route in plan.routes]
    days: dict[tuple[str, int], list[list[int]]] = {}
    for route in plan.routes:
        trips = days.setdefault((route.vehicle_type, route.vehicle), [])
        trips.append([stop.node for stop in route.stops])
    names = [kind.name for kind in problem.types]
    return [day_of(names.index(name), trips) for (name, _), trips in days.items()]


class _Driven(NamedTuple):
    """One route, with what it adds to its plan."""

    route: Route
    transport: float
    damage: float
    penalty: float
    loss: float
    violations: list[Violation]


def schedule(problem: Problem, plans: Sequence[Sequence[Sequence[int]]]) -> list[Plan]:
    """Time and score plans in float64. Each is a list of routes of node numbers."""
    used = [[tuple(route) for route in plan if len(route)] for plan in plans]
    by_length: dict[int, list[tuple[int, ...]]] = {}
    for route in dict.fromkeys(route for plan in used for route in plan):
        by_length.setdefault(len(route), []).append(route)
    driven = {
        route: result
        for routes in by_length.values()
        for route, result in zip(routes, _drive(problem, np.array(routes)), strict=True)
    }
    return [_assemble(problem, [driven[route] for route in plan]) for plan in used]


def _assemble(problem: Problem, routes: list[_Driven]) -> Plan:
    breakdown = Breakdown(
        fixed=problem.fixed_cost * len(routes),
        transport=sum(r.transport for r in routes),
        damage=sum(r.damage for r in routes),
        penalty=sum(r.penalty for r in routes),
    )
    violations = [
        violation._replace(route=number)
        for number, driven in enumerate(routes, start=1)
        for violation in driven.violations
    ]
    if len(routes) > problem.fleet:
        violations.append(Violation("fleet", len(routes) - problem.fleet))
    loss = sum(r.loss for r in routes) / float(tables_of(problem).rules["total_share"])
    return Plan(
        sum(breakdown), 1 - loss, breakdown, tuple(r.route for r in routes), tuple(violations)
    )


def _drive(problem: Problem, routes: np.ndarray) -> Iterator[_Driven]:
    """Walk routes of one length, (routes, stops), side by side."""
    tables = tables_of(problem)
    path = np.pad(routes, ((0, 0), (1, 1)))
    walk, visits = depart(tables.rules, len(routes)), []
    for here, there in zip(path.T, routes.T, strict=False):
        walk, step = extend(tables.rules, walk, road(tables, here, there), tables.nodes[there])
        visits.append(step)
    served = Visit(*np.transpose(visits, (1, 2, 0)))  # each field: (routes, stops)
    back = turn_back(tables.rules, walk, road(tables, routes[:, -1], 0))

    departure = tables.rules["opening"] + walk.shift
    start = departure[:, None] + served.age
    columns = (start - served.early, start, served.early, served.late, 1 - served.spoiled)
    nodes = routes.ravel().tolist()
    ids = [problem.ids[node] for node in nodes]
    stops = map(Stop, nodes, ids, *(column.ravel().tolist() for column in columns))
    totals = (
        departure,
        back.home,
        tables.distance[path[:, :-1], path[:, 1:]].sum(axis=1),
        walk.load,
        served.transport.sum(axis=1) + back.transport,
        served.damage.sum(axis=1),
        served.penalty.sum(axis=1),
        served.loss.sum(axis=1),
    )
    rows = zip(
        np.transpose(totals).tolist(), _violations(problem, path, served, walk, back), strict=True
    )
    for (leaves, home, distance, load, transport, damage, penalty, loss), violations in rows:
        route = Route(leaves, home, distance, load, tuple(islice(stops, routes.shape[1])))
        yield _Driven(route, transport, damage, penalty, loss, violations)


def _violations(
    problem: Problem, path: np.ndarray, served: Visit, walk: Walk, back: Return
) -> list[list[Violation]]:
    tables = tables_of(problem)
    found: list[list[Violation]] = [[] for _ in path]
    closed = closed_roads(problem, path[:, :-1], path[:, 1:])
    for route, leg in np.argwhere(closed):
        found[route].append(Violation("closed road", 1, order=problem.ids[path[route, leg + 1]]))

    timed = closed.sum(axis=1) == 0  # times mean nothing on a route that cannot be driven
    at_stop: tuple[Limit, ...] = ("early", "late", "stale")
    excess = np.stack([served.too_early, served.too_late, served.too_old], axis=2)
    for route, stop, kind in np.argwhere(excess * timed[:, None, None]):
        amount = float(excess[route, stop, kind]) + TOLERANCE
        order = problem.ids[path[route, stop + 1]]
        found[route].append(Violation(at_stop[kind], amount, order=order))

    at_home: tuple[Limit, ...] = ("depot closing", "capacity")
    excess = np.stack([back.overtime * timed, overload(tables.rules, walk)], axis=1)
    for route, kind in np.argwhere(excess):
        found[route].append(Violation(at_home[kind], float(excess[route, kind]) + TOLERANCE))
    return found
