"""What the routes of a mutant are worth, and where an order fits into them best.

Routes hold a giant tour's entries. With a fleet, each one's first entry is negative, and a
left-out order is a route of the kind LEFT_OUT.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.mutation import LEFT_OUT, MOST_STOPS
from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import compiled, inlined, unsigned, wide
from gpu_vrp.compiled.rules import Leg, Walk, cost_of, depart, extend, overload, overtime
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints, Record
from gpu_vrp.model.tables import Tables

ROUTE = np.dtype(
    [
        ("value", "f8"),  # cost + weight * loss; infinite beyond a limit
        ("size", "i4"),
        ("kind", "i4"),
        ("touched", "?"),  # in the step under way
        ("stops", "i4", (MOST_STOPS,)),
    ],
    align=True,
)

# How an order goes between two trips: at the end of one, at the start of the other, or alone.
JOINS_LAST, JOINS_NEXT, ALONE = range(3)


class Pricing(NamedTuple):
    tables: Tables
    weight: float
    day: Ints  # room for one


class Place(NamedTuple):
    value: float  # of the route with the order
    position: int
    way: int


class Head(NamedTuple):
    """A plain route up to some stop."""

    walk: Walk
    here: int
    value: float


@compiled
def value_of(pricing: Pricing, route: Record) -> float:
    if FLEET:
        return _day_value(pricing, wide(route.kind), route.stops, wide(route.size))
    if not route.size:
        return 0.0
    return _finish(pricing, _start(pricing), route, wide(0), math.inf)


@inlined
def best_place(pricing: Pricing, route: Record, order: int, limit: float, tie: float) -> Place:
    """The first of the best places. Its value is infinite unless it beats `limit`."""
    if FLEET:
        return _best_in_day(pricing, route, order, limit, tie)
    best, head, nodes = Place(math.inf, 0, JOINS_LAST), _start(pricing), pricing.tables.nodes
    load = nodes[order].demand
    for position in range(route.size):
        load += nodes[unsigned(route.stops[position])].demand
    if overload(pricing.tables.rules, load):
        return best
    for position in range(route.size + 1):
        value = _finish(pricing, _serve(pricing, head, order), route, position, limit)
        if value < limit - tie:
            best, limit = Place(value, position, JOINS_LAST), value
        if position < route.size:
            head = _serve(pricing, head, wide(route.stops[position]))
    return best


@inlined
def insert(stops: Ints, size: int, order: int, position: int, way: int) -> None:
    for later in range(size, position, -1):
        stops[later] = stops[later - 1]
    stops[position] = order if way == JOINS_LAST else -order
    if way == JOINS_NEXT:
        stops[position + 1] = -stops[position + 1]


@inlined
def copy_route(source: Record, target: Record) -> None:
    target.value, target.size, target.kind = source.value, source.size, source.kind
    for position in range(source.size):
        target.stops[position] = source.stops[position]


@inlined
def _start(pricing: Pricing) -> Head:
    return Head(depart(pricing.tables.rules), 0, pricing.tables.rules.fixed_cost)


@inlined
def _road(tables: Tables, here: int, there: int) -> Leg:
    row, column = unsigned(here), unsigned(there)
    return Leg(tables.distance[row, column], tables.travel[row, column])


@inlined
def _serve(pricing: Pricing, head: Head, order: int) -> Head:
    tables = pricing.tables
    leg, node = _road(tables, head.here, order), tables.nodes[unsigned(order)]
    walk, visit = extend(tables.rules, head.walk, leg, node)
    if visit.excess > 0:
        return Head(walk, order, math.inf)
    return Head(walk, order, head.value + cost_of(visit) + pricing.weight * visit.loss)


@inlined
def _finish(pricing: Pricing, head: Head, route: Record, position: int, limit: float) -> float:
    """Serve the stops from `position` on, and drive home. No stop lowers the value."""
    while position < route.size and head.value < limit:
        head, position = _serve(pricing, head, wide(route.stops[position])), position + 1
    rules, home = pricing.tables.rules, _road(pricing.tables, head.here, 0)
    if overtime(rules, head.walk, home.travel) + overload(rules, head.walk.load):
        return math.inf
    return head.value + rules.distance_cost * home.distance


@inlined
def _best_in_day(pricing: Pricing, route: Record, order: int, limit: float, tie: float) -> Place:
    best, size, kind = Place(math.inf, 0, JOINS_LAST), wide(route.size), wide(route.kind)
    for position in range(size + 1):
        between_trips = position == size or route.stops[position] < 0
        for way in range(ALONE + 1 if between_trips else JOINS_LAST + 1):
            if (way == JOINS_LAST and position == 0) or (way == JOINS_NEXT and position == size):
                continue
            for copied in range(size):
                pricing.day[copied] = route.stops[copied]
            insert(pricing.day, size, order, position, way)
            value = _day_value(pricing, kind, pricing.day, size + 1)
            if value < limit - tie:
                best, limit = Place(value, position, way), value
    return best


@compiled
def _day_value(pricing: Pricing, kind: int, stops: Ints, size: int) -> float:
    if size and kind != LEFT_OUT:
        total = days.drive_day(pricing.tables, kind, stops, size)
        value = total.cost + pricing.weight * total.sums.loss
        return math.inf if days.violation_of(total.sums) else value
    value = 0.0
    for position in range(size):
        order = pricing.tables.nodes[abs(stops[position])]
        value += order.skip_cost + pricing.weight * order.share if order.optional else math.inf
    return value
