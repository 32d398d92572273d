"""Drives all the days of a population side by side: the first trips, then the second, and so on."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numpy.array_rules import Visit, over
from gpu_vrp.backends.numpy.day_rules import (
    Day,
    Trip,
    destinations,
    end_day,
    end_trip,
    put,
    serve_all,
    start_day,
    start_trip,
    take,
    too_many,
)
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.rows import RELOAD, count_types, served_orders, type_mark
from gpu_vrp.model.tables import Tables


class Roster(NamedTuple):
    """The stops, trips and days of some rows, each in the rows' sequence."""

    orders: Ints  # (stops,)
    first: Ints  # (trips,): each trip's first stop,
    last: Ints  # its last stop,
    day: Ints  # its day,
    number: Ints  # its place in that day, from 0,
    ends_day: Bools  # and whether it is the last there
    row: Ints  # (days,)
    kind: Ints  # (days,)


class Settled(NamedTuple):
    """What the rules no longer decide on a day under way: (trips,)."""

    departure: Floats
    destination: Ints


class Driven(NamedTuple):
    roster: Roster
    destinations: Ints  # (trips,): a node, or ANYWHERE
    visits: Visit  # (stops,)
    trips: Trip  # (trips,): each after its last stop,
    before: Day  # its day before it,
    after: Day  # and after it
    days: Day  # (days,)


def roster_of(rows: Ints) -> Roster:
    entries = np.pad(rows.astype(np.intp), ((0, 0), (1, 1))).ravel()
    places = np.flatnonzero(entries > 0)
    previous, following = entries[places - 1], entries[places + 1]
    first, last = np.flatnonzero(previous <= 0), np.flatnonzero(following <= 0)
    begins_day = previous[first] != RELOAD
    day, first_stop = np.cumsum(begins_day) - 1, first[begins_day]
    return Roster(
        orders=entries[places],
        first=first,
        last=last,
        day=day,
        number=np.arange(len(first)) - np.flatnonzero(begins_day)[day],
        ends_day=following[last] != RELOAD,
        row=places[first_stop] // (rows.shape[1] + 2),
        kind=np.maximum(type_mark(previous[first_stop]), 0),
    )


def drive(tables: Tables, rows: Ints, settled: Settled | None = None) -> Driven:
    roster = roster_of(rows)
    ends = destinations(tables, roster.kind[roster.day], roster.ends_day)
    ends = settled.destination if settled else ends
    days = start_day(tables, roster.kind)
    before, after = take(days, roster.day), take(days, roster.day)
    trips = start_trip(tables, before, before.home)
    visits = Visit(*np.empty((len(Visit._fields), len(roster.orders))))
    for number in range(roster.number.max(initial=-1) + 1):
        these = np.flatnonzero(roster.number == number)
        day = take(days, roster.day[these])
        first, last = roster.first[these], roster.last[these]
        departure = settled.departure[these] if settled else None
        trip, stops = serve_all(tables, day, roster.orders, first, last, departure)
        ended = end_trip(tables, day, trip, roster.ends_day[these], ends[these])
        for places, stop in stops:
            put(visits, places, stop)
        put(trips, these, trip)
        put(before, these, day)
        put(after, these, ended)
        put(days, roster.day[these], ended)
    return Driven(roster, ends, visits, trips, before, after, days)


def score_days(tables: Tables, rows: Ints) -> Scores:
    driven = drive(tables, rows)
    days, ending = driven.days, end_day(tables, driven.days)
    of_days = (
        tables.types["fixed_cost"][days.kind],
        days.terms.transport + ending.wage,
        days.terms.damage,
        days.terms.penalty,
        days.terms.loss,
        days.terms.excess + ending.excess + sum(too_many(tables, days)),
    )
    totals = np.array([np.bincount(driven.roster.row, term, len(rows)) for term in of_days], float)
    fixed, transport, damage, penalty, loss, violation = totals

    orders = tables.nodes[1:]
    left_out = ~served_orders(rows, len(orders)) * orders["optional"]
    penalty += left_out @ orders["skip_cost"]
    loss += left_out @ orders["share"]
    vehicles = count_types(rows, len(tables.types)).astype(float)
    return Scores(
        cost=fixed + transport + damage + penalty,
        freshness=1 - loss / tables.rules["total_share"],
        violation=violation + over(vehicles, tables.types["fleet"]).sum(axis=1),
        fixed=fixed,
        transport=transport,
        damage=damage,
        penalty=penalty,
    )
