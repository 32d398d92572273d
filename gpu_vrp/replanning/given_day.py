"""The day that each driver was given, with its times, as if nothing had happened since."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import ANYWHERE
from gpu_vrp.model.rows import day_of
from gpu_vrp.model.wording import first_few
from gpu_vrp.plan import schedule
from gpu_vrp.problem import Problem
from gpu_vrp.writing.own_plans.matching import (
    OwnPlan,
    TripTimes,
    WrittenDay,
    trips_in,
    type_named,
    vehicle_numbers,
)

_WITHIN = 0.499  # of a file's rounding: times this near to a written one are shown as it


class Trip(NamedTuple):
    orders: list[int]
    departure: float
    arrivals: list[float]
    leaves: list[float]  # when each stop is served
    end: int | None  # a depot, or None where it ends at its last stop
    home: float


class GivenDay(NamedTuple):
    kind: int
    number: int  # within its type
    label: str  # what the file calls it
    trips: list[Trip]
    cancelled: list[str]
    absent_until: float  # by an earlier re-planning; infinite if it is lost
    empty_run: tuple[float, float] | None  # its start and end, if all its orders are cancelled
    is_timed: bool  # whether the file has each of its departures

    @property
    def orders(self) -> list[int]:
        return [order for trip in self.trips for order in trip.orders]


def given_days(problem: Problem, plan: OwnPlan, now: float) -> list[GivenDay]:
    """A file's times count. Where it has none, those of the model's rules do."""
    _check(problem, plan)
    kinds = [type_named(problem, day.kind) or 0 for day in plan.written]
    numbers = vehicle_numbers([(k, d.vehicle) for k, d in zip(kinds, plan.written, strict=True)])
    trips = [trips_in(day, problem, plan.nodes) for day in plan.written]
    days = [day_of(k, [t for _, t in own]) for k, own in zip(kinds, trips, strict=True)]
    by_rule = {r.stops[0].node: r.departure for r in schedule(problem, [days])[0].routes}
    given = []
    for written, kind, number, own in zip(plan.written, kinds, numbers, trips, strict=True):
        ids = [id for trip in written.trips.values() for id in trip]
        given.append(
            GivenDay(
                kind=kind,
                number=number,
                label=written.vehicle,
                trips=_timed(problem, kind, written, own, plan.nodes, by_rule),
                cancelled=[id for id in ids if id not in plan.nodes],
                absent_until=written.absent_until,
                empty_run=_empty_run(written, {label for label, _ in own}, now),
                is_timed=all(_times(written, label).departure is not None for label, _ in own),
            )
        )
    return given


def _check(problem: Problem, plan: OwnPlan) -> None:
    if unknown := [day.kind for day in plan.written if type_named(problem, day.kind) is None]:
        fault = f"the unknown vehicle type {unknown[0]}" if unknown[0] else "no vehicle types"
        raise InputError(
            f"The plan has {fault}. Use {first_few([kind.name for kind in problem.types])}. "
            "A vehicle that has broken down keeps its type, and is named as lost."
        )
    if plan.repeated:
        raise InputError(f"The plan visits {first_few(plan.repeated)} twice. Remove one visit.")
    if plan.unknown and not plan.routes:
        raise InputError(
            f"The plan has none of today's orders, but {first_few(plan.unknown, 5)}. "
            "Give the plan that the drivers follow."
        )
    for fault in (times.fault for day in plan.written for times in day.times.values()):
        if fault:
            raise InputError(fault)


def _times(day: WrittenDay, label: str) -> TripTimes:
    return day.times.get(label, TripTimes())


def _empty_run(day: WrittenDay, serving: set[str], now: float) -> tuple[float, float] | None:
    """A trip with only cancelled orders turns round, and takes as long back as it has been out."""
    for label, (departure, arrivals, home, *_) in day.times.items():
        is_empty = arrivals and label not in serving
        if is_empty and departure is not None and home is not None and departure < now < home:
            return departure, min(home, 2 * now - departure)
    return None


def depot_of(problem: Problem, kind: int) -> int:
    return _node(problem, problem.types[kind].depot)


def end_of(problem: Problem, kind: int) -> int | None:
    end = problem.types[kind].end
    return None if end == ANYWHERE else _node(problem, end)


def _node(problem: Problem, depot: str | None) -> int:
    return next(node for node in problem.depots if problem.ids[node] == depot)


def driving_time(kind: Any, here: int, there: int) -> float:
    """0 on a closed road, where only a file's own times can tell."""
    time = kind.distance[here, there] / kind.speed
    time = time if kind.duration is None else kind.duration[here, there]
    return float(time) if math.isfinite(time) else 0.0


def served_by(problem: Problem, order: int, arrival: float) -> float:
    return float(max(arrival, problem.ready[order]) + problem.service[order])


def _timed(
    problem: Problem,
    kind: int,
    day: WrittenDay,
    trips: Sequence[tuple[str, list[int]]],
    nodes: Mapping[str, int],
    by_rule: Mapping[int, float],
) -> list[Trip]:
    labels, timed, free = [label for label, _ in trips], [], -math.inf
    for place, (label, orders) in enumerate(trips):
        times = _times(day, label)
        if label in labels[:place]:  # a depot among its stops has split the trip
            times = times._replace(departure=None)
        if label in labels[place + 1 :]:
            times = times._replace(home=None)
        end: int | None = depot_of(problem, kind)
        if place == len(trips) - 1 and not (times.is_round and times.home is not None):
            is_cut_short = day.absent_until == math.inf and times.home is None
            end = None if is_cut_short else end_of(problem, kind)

        departure = by_rule[orders[0]]
        if times.departure is not None and not _is_near(departure, times.departure, times):
            near = _WITHIN * times.rounding
            departure = _latest_start(problem, kind, orders, times.departure - near, near)
        departure = max(departure, free)
        written = {nodes[id]: time for id, time in times.arrivals.items() if id in nodes}
        is_behind = departure > by_rule[orders[0]] + times.rounding
        trip = Trip(orders, departure, [], [], end, math.nan)
        timed.append(_driven(problem, kind, trip, times, written, is_behind))
        free = timed[-1].home
        if times.home is None or free > times.home + times.rounding:  # the next is out of date too
            free += problem.types[kind].reload_time or 0.0
    return timed


def _driven(
    problem: Problem,
    kind: int,
    trip: Trip,
    times: TripTimes,
    written: Mapping[int, float],
    is_behind: bool,
) -> Trip:
    """The trip with its times from the departure on.

    Someone who corrects one time to later leaves those after it as they were. So a van that is
    behind makes up no time, unless most legs are too short, as when the speed has been changed.
    """
    path = [depot_of(problem, kind), *trip.orders, *([] if trip.end is None else [trip.end])]
    ways = [driving_time(problem.types[kind], *leg) for leg in pairwise(path)]
    ends = [*map(written.get, trip.orders), times.home]
    starts = [times.departure]
    starts += [served_by(problem, o, written[o]) if o in written else None for o in trip.orders]
    are_short = [
        end - start < way - times.rounding
        for start, end, way in zip(starts, ends, ways, strict=False)
        if start is not None and end is not None
    ]
    may_be_stale = times.rounding > 0 and 2 * sum(are_short) <= len(are_short)

    clock, arrivals, leaves = trip.departure, [], []
    for there, way, end in zip(path[1:], ways, ends, strict=False):
        arrival = _as_written(clock, way, end, times)
        arrivals.append(max(arrival, clock + way) if is_behind and may_be_stale else arrival)
        is_behind = arrival > clock + way or arrivals[-1] > arrival
        leaves.append(clock := served_by(problem, there, arrivals[-1]))
    stops = len(trip.orders)
    home = leaves[-1] if trip.end is None else arrivals[-1]
    return trip._replace(arrivals=arrivals[:stops], leaves=leaves[:stops], home=home)


def _is_near(time: float, written: float, times: TripTimes) -> bool:
    return abs(time - written) <= times.rounding / 2 + 1e-9


def _latest_start(
    problem: Problem, kind: int, orders: list[int], earliest: float, most: float
) -> float:
    """A rounded departure must not make an order late that the true one reached just in time."""
    here, clock, waited = depot_of(problem, kind), earliest, 0.0
    for order in orders:
        arrival = clock + driving_time(problem.types[kind], here, order)
        spare = problem.due[order] - arrival
        spare = spare if spare >= 0 else spare + problem.late_tolerance[order]
        most = min(most, waited + spare) if spare >= 0 else most
        waited += max(problem.ready[order] - arrival, 0.0)
        here, clock = order, served_by(problem, order, arrival)
    return float(earliest + most)


def _as_written(leaves: float, way: float, written: float | None, times: TripTimes) -> float:
    """The arrival at a road's end. A delay is taken in whole steps of the file's rounding."""
    arrival = leaves + way
    if written is None or written < leaves - times.rounding or _is_near(arrival, written, times):
        return arrival
    if not times.rounding:
        return written
    return max(arrival + round((written - arrival) / times.rounding) * times.rounding, leaves)
