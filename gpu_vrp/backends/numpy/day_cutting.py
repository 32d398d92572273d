"""Cuts giant tours into vehicles' days: a shortest path over each tour's prefixes."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.numpy.day_rules import (
    Day,
    Trip,
    each_field,
    end_day,
    end_trip,
    overloads,
    put,
    serve,
    serve_all,
    start_day,
    start_trip,
    take,
    too_many,
)
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.rows import day_of, encode, most_stops, stack
from gpu_vrp.model.tables import Tables


class Growing(NamedTuple):
    """The days that can still take the next order of their tour."""

    tour: Ints
    first: Ints  # the position where the day begins,
    trip_first: Ints  # and where its trip under way does
    day: Day
    trip: Trip


class Labels(NamedTuple):
    """The best cut of each prefix, and its last arc: (individuals, orders + 1)."""

    violation: Floats
    value: Floats
    first: Ints
    kind: Ints  # LEFT_OUT if the arc leaves an order out


LEFT_OUT = -1


def cut_days(tables: Tables, tours: Ints, weights: Floats, prices: Floats) -> Ints:
    orders, (individuals, length) = np.abs(tours).astype(np.intp), tours.shape
    shape = (2, individuals, length + 1)
    labels = Labels(*np.zeros(shape), *np.zeros(shape, np.intp))
    growing, reloads = take(_fresh(tables, individuals, 0), slice(0)), []
    for position in range(length):
        reloading = _reload(tables, growing, tours[growing.tour, position], position)
        reloads.append(_days_in(growing, reloading))
        growing = each_field(_joined, growing, _fresh(tables, individuals, position))
        growing = _grown(tables, growing, orders, position)

        day = end_trip(tables, growing.day, growing.trip, True)
        broken = day.terms.excess + too_many(tables, day)[0]
        arcs = _arcs(tables, growing, day, broken, weights, prices)
        arcs.violation[(broken > 0) & (growing.first < position)] = np.inf
        skips = _skips(tables, orders[:, position], weights, position)
        tour = np.append(growing.tour, np.arange(individuals))
        _choose(labels, tour, each_field(_joined, arcs, skips), position + 1)
        has_room = position + 1 - growing.first < most_stops(growing.first)
        growing = take(growing, (broken == 0) & has_room)
    rows = [_row(orders[tour].tolist(), tour, labels, reloads) for tour in range(individuals)]
    return stack([*rows, np.zeros((0, 1), np.int32)])


def _joined(*parts: np.ndarray) -> np.ndarray:
    return np.concatenate(parts)


def _fresh(tables: Tables, individuals: int, position: int) -> Growing:
    """A vehicle of each type for each tour, about to begin at a position."""
    kinds = np.flatnonzero(tables.types["fleet"])
    day = start_day(tables, np.tile(kinds, individuals))
    tour, first = np.arange(individuals).repeat(len(kinds)), np.full(len(day.kind), position)
    return Growing(tour, first, first, day, start_trip(tables, day, day.home))


def _reload(tables: Tables, growing: Growing, entries: Ints, position: int) -> Bools:
    """End the trips that end before the tours' next entries, and tell which."""
    kinds = growing.day.kind
    overloaded = overloads(tables, kinds, growing.trip, adding=np.abs(entries)).any(axis=1)
    may = growing.day.trips + 1 < tables.types["max_trips"][kinds]
    reloading = may & (overloaded | (entries < 0))
    if reloading.any():
        day = end_trip(tables, take(growing.day, reloading), take(growing.trip, reloading), False)
        put(growing.day, reloading, day)
        put(growing.trip, reloading, start_trip(tables, day, day.home))
        growing.trip_first[reloading] = position
    return reloading


def _days_in(growing: Growing, chosen: Bools) -> set[tuple[int, int, int]]:
    """Each as its tour, first position and type."""
    keys = (growing.tour, growing.first, growing.day.kind)
    return set(zip(*(key[chosen].tolist() for key in keys), strict=True))


def _grown(tables: Tables, growing: Growing, orders: Ints, position: int) -> Growing:
    """Serve the next order. A trip that has to wait for its goods is walked again."""
    there = orders[growing.tour, position]
    trip, _ = serve(tables, growing.day.kind, growing.trip, there)
    delayed = tables.nodes["release"][there] > trip.earliest
    if delayed.any():
        start = growing.tour[delayed] * orders.shape[1]
        first, last = start + growing.trip_first[delayed], start + position
        again, _ = serve_all(tables, take(growing.day, delayed), orders.ravel(), first, last)
        put(trip, delayed, again)
    return growing._replace(trip=trip)


def _arcs(
    tables: Tables, growing: Growing, day: Day, broken: Floats, weights: Floats, prices: Floats
) -> Labels:
    """Each day, if it ends here."""
    terms, ending = day.terms, end_day(tables, day)
    hire = tables.types["fixed_cost"][day.kind] + prices[growing.tour, day.kind]
    cost = hire + terms.transport + ending.wage + terms.damage + terms.penalty
    value = cost + weights[growing.tour] * terms.loss
    return Labels(broken + ending.excess, value, growing.first, day.kind)


def _skips(tables: Tables, orders: Ints, weights: Floats, position: int) -> Labels:
    order = tables.nodes.take(orders)
    return Labels(
        violation=np.where(order["optional"], 0.0, np.inf),
        value=order["skip_cost"] + weights * order["share"],
        first=np.full(len(orders), position),
        kind=np.full(len(orders), LEFT_OUT),
    )


def _choose(labels: Labels, tour: Ints, arcs: Labels, end: int) -> None:
    """Label each tour's prefix by the best of the arcs that end there."""
    before = take(labels, (tour, arcs.first))
    paths = arcs._replace(
        violation=before.violation + arcs.violation, value=before.value + arcs.value
    )
    ranked = np.lexsort((paths.value, paths.violation, tour))
    best = ranked[np.searchsorted(tour[ranked], np.arange(len(labels.value)))]
    put(labels, (slice(None), end), take(paths, best))


def _row(orders: list[int], tour: int, labels: Labels, reloads: list[set]) -> Ints:
    """Follow the shortest path back from the tour's end."""
    days, end = [], len(orders)
    while end:
        first, kind = int(labels.first[tour, end]), int(labels.kind[tour, end])
        if kind != LEFT_OUT:
            trips: list[list[int]] = [[]]
            for position in range(first, end):
                trips += [[]] * ((tour, first, kind) in reloads[position])
                trips[-1].append(orders[position])
            days.append(day_of(kind, trips))
        end = first
    return encode(days[::-1])
