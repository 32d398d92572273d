"""A plan as people read it: its schedule, its cost breakdown and the limits that it breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np

from gpu_vrp.backends.numpy.day_rules import end_day
from gpu_vrp.backends.numpy.driving import Driven, drive
from gpu_vrp.backends.numpy.timetable import OF_A_DAY, breaches, destinations, real_times
from gpu_vrp.fleet import ONLY_TYPE
from gpu_vrp.model.rows import day_of, encode
from gpu_vrp.model.tables import ANYWHERE, Tables, as_fleet, tables_of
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


class _Day(NamedTuple):
    """One vehicle's day, which many plans may hold."""

    kind: int
    totals: list[float]  # the Breakdown's terms, and the loss of freshness
    routes: dict[int, list[Route]]  # its trips, by the number that the vehicle has in some plan
    violations: list[Violation]  # their `route` counts within the day


def schedule(problem: Problem, plans: Sequence[Sequence[Sequence[int]]]) -> list[Plan]:
    """Time and score plans in float64. Each has a list for each vehicle, as a row has them."""
    used = [[tuple(day) for day in plan if len(day)] for plan in plans]
    distinct = list(dict.fromkeys(chain.from_iterable(used)))
    tables = as_fleet(tables_of(problem))
    driven = drive(tables, encode(distinct)[np.newaxis])
    days = dict(zip(distinct, _days(problem, tables, driven), strict=True))
    return [_assemble(problem, tables, [days[day] for day in plan]) for plan in used]


def _days(problem: Problem, tables: Tables, driven: Driven) -> list[_Day]:
    kinds, terms = driven.days.kind, driven.days.terms
    transport = terms.transport + end_day(tables, driven.days).wage
    totals = (tables.types["fixed_cost"][kinds], transport, terms.damage, terms.penalty, terms.loss)
    days = [
        _Day(kind, sums, {1: []}, [])
        for kind, sums in zip(kinds.tolist(), np.transpose(totals).tolist(), strict=True)
    ]
    day_of_trip, routes = driven.roster.day.tolist(), _routes(problem, tables, driven)
    for day, route in zip(day_of_trip, routes, strict=True):
        days[day].routes[1].append(route)
    for trip, limit, amount, node, load in breaches(problem, tables, driven):
        route, order = routes[trip], None if node is None else problem.ids[node]
        own_trip = None if limit in OF_A_DAY else route.trip
        days[day_of_trip[trip]].violations.append(
            Violation(limit, amount, route.trip, order, route.vehicle_type, 1, own_trip, load)
        )
    return days


def _routes(problem: Problem, tables: Tables, driven: Driven) -> list[Route]:
    """Each trip, as if its vehicle were the first of its type."""
    roster, visits, times = driven.roster, driven.visits, real_times(tables, driven)
    nodes, kinds = roster.orders.tolist(), driven.before.kind
    columns = (
        times.start - visits.early,
        times.start,
        visits.early,
        visits.late,
        1 - visits.spoiled,
    )
    ids = [problem.ids[node] for node in nodes]
    stops = tuple(map(Stop, nodes, ids, *(column.tolist() for column in columns)))
    fields = (
        times.departure.tolist(),
        times.home.tolist(),
        (driven.after.terms.distance - driven.before.terms.distance).tolist(),
        driven.trips.walk.load.tolist(),
        [stops[first : last + 1] for first, last in np.c_[roster.first, roster.last].tolist()],
        [problem.types[kind].name for kind in kinds.tolist()],
        [1] * len(kinds),
        (roster.number + 1).tolist(),
        tables.types["depot"][kinds].tolist(),
        [None if end == ANYWHERE else end for end in destinations(tables, driven).tolist()],
    )
    return list(map(Route, *fields))


def _assemble(problem: Problem, tables: Tables, days: list[_Day]) -> Plan:
    routes: list[Route] = []
    violations, used = [], [0] * len(problem.types)
    for day in days:
        vehicle = used[day.kind] = used[day.kind] + 1
        for found in day.violations:
            violations.append(
                found._replace(route=len(routes) + (found.route or 0), vehicle=vehicle)
            )
        if vehicle not in day.routes:
            day.routes[vehicle] = [_driven_by(vehicle, route) for route in day.routes[1]]
        routes += day.routes[vehicle]
    violations += [
        Violation("fleet", vehicles - kind.count, vehicle_type=kind.name)
        for kind, vehicles in zip(problem.types, used, strict=True)
        if vehicles > kind.count
    ]

    skipped = _left_out(tables, routes) if problem.has_fleet else []
    skips = [[0, 0, 0, float(o["skip_cost"]), float(o["share"])] for o in tables.nodes[skipped]]
    *terms, loss = map(sum, zip([0.0] * 5, *(day.totals for day in days), *skips, strict=True))
    return Plan(
        cost=sum(terms),
        freshness=1 - loss / float(tables.rules["total_share"]),
        breakdown=Breakdown(*terms),
        routes=tuple(routes),
        violations=tuple(violations),
        skipped=tuple(problem.ids[order] for order in skipped),
    )


def _driven_by(vehicle: int, route: Route) -> Route:
    """As `replace`, in a fifth of the time."""
    copy: Any = object.__new__(Route)
    vars(copy).update(vars(route), vehicle=vehicle)
    return copy


def _left_out(tables: Tables, routes: list[Route]) -> list[int]:
    served = {stop.node for route in routes for stop in route.stops}
    return [o for o in np.flatnonzero(tables.nodes["optional"]).tolist() if o not in served]
