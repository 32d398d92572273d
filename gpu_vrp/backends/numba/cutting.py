"""The kernel of `cut`: each lane finds the shortest path over one tour's prefixes.

It sweeps the tours once, and keeps the routes that can still grow in some lane. Each order is
fetched once and offered to all of them, and they do not wait for one another.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_vrp.arrays import Floats, Ints, Record, Records
from gpu_vrp.backends.numba import rules as model
from gpu_vrp.backends.numba.lanes import Lanes, any_lane, lane_count, where
from gpu_vrp.backends.numba.layout import Layout
from gpu_vrp.backends.numba.memory import (
    Buffer,
    as_buffer,
    column_of,
    fetch_records,
    stack_buffers,
    zeros,
)
from gpu_vrp.backends.numba.rules import Walk
from gpu_vrp.backends.numba.stops import STRETCH, Stops, blank_stop, read_stops
from gpu_vrp.jit import inlined, kernel

WEIGHT, PRICE = 0, 1  # the columns of `terms`


class Label(NamedTuple):
    """A cut of a prefix."""

    violation: Lanes
    value: Lanes
    last_start: Lanes  # the position at which its last route starts


class Route(NamedTuple):
    """A cut whose last route is still out. Its violation is infinite once it can grow no more."""

    label: Label
    walk: Walk
    load: Lanes


ROUTE_FIELDS = len(Label._fields) + len(Walk._fields) + 1


@kernel
def cut_tours(
    nodes: Records,
    distance: Floats,
    travel: Floats,
    rules: Records,
    tours: Ints,
    terms: Floats,
    route_room: Floats,  # (orders, ROUTE_FIELDS, lanes)
    starts: Floats,  # (orders, lanes)
    rows: Ints,  # (individuals, 2 * orders - 1) of 0
) -> int:
    """Write each tour's best cut to `rows`, and return the width that they use."""
    layout, zero, width = Layout(nodes, distance, travel, rules), zeros(nodes), 0
    routes = as_buffer(_open_route(rules[0], Label(zero, zero, zero), zero, 0), route_room)
    for first in range(0, len(tours), lane_count(zero)):
        _label_prefixes(layout, tours, terms, first, routes, as_buffer(zero, starts))
        _mark_starts(as_buffer(zero, starts), tours.shape[1])
        for lane in range(min(lane_count(zero), len(tours) - first)):
            width = max(width, _write_row(tours[first + lane], starts[:, lane], rows[first + lane]))
    return width


@inlined
def _label_prefixes(
    layout: Layout, tours: Ints, terms: Floats, first: int, routes: Buffer, last_starts: Buffer
) -> None:
    """For each position, find where the last route starts in the best cut that ends there."""
    rules, zero, orders = layout.rules[0], zeros(layout.nodes), tours.shape[1]
    stops = stack_buffers(blank_stop(layout), STRETCH)
    weight, price = column_of(terms, first, WEIGHT, zero), column_of(terms, first, PRICE, zero)
    best, growing = Label(zero, zero, zero), 0
    for column in range(0, orders, STRETCH):
        count = min(STRETCH, orders - column)
        read_stops(layout, tours, first, range(column, column + count), stops)
        for stop in range(count):
            routes[growing] = _open_route(rules, best, price, column + stop)
            best, growing = _offer(layout, routes, growing, stops, stop, weight)
            last_starts[column + stop] = best.last_start


@inlined
def _open_route(rules: Record, before: Label, price: Lanes, position: int) -> Route:
    zero, fresh = before.last_start * 0.0, model.depart(rules)
    label = Label(before.violation, before.value + rules.fixed_cost + price, zero + position)
    return Route(label, Walk(zero + fresh.clock, zero + fresh.waited, zero + fresh.slack), zero)


@inlined
def _offer(
    layout: Layout, routes: Buffer, newest: int, stops: Stops, stop: int, weight: Lanes
) -> tuple[Label, int]:
    """Add an order to each route. Returns the best cut that ends on it, and how many grow on."""
    rules, zero = layout.rules[0], zeros(layout.nodes)
    order = fetch_records(layout.nodes, stops.record[stop])
    distance, travel, worth = (
        stops.distance[stop],
        stops.travel[stop],
        order.value + weight * order.share,
    )
    best, growing = Label(zero + math.inf, zero + math.inf, zero), 0
    for slot in range(newest + 1):
        if slot == newest:
            distance, travel = order.distance_out, order.travel_out
        (violation, value, start), walk, load = routes[slot]
        walk, timing = model.visit(rules, walk, travel, order)
        load += order.demand
        value += rules.distance_cost * distance + worth * model.spoiled(order, timing)
        value += model.waiting_penalty(rules, order, timing)
        value += model.lateness_penalty(rules, order, timing)
        broken = model.excess(order, timing) + model.overload(rules, load)
        onward = where(broken > 0.0, math.inf, violation)

        # Only a route of one stop may hold a stop that breaks a limit.
        excess = violation + broken if slot == newest else onward
        excess += model.overtime(rules, walk, order.travel_home)
        best = _better(
            best, Label(excess, value + rules.distance_cost * order.distance_home, start)
        )

        routes[growing] = Route(Label(onward, value, start), walk, load)
        growing += any_lane(onward < math.inf)
    return best, growing


@inlined
def _better(old: Label, new: Label) -> Label:
    ties = new.violation == old.violation
    wins = (new.violation < old.violation) | (ties & (new.value < old.value))
    return Label(
        min(new.violation, old.violation),
        where(wins, new.value, old.value),
        where(wins, new.last_start, old.last_start),
    )


@inlined
def _mark_starts(last_starts: Buffer, orders: int) -> None:
    """Follow the shortest paths back. Each position then holds where its own route starts."""
    for position in range(orders - 2, -1, -1):
        following = last_starts[position + 1]
        last_starts[position] = where(following > position, last_starts[position], following)


@inlined
def _write_row(tour: Ints, starts: Floats, row: Ints) -> int:
    column = np.uintp(0)
    row[column] = tour[0]
    for position in range(1, len(tour)):
        column += np.uintp(1 + (starts[position] > starts[position - 1]))
        row[column] = tour[position]
    return int(np.intp(column)) + 1
