"""A plan as people read it: its schedule, its cost breakdown and the limits that it breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from gpu_vrp.backends.numpy.day_rules import end_day
from gpu_vrp.backends.numpy.driving import Driven, Settled, drive
from gpu_vrp.backends.numpy.timetable import OF_A_DAY, Breach, breaches, real_times
from gpu_vrp.fleet import ONLY_TYPE
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.rows import day_of, encode
from gpu_vrp.model.straight_lines import Roads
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
    "unserved",
]
PROMISES = ("late", "stale", "unserved")  # the limits that concern a customer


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

    @property
    def duration(self) -> float:
        return self.home - self.departure


@dataclass(frozen=True)
class Absence:
    """A vehicle that cannot leave its depot."""

    vehicle_type: str
    vehicle: int
    until: float | None = None  # None if it is lost for the day


@dataclass(frozen=True)
class Change:
    """How a vehicle's day differs from the one that its driver was given. Orders are ids."""

    vehicle_type: str
    vehicle: int
    gains: tuple[str, ...]
    loses: tuple[str, ...]
    cancelled: tuple[str, ...]
    reordered: bool  # whether the orders that it keeps come in another sequence, or on other trips
    old_departures: tuple[float, ...]
    old_home: float | None  # None if it had no work


@dataclass(frozen=True)
class Replanning:
    """What a plan that was made under way knows beside its routes."""

    now: float
    absences: tuple[Absence, ...]
    changes: tuple[Change, ...]
    ring: tuple[str, ...]  # the orders whose promise is not kept, and that are still to be served
    change_cost: float  # the part of the penalty that the changes make


@dataclass(frozen=True)
class Plan:
    """Routes that serve every order but the skipped ones, timed and scored in float64."""

    cost: float
    freshness: float
    breakdown: Breakdown
    routes: tuple[Route, ...] = field(repr=False)  # each vehicle's trips follow one another
    violations: tuple[Violation, ...] = ()
    skipped: tuple[str, ...] = ()  # the ids of the optional orders that are left out
    replanning: Replanning | None = field(default=None, repr=False)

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


def schedule(problem: Problem, plans: Sequence[Sequence[Sequence[int]]]) -> list[Plan]:
    """Time and score plans in float64. Each has a list for each vehicle, as a row has them."""
    numbers: dict[tuple[int, ...], int] = {}
    used = [[numbers.setdefault(tuple(d), len(numbers)) for d in plan if len(d)] for plan in plans]
    days = _Days(problem, tables_of(problem), list(numbers))
    return [days.plan(chosen) for chosen in used]


class SettledDay(NamedTuple):
    """A vehicle's part of a row, with each trip's departure and its last node, or ANYWHERE."""

    entries: tuple[int, ...]
    departures: tuple[float, ...]
    destinations: tuple[int, ...]


def schedule_settled(
    problem: Problem, plans: Sequence[Sequence[SettledDay]], travel: Roads
) -> list[Plan]:
    """The same for days under way. `travel` stands for that of the problem's tables."""
    numbers: dict[SettledDay, int] = {}
    used = [[numbers.setdefault(day, len(numbers)) for day in plan] for plan in plans]
    settled = Settled(
        np.array([time for day in numbers for time in day.departures], float),
        np.array([node for day in numbers for node in day.destinations], np.intp),
    )
    tables = tables_of(problem)._replace(travel=travel)
    days = _Days(problem, tables, [day.entries for day in numbers], settled)
    return [days.plan(chosen) for chosen in used]


class _Days:
    """Vehicles' days, each driven once however many plans hold it."""

    def __init__(
        self,
        problem: Problem,
        tables: Tables,
        days: Sequence[Sequence[int]],
        settled: Settled | None = None,
    ):
        self._problem, self._tables = problem, as_fleet(tables)
        driven = drive(self._tables, encode(days)[np.newaxis], settled)
        terms, kinds = driven.days.terms, driven.days.kind
        fixed = self._tables.types["fixed_cost"][kinds]
        transport = terms.transport + end_day(self._tables, driven.days).wage
        self._totals = np.array([fixed, transport, terms.damage, terms.penalty, terms.loss]).T
        self._kinds = kinds.tolist()
        self._bounds = [0, *(np.flatnonzero(driven.roster.ends_day) + 1).tolist()]  # of their trips
        self._trips = _route_fields(problem, self._tables, driven)
        self._breaches: dict[int, list[Breach]] = {}
        for breach in breaches(problem, self._tables, driven):
            self._breaches.setdefault(breach.trip, []).append(breach)
        self._routes: dict[tuple[int, int], Route] = {}  # by trip and vehicle

    def plan(self, days: list[int]) -> Plan:
        routes: list[Route] = []
        violations, used = [], [0] * len(self._problem.types)
        for day in days:
            vehicle = used[self._kinds[day]] = used[self._kinds[day]] + 1
            for trip in range(self._bounds[day], self._bounds[day + 1]):
                routes.append(self._routes.get((trip, vehicle)) or self._route(trip, vehicle))
                if trip in self._breaches:
                    violations += [self._violation(b, routes) for b in self._breaches[trip]]
        violations += [
            Violation("fleet", vehicles - kind.count, vehicle_type=kind.name)
            for kind, vehicles in zip(self._problem.types, used, strict=True)
            if vehicles > kind.count
        ]

        fixed, transport, damage, penalty, loss = self._totals[days].sum(axis=0).tolist()
        skipped = self._left_out(routes) if self._problem.has_fleet else []
        if skipped:
            penalty += float(self._tables.nodes["skip_cost"][skipped].sum())
            loss += float(self._tables.nodes["share"][skipped].sum())
        breakdown = Breakdown(fixed, transport, damage, penalty)
        return Plan(
            cost=sum(breakdown),
            freshness=1 - loss / float(self._tables.rules["total_share"]),
            breakdown=breakdown,
            routes=tuple(routes),
            violations=tuple(violations),
            skipped=tuple(self._problem.ids[order] for order in skipped),
        )

    def _route(self, trip: int, vehicle: int) -> Route:
        """Made past the frozen class's constructor, which would double the time of `schedule`."""
        route = self._routes[trip, vehicle] = object.__new__(Route)
        object.__setattr__(route, "__dict__", dict(self._trips[trip], vehicle=vehicle))
        return route

    def _violation(self, breach: Breach, routes: list[Route]) -> Violation:
        """Of the last of the routes."""
        route, order = routes[-1], None if breach.node is None else self._problem.ids[breach.node]
        trip = None if breach.limit in OF_A_DAY else route.trip
        where = (len(routes), order, route.vehicle_type, route.vehicle, trip, breach.load)
        return Violation(breach.limit, breach.amount, *where)

    def _left_out(self, routes: list[Route]) -> list[int]:
        served = {stop.node for route in routes for stop in route.stops}
        optional = np.flatnonzero(self._tables.nodes["optional"]).tolist()
        return [order for order in optional if order not in served]


def _route_fields(problem: Problem, tables: Tables, driven: Driven) -> list[dict[str, Any]]:
    """Of each trip. Its vehicle's number depends on the plan."""
    roster, times = driven.roster, real_times(tables, driven)
    stops, kinds = _stops(problem, driven, times.start), driven.before.kind
    distance = driven.after.terms.distance - driven.before.terms.distance
    columns = (
        times.departure,
        times.home,
        distance,
        driven.trips.walk.load,
        roster.first,
        roster.last,
        kinds,
        roster.number,
        tables.types["depot"][kinds],
        driven.destinations,
    )
    names = [kind.name for kind in problem.types]
    return [
        {
            "departure": departure,
            "home": home,
            "distance": distance,
            "load": load,
            "stops": stops[first : last + 1],
            "vehicle_type": names[kind],
            "vehicle": 0,
            "trip": number + 1,
            "origin": depot,
            "destination": None if end == ANYWHERE else end,
        }
        for departure, home, distance, load, first, last, kind, number, depot, end in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]


def _stops(problem: Problem, driven: Driven, start: Floats) -> tuple[Stop, ...]:
    nodes, visits = driven.roster.orders.tolist(), driven.visits
    columns = (start - visits.early, start, visits.early, visits.late, 1 - visits.spoiled)
    ids = [problem.ids[node] for node in nodes]
    fields = zip(nodes, ids, *(column.tolist() for column in columns), strict=True)
    return tuple(map(tuple.__new__, repeat(Stop), fields))  # Stop._make, in half the time
