"""Plans for the rest of a day, joined to its past and scored as whole days."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import day_of
from gpu_vrp.model.tables import ANYWHERE, as_fleet, closed_roads, tables_of
from gpu_vrp.plan import (
    PROMISES,
    Absence,
    Change,
    Plan,
    Replanning,
    Route,
    SettledDay,
    Violation,
    schedule_settled,
)
from gpu_vrp.problem import Problem
from gpu_vrp.replanning.given_day import depot_of, driving_time, end_of, served_by
from gpu_vrp.replanning.remainder import Work
from gpu_vrp.replanning.situation import Situation, Vehicle
from gpu_vrp.writing.vehicles import renumbered, vehicles_of


class _DrivenRoads:
    """Reads like the tables' `travel`, but each settled leg takes as long as it really does."""

    def __init__(self, situation: Situation):
        problem = situation.problem
        tables, self._width = as_fleet(tables_of(problem)), len(problem.ids)
        self._travel, self._orders = tables.travel, problem.orders
        self._to, self._home = np.full((2, self._width), np.nan)  # by the order at either end
        self._pause = np.zeros(self._width)
        for vehicle in situation.vehicles:
            pace = tables.types[vehicle.kind]["pace"]
            for trip in vehicle.past:
                sets_off = [trip.departure, *trip.leaves[:-1]]
                self._to[trip.orders] = np.subtract(trip.arrivals, sets_off) / pace
                self._home[trip.orders[-1]] = (trip.home - trip.leaves[-1]) / pace
            if vehicle.is_out:
                self._home[vehicle.place], self._pause[vehicle.place] = np.nan, vehicle.pause / pace

    def __getitem__(self, legs: tuple[Ints, Ints]) -> Floats:
        here, there = legs[0] % self._width, legs[1]
        real = np.where((there > 0) & (there <= self._orders), self._to[there], self._home[here])
        return np.where(np.isnan(real), self._travel[legs] + self._pause[here], real)


class _Driver(NamedTuple):
    kind: int
    number: int
    work: Work


def carrying_on(situation: Situation, vehicle: Vehicle) -> Work:
    """Its day as it was given, with later trips put off until it is back."""
    problem, departures = situation.problem, []
    kind: Any = problem.types[vehicle.kind]
    depot = depot_of(problem, vehicle.kind)

    def back(here: int, clock: float, orders: list[int]) -> float:
        for order in orders:
            here, clock = order, served_by(problem, order, clock + driving_time(kind, here, order))
        return clock + driving_time(kind, here, depot) + kind.reload_time

    free = back(vehicle.place or 0, vehicle.free, vehicle.aboard) if vehicle.past else -math.inf
    for trip in vehicle.later:
        departures.append(max(trip.departure, free, vehicle.held, *problem.release[trip.orders]))
        free = back(depot, departures[-1], trip.orders)
    return Work(
        vehicle, vehicle.kind, vehicle.aboard, [t.orders for t in vehicle.later], departures
    )


def whole_days(situation: Situation, plans: Sequence[Sequence[Work]]) -> list[Plan]:
    drivers = [_drivers(situation, work) for work in plans]
    days = [[_settled(situation, driver.work) for driver in own] for own in drivers]
    past = replace(situation, problem=_with_past_roads_open(situation))
    scored = schedule_settled(past.problem, days, _DrivenRoads(past))
    return [
        _completed(situation, renumbered(plan, [driver.number for driver in own]))
        for plan, own in zip(scored, drivers, strict=True)
    ]


def _with_past_roads_open(situation: Situation) -> Problem:
    """A road may have closed since, or lead past a cancelled stop. Its length is then unknown."""
    problem = situation.problem
    closed = [
        leg
        for vehicle in situation.vehicles
        for leg in situation.legs(vehicle)
        if closed_roads(problem.types[vehicle.kind], *leg)
    ]

    def opened(owner: Any) -> dict[str, Any]:
        matrices = {key: getattr(owner, key) for key in ("distance", "duration")}
        matrices = {key: np.array(m) for key, m in matrices.items() if m is not None}
        for matrix in matrices.values():
            for leg in (leg for leg in closed if np.isinf(matrix[leg])):
                matrix[leg] = 0.0
        return matrices

    if not closed:
        return problem
    types = tuple(replace(kind, **opened(kind)) for kind in problem.vehicle_types)
    return replace(problem, vehicle_types=types, **opened(problem))


def _drivers(situation: Situation, plan: Sequence[Work]) -> list[_Driver]:
    """Those that have a stop in the whole day. The days that any could drive go where they change
    least.
    """

    def is_free(vehicle: Vehicle | None) -> bool:
        return vehicle is None or not (vehicle.past or vehicle.held > situation.now)

    own = {work.vehicle: work for work in plan}
    drivers = [
        _Driver(v.kind, v.given.number, own.get(v, Work(v, v.kind, [], [], [])))
        for v in situation.vehicles
        if v.past or (v in own and not is_free(v))
    ]
    for kind in {work.kind for work in plan}:
        days = [work for work in plan if work.kind == kind and is_free(work.vehicle)]
        known = [vehicle for vehicle in situation.vehicles if vehicle.kind == kind]
        numbers = _best_fit(days, list(filter(is_free, known)))
        taken = {vehicle.given.number for vehicle in known}
        unused = (number for number in count(1) if number not in taken)
        drivers += [_Driver(kind, numbers.get(d) or next(unused), w) for d, w in enumerate(days)]
    return sorted(drivers, key=lambda driver: driver[:2])


def _best_fit(days: Sequence[Work], vehicles: Sequence[Vehicle]) -> dict[int, int]:
    """A vehicle's number for as many days as can get one, so that the most orders keep theirs."""
    if not (days and vehicles):
        return {}
    from scipy.optimize import linear_sum_assignment

    owner = {order: place for place, v in enumerate(vehicles) for order in v.open_orders}
    shared = np.zeros((len(days), len(vehicles)))
    for day, work in enumerate(days):
        for order in (order for trip in work.trips for order in trip if order in owner):
            shared[day, owner[order]] += 1
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    return {int(day): vehicles[place].given.number for day, place in pairs}


def _settled(situation: Situation, work: Work) -> SettledDay:
    problem, past = situation.problem, work.vehicle.past if work.vehicle else []
    trips = [trip.orders for trip in past]
    if work.aboard:
        trips[-1] = trips[-1] + work.aboard
    last = end_of(problem, work.kind)
    if past and not (work.trips or (work.vehicle and work.vehicle.is_out)):
        last = past[-1].end
    ends = [depot_of(problem, work.kind)] * (len(trips) + len(work.trips) - 1)
    return SettledDay(
        tuple(day_of(work.kind, trips + work.trips)),
        (*(trip.departure for trip in past), *work.departures),
        (*ends, ANYWHERE if last is None else last),
    )


def _completed(situation: Situation, plan: Plan) -> Plan:
    """With the orders that nobody can take, and with the changes and their price."""
    problem, tables = situation.problem, tables_of(situation.problem)
    served = {stop.node: stop for route in plan.routes for stop in route.stops}
    left_out = [order for order in range(1, problem.orders + 1) if order not in served]
    unserved = [order for order in left_out if problem.skip_cost[order] == math.inf]
    violations = (
        *plan.violations,
        *(Violation("unserved", 1, order=problem.ids[o]) for o in unserved),
    )

    changes = tuple(_changes(situation, plan))
    absences = tuple(
        Absence(problem.types[v.kind].name, v.given.number, None if v.is_lost else v.held)
        for v in situation.vehicles
        if v.held > situation.now
    )
    lost = {
        (absence.vehicle_type, absence.vehicle) for absence in absences if absence.until is None
    }
    moved = sum(len(c.loses) for c in changes if (c.vehicle_type, c.vehicle) not in lost)
    fees = problem.change_cost * moved

    promised = {order for vehicle in situation.vehicles for order in vehicle.given.orders}
    broken = {violation.order for violation in violations if violation.limit in PROMISES}
    ring = [o for o, stop in served.items() if stop.id in broken and stop.start > situation.now]
    ring.sort(key=lambda order: problem.due[order])
    ring += [order for order in left_out if order in promised or problem.ids[order] in broken]
    return replace(
        plan,
        cost=plan.cost + fees,
        freshness=plan.freshness
        - float(tables.nodes["share"][unserved].sum() / tables.rules["total_share"]),
        breakdown=plan.breakdown._replace(penalty=plan.breakdown.penalty + fees),
        violations=violations,
        skipped=tuple(problem.ids[order] for order in left_out),
        replanning=Replanning(
            situation.now, absences, changes, tuple(problem.ids[o] for o in ring), fees
        ),
    )


def _changes(situation: Situation, plan: Plan) -> Iterator[Change]:
    problem = situation.problem
    names = [kind.name for kind in problem.types]
    given = {(vehicle.kind, vehicle.given.number): vehicle for vehicle in situation.vehicles}
    days = {(names.index(day[0].vehicle_type), day[0].vehicle): day for day in vehicles_of(plan)}
    noticeable = 0.5 if problem.real_units else 0.005
    for kind, number in sorted(given.keys() | days.keys()):
        vehicle, routes = given.get((kind, number)), days.get((kind, number), list[Route]())
        trips = vehicle.given.trips if vehicle else []
        old = {order: place for place, trip in enumerate(trips) for order in trip.orders}
        new = {stop.node: place for place, route in enumerate(routes) for stop in route.stops}
        change = Change(
            vehicle_type=names[kind],
            vehicle=number,
            gains=tuple(problem.ids[order] for order in new if order not in old),
            loses=tuple(problem.ids[order] for order in old if order not in new),
            cancelled=tuple(vehicle.given.cancelled) if vehicle else (),
            reordered=[s for s in old.items() if s[0] in new]
            != [s for s in new.items() if s[0] in old],
            old_departures=tuple(trip.departure for trip in trips),
            old_home=trips[-1].home if trips else None,
        )
        was = [*change.old_departures, *(trip.home for trip in trips[-1:])]
        times = [*(route.departure for route in routes), *(route.home for route in routes[-1:])]
        is_shifted = any(abs(a - b) >= noticeable for a, b in zip(was, times, strict=False))
        if change.gains or change.loses or change.cancelled or change.reordered or is_shifted:
            yield change
