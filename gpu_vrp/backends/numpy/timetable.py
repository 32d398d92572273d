"""Driven days as people read them: the real times, and each limit that is broken."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.backends.numpy.array_rules import over
from gpu_vrp.backends.numpy.day_rules import end_day, is_barred, overloads, too_many, waited_before
from gpu_vrp.backends.numpy.driving import Driven
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.tables import ANYWHERE, TOLERANCE, Tables, closed_roads
from gpu_vrp.problem import Problem

OF_A_DAY = ("shift", "duration", "distance", "stops", "trips")  # limits that no one trip breaks


class Times(NamedTuple):
    departure: Floats  # (trips,)
    home: Floats
    start: Floats  # (stops,)


class Breach(NamedTuple):
    trip: int  # of the Roster; for a limit on a day, its last
    limit: Any
    amount: float
    node: int | None = None
    load: str | None = None


def real_times(tables: Tables, driven: Driven) -> Times:
    """The day's later start delays each trip by as much as the waiting before it leaves over."""
    roster, trips = driven.roster, driven.trips
    delay = over(driven.days.shift[roster.day], waited_before(tables, driven.before, trips))
    departure = trips.earliest + np.maximum(trips.walk.shift, delay)
    home = driven.after.home + over(delay, trips.walk.waited)
    return Times(departure, home, departure[_trip_of_stops(driven)] + driven.visits.age)


def breaches(problem: Problem, tables: Tables, driven: Driven) -> list[Breach]:
    """By trip."""
    closed = list(_closed_roads(problem, tables, driven))
    timed = np.ones(len(driven.days.kind), bool)  # times mean nothing if a day cannot be driven
    timed[driven.roster.day[[breach.trip for breach in closed]]] = False
    found = [
        *closed,
        *_at_stops(tables, driven, timed),
        *_at_depots(problem, tables, driven, timed),
        *_of_loads(problem, tables, driven),
        *_of_days(tables, driven, timed),
    ]
    return sorted(found, key=lambda breach: breach.trip)


def _trip_of_stops(driven: Driven) -> Ints:
    first, last = driven.roster.first, driven.roster.last
    return np.repeat(np.arange(len(first)), last - first + 1)


def _closed_roads(problem: Problem, tables: Tables, driven: Driven) -> Iterator[Breach]:
    roster, kinds, trip = driven.roster, driven.before.kind, _trip_of_stops(driven)
    previous = np.roll(roster.orders, 1)
    previous[roster.first] = tables.types["depot"][kinds]
    trips = np.append(trip, np.arange(len(kinds)))  # the roads to the stops, then those home
    here = np.append(previous, roster.orders[roster.last])
    there = np.append(roster.orders, driven.destinations)
    for number, kind in enumerate(problem.types):
        legs = np.flatnonzero((kinds[trips] == number) & (there != ANYWHERE))
        for leg in legs[closed_roads(kind, here[legs], there[legs])].tolist():
            yield Breach(int(trips[leg]), "closed road", 1, int(there[leg]))


def _at_stops(tables: Tables, driven: Driven, timed: Bools) -> Iterator[Breach]:
    roster, visits, trip = driven.roster, driven.visits, _trip_of_stops(driven)
    excess = np.column_stack([visits.too_early, visits.too_late, visits.too_old])
    for stop, limit in np.argwhere(excess * timed[roster.day[trip], None]).tolist():
        name, amount = ("early", "late", "stale")[limit], float(excess[stop, limit]) + TOLERANCE
        yield Breach(int(trip[stop]), name, amount, int(roster.orders[stop]))
    for stop in np.flatnonzero(is_barred(tables, driven.before.kind[trip], roster.orders)).tolist():
        yield Breach(int(trip[stop]), "skills", 1, int(roster.orders[stop]))


def _at_depots(problem: Problem, tables: Tables, driven: Driven, timed: Bools) -> Iterator[Breach]:
    roster, types, kinds = driven.roster, tables.types, driven.before.kind
    closing = np.where(roster.ends_day, types["closing"][kinds], types["depot_closing"][kinds])
    excess, ends = over(driven.after.home, closing) * timed[roster.day], driven.destinations
    for trip in np.flatnonzero(excess).tolist():
        kind: Any = problem.types[kinds[trip]]
        depot_due = np.inf if ends[trip] == ANYWHERE else problem.due[ends[trip]]
        limit = "shift" if roster.ends_day[trip] and kind.due < depot_due else "depot closing"
        yield Breach(trip, limit, float(excess[trip]) + TOLERANCE)


def _of_loads(problem: Problem, tables: Tables, driven: Driven) -> Iterator[Breach]:
    excess, names = overloads(tables, driven.before.kind, driven.trips), (None, *problem.loads)
    for trip, load in np.argwhere(excess).tolist():
        yield Breach(trip, "capacity", float(excess[trip, load]) + TOLERANCE, load=names[load])


def _of_days(tables: Tables, driven: Driven, timed: Bools) -> Iterator[Breach]:
    ending, last_trips = end_day(tables, driven.days), np.flatnonzero(driven.roster.ends_day)
    stops, trips = too_many(tables, driven.days)
    for limit, excess, tolerance in (
        ("duration", ending.too_long * timed, TOLERANCE),
        ("distance", ending.too_far * timed, TOLERANCE),
        ("stops", stops, 0),
        ("trips", trips, 0),
    ):
        for day in np.flatnonzero(excess):
            yield Breach(int(last_trips[day]), limit, float(excess[day]) + tolerance)
