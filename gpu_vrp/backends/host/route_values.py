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
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.tables import Tables

ROUTE = np.dtype(
    [
        ("value", "f8"),  # cost + weight * loss; infinite beyond a limit
        ("size", "i4"),
        ("kind", "i4"),
        ("touched", "?"),  # in the step under way
        ("walked", "?"),  # whether its heads are up to date
        ("stops", "i4", (MOST_STOPS,)),
    ],
    align=True,
)

# A plain route up to some stop, from which the walk of an insertion there resumes.
HEAD = np.dtype([(name, "f8") for name in (*Walk._fields, "value", "waiting_cost")])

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
    walk: Walk
    here: int
    value: float
    waiting_cost: float


@compiled
def value_of(pricing: Pricing, route: Record) -> float:
    if FLEET:
        return _day_value(pricing, wide(route.kind), route.stops, wide(route.size))
    head = _start(pricing)
    for position in range(route.size):
        head = _serve(pricing, head, wide(route.stops[position]))
    return _turn_back(pricing, head) if route.size else 0.0


@inlined
def best_place(
    pricing: Pricing, route: Record, heads: Records, order: int, limit: float, tie: float
) -> Place:
    """The first of the best places. Its value is infinite unless it beats `limit`."""
    if FLEET:
        return _best_in_day(pricing, route, order, limit, tie)
    if not route.walked:
        _store_heads(pricing, route, heads)
    best, nodes = Place(math.inf, 0, JOINS_LAST), pricing.tables.nodes
    new = nodes[unsigned(order)]
    if overload(pricing.tables.rules, heads[route.size].load + new.demand):
        return best
    for position in range(route.size + 1):
        if _is_too_late(heads[position].clock, new):
            break
        is_last = position == route.size
        if is_last or not _is_too_late(new.ready, nodes[unsigned(route.stops[position])]):
            value = _value_with(pricing, route, heads, order, position, limit)
            if value < limit - tie:
                best, limit = Place(value, position, JOINS_LAST), value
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
    target.walked = False
    for position in range(source.size):
        target.stops[position] = source.stops[position]


@inlined
def _start(pricing: Pricing) -> Head:
    return Head(depart(pricing.tables.rules), 0, pricing.tables.rules.fixed_cost, 0.0)


@inlined
def _road(tables: Tables, here: int, there: int) -> Leg:
    row, column = unsigned(here), unsigned(there)
    return Leg(tables.distance[row, column], tables.travel[row, column])


@inlined
def _serve(pricing: Pricing, head: Head, order: int) -> Head:
    tables = pricing.tables
    leg, node = _road(tables, head.here, order), tables.nodes[unsigned(order)]
    walk, visit = extend(tables.rules, head.walk, leg, node)
    value = math.inf if visit.excess else head.value + cost_of(visit) + pricing.weight * visit.loss
    return Head(walk, order, value, head.waiting_cost + visit.waiting_cost)


@inlined
def _turn_back(pricing: Pricing, head: Head) -> float:
    rules, home = pricing.tables.rules, _road(pricing.tables, head.here, 0)
    if overtime(rules, head.walk, home.travel) + overload(rules, head.walk.load):
        return math.inf
    return head.value + rules.distance_cost * home.distance


@compiled
def _store_heads(pricing: Pricing, route: Record, heads: Records) -> None:
    head = _start(pricing)
    for position in range(route.size + 1):
        stored = heads[position]
        stored.clock, stored.waited, stored.slack, stored.load = head.walk
        stored.value, stored.waiting_cost = head.value, head.waiting_cost
        if position < route.size:
            head = _serve(pricing, head, wide(route.stops[position]))
    route.walked = True


@inlined
def _is_too_late(time: float, order: Record) -> bool:
    return time - order.due > order.max_late


@inlined
def _value_with(
    pricing: Pricing, route: Record, heads: Records, order: int, position: int, limit: float
) -> float:
    """Of the route with the order at this position. Infinite once it cannot stay under `limit`."""
    old = heads[position]
    here = wide(route.stops[position - 1]) if position else 0
    head = Head(Walk(old.clock, old.waited, old.slack, old.load), here, old.value, 0.0)
    head = _serve(pricing, head, order)
    for later in range(position, route.size):
        if head.value >= limit:
            return math.inf
        head, old = _serve(pricing, head, wide(route.stops[later])), heads[later + 1]
        # A delay lowers no cost of the remaining stops but their waiting.
        rest = route.value - old.value - (heads[route.size].waiting_cost - old.waiting_cost)
        if _is_delayed(head.walk, old) and head.value + rest >= limit:
            return math.inf
    return _turn_back(pricing, head)


@inlined
def _is_delayed(walk: Walk, old: Record) -> bool:
    """Where roads break the triangle inequality, one more stop may save time."""
    return walk.clock >= old.clock and walk.clock - walk.waited >= old.clock - old.waited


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
