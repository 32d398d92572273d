"""The kernel of `cut`: each lane finds the shortest path over one tour's prefixes.

It sweeps the tours once, and keeps the routes that can still grow in some lane. Each order is
fetched once and offered to all of them, and they do not wait for one another.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.numba.buffers import (
    Buffer,
    as_buffer,
    column_of,
    fetch_records,
    stack_buffers,
    unpack,
    zeros,
)
from gpu_vrp.backends.numba.packing import Layout
from gpu_vrp.backends.numba.stops import STRETCH, Legs, as_stops, measure_legs, read_stops
from gpu_vrp.compiled.jit import inlined, kernel
from gpu_vrp.compiled.lanes import Lanes, any_lane, lane_count, opaque, where
from gpu_vrp.compiled.rules import Leg, Walk, depart, extend, overload, overtime, spoilage
from gpu_vrp.model.arrays import Floats, Ints, Record, Records
from gpu_vrp.model.rows import EXACT_STOPS, most_stops
from gpu_vrp.model.straight_lines import Roads

WEIGHT, PRICE = 0, 1  # the columns of `terms`

longest_route = inlined(most_stops)


class Label(NamedTuple):
    """A cut of a prefix."""

    violation: Lanes
    value: Lanes
    last_start: Lanes  # the position at which its last route starts


class Route(NamedTuple):
    """A cut whose last route is still out."""

    violation: Lanes  # infinite once it can grow no more
    value: Lanes
    walk: Walk
    age: Lanes  # at its last stop. The spoilage is priced in a second pass, which is faster
    violation_home: Lanes  # if it turns back there


ROUTE_FIELDS = len(Route._fields) - 1 + len(Walk._fields)


@kernel
def cut_tours(
    nodes: Records,
    distance: Roads,
    travel: Roads,
    rules: Records,
    tours: Ints,
    terms: Floats,
    places: Ints,
    seen: Ints,
    route_room: Floats,  # (orders, ROUTE_FIELDS, lanes)
    starts: Floats,  # (orders, lanes)
    rows: Ints,  # (individuals, 2 * orders - 1) of 0
) -> int:
    """Write each tour's best cut to `rows`, and return their width; 0 for a faulty tour."""
    layout, zero, width = Layout(nodes, distance, travel, rules), zeros(nodes), 0
    routes = as_buffer(_open_route(rules[0], Label(zero, zero, zero), zero), route_room)
    stops = as_stops(layout, places)
    for first in range(0, len(tours), lane_count(zero)):
        if not read_stops(layout, tours, first, tours.shape[1], places, seen):
            return 0
        weight, price = column_of(terms, first, WEIGHT, zero), column_of(terms, first, PRICE, zero)
        _label_prefixes(
            layout, stops, tours.shape[1], weight, price, routes, as_buffer(zero, starts)
        )
        _mark_starts(as_buffer(zero, starts), tours.shape[1])
        for lane in range(min(lane_count(zero), len(tours) - first)):
            width = max(width, _write_row(tours[first + lane], starts[:, lane], rows[first + lane]))
    return width


@inlined
def _label_prefixes(
    layout: Layout,
    stops: Buffer,
    orders: int,
    weight: Lanes,
    price: Lanes,
    routes: Buffer,
    last_starts: Buffer,
) -> None:
    """For each position, find where the last route starts in the best cut that ends there.

    `routes[start]` is the route that starts there. None before `oldest` can grow in any lane.
    """
    rules, zero = unpack(layout.rules), zeros(layout.nodes)
    legs = stack_buffers(Legs(zero, zero), STRETCH)
    best, oldest = Label(zero, zero, zero), 0
    for first in range(0, orders, STRETCH):
        count = min(STRETCH, orders - first)
        measure_legs(layout, stops, first, count, legs)
        for leg in range(count):
            newest = first + leg
            order = fetch_records(layout.nodes, stops[newest].record)
            road = Leg(legs.distance[leg], legs.travel[leg])
            start = oldest = _first_with_room(oldest, newest)
            while start < newest:
                routes[start] = route = _grow(rules, routes[start], road, order, False)
                oldest += (oldest == start) & (not any_lane(route.violation < math.inf))
                start = _first_with_room(start + 1, newest)
            road = Leg(order.distance_out, order.travel_out)
            routes[newest] = _grow(rules, _open_route(rules, best, price), road, order, True)
            best = _add_spoilage(rules, routes, oldest, newest, order, weight)
            last_starts[newest] = best.last_start


@inlined
def _first_with_room(start: int, newest: int) -> int:
    """The first position from `start` on whose route may grow as far as `newest`."""
    while newest - start >= EXACT_STOPS and newest - start >= longest_route(start):
        start += start & -start  # those in between allow at most half as many stops
    return start


@inlined
def _open_route(rules: Record, before: Label, price: Lanes) -> Route:
    zero, fresh = before.last_start * 0.0, depart(rules)
    walk = Walk(zero + fresh.clock, zero + fresh.waited, zero + fresh.slack, zero + fresh.load)
    return Route(before.violation, before.value + rules.fixed_cost + price, walk, zero, zero)


@inlined
def _grow(rules: Record, route: Route, road: Leg, order: Record, alone: bool) -> Route:
    """Add an order, and all its costs but the spoilage."""
    walk, visit = extend(rules, route.walk, road, order)
    value = route.value + visit.transport + visit.penalty
    broken = visit.excess + overload(rules, walk.load)
    onward = where(broken > 0.0, math.inf, route.violation)
    # Only a route of one stop may hold a stop that breaks a limit.
    late_home = overtime(rules, walk, order.travel_home)
    home = route.violation + (broken + late_home) if alone else onward + late_home
    age = (
        visit.timing.age if alone else where(onward == math.inf, 0.0, visit.timing.age)
    )  # a short `exp`
    # Stored over their old values, these would become masked stores, which are slow on AMD's cores.
    walk = Walk(walk.clock, walk.waited, opaque(walk.slack, value), walk.load)
    return Route(opaque(onward, value), value, walk, age, home)


@inlined
def _add_spoilage(
    rules: Record, routes: Buffer, oldest: int, newest: int, order: Record, weight: Lanes
) -> Label:
    """Add the order's spoilage to each route, and find the best cut that ends on it."""
    way_home, zero = rules.distance_cost * order.distance_home, order.demand * 0.0
    best, start = Label(zero + math.inf, zero + math.inf, zero), _first_with_room(oldest, newest)
    while start <= newest:
        violation, value, walk, age, home = routes[start]
        damage, loss = spoilage(order, age)
        value += damage + weight * loss
        routes[start] = Route(violation, value, walk, age, home)
        best = _better(best, Label(home, value + way_home, zero + start))
        start = _first_with_room(start + 1, newest)
    return best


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
        start = where(following > position, last_starts[position], following)
        last_starts[position] = opaque(start, start)


@inlined
def _write_row(tour: Ints, starts: Floats, row: Ints) -> int:
    column = np.uintp(0)
    row[column] = tour[0]
    for position in range(1, len(tour)):
        column += np.uintp(1 + (starts[position] > starts[position - 1]))
        row[column] = tour[position]
    return int(np.intp(column)) + 1
