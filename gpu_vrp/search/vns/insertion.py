"""Putting removed orders back, each at its cheapest place."""

import math
from typing import NamedTuple

from gpu_vrp.arrays import Ints
from gpu_vrp.backends.numba.rules import excess, over, visit
from gpu_vrp.jit import compiled, inlined, wide
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.rng import Rng, shuffle, uniform
from gpu_vrp.search.vns.rings import depot_of, empty_route, link, refresh
from gpu_vrp.search.vns.state import ABSENT, Rings
from gpu_vrp.search.vns.tally import (
    drive_home,
    extend,
    load_value,
    tally_at,
    timed_value,
    value,
    walk_at,
)

BLINK = 0.01  # the chance of overlooking a place, so that greed does not always repeat itself
NEW_ROUTE = (
    0.03  # the chance that the first order must open a route, which one order seldom pays for
)
LOOK_EVERYWHERE = 0.05


class Place(NamedTuple):
    head: int  # the stop to follow
    added: float


@compiled
def reinsert(plan: Rings, neighbours: Neighbours, removed: Ints, rng: Rng) -> None:
    _sequence(plan, removed, rng)
    for index in range(plan.status.removed):
        order = wide(removed[index])
        head = empty_route(plan) if index == 0 and uniform(rng) < NEW_ROUTE else 0
        if not head:
            head = _cheapest_place(plan, neighbours, order, rng)
        insert(plan, head, order)
    plan.status.removed = 0


@inlined
def insert(plan: Rings, head: int, order: int) -> None:
    link(plan, order, plan.stops[head].next)
    link(plan, head, order)
    refresh(plan, head)


@inlined
def cheapest_on_route(plan: Rings, route: int, order: int, rng: Rng) -> int:
    return _along(plan, Place(depot_of(plan, route), math.inf), route, order, rng).head


@inlined
def _sequence(plan: Rings, removed: Ints, rng: Rng) -> None:
    """Sort the orders by a criterion drawn at random."""
    shuffle(rng, removed, plan.status.removed)
    draw = uniform(rng)
    for index in range(1, plan.status.removed):
        order, place = removed[index], index
        urgency = _urgency(plan, order, draw)
        while place and _urgency(plan, removed[place - 1], draw) < urgency:
            removed[place] = removed[place - 1]
            place -= 1
        removed[place] = order


@inlined
def _urgency(plan: Rings, order: int, draw: float) -> float:
    node = plan.tables.nodes[order]
    if draw < 0.3:
        return 0.0
    if draw < 0.5:
        return node.demand
    if draw < 0.65:
        return plan.tables.distance[0, order]
    if draw < 0.72:
        return -plan.tables.distance[0, order]
    if draw < 0.82:
        return node.ready - node.due
    return -node.ready if draw < 0.91 else node.due


@inlined
def _cheapest_place(plan: Rings, neighbours: Neighbours, order: int, rng: Rng) -> int:
    stops = plan.stops
    best = Place(0, math.inf)
    for rank in range(2 * neighbours.before.shape[1]):
        follows = rank % 2 == 0
        other = (neighbours.before if follows else neighbours.after)[order, rank // 2]
        if stops[other].route != ABSENT:
            head = wide(other if follows else stops[other].previous)
            best = _better(plan, best, head, order, rng)

    alone = _alone(plan, order) if empty_route(plan) else math.inf
    if best.added >= alone or uniform(rng) < LOOK_EVERYWHERE or _dubious(plan, best, order):
        best = _anywhere(plan, Place(best.head, min(best.added, alone)), order, rng)
    if best.added >= alone:
        return empty_route(plan)
    return best.head if best.head else depot_of(plan, 1)


@inlined
def _alone(plan: Rings, order: int) -> float:
    start = tally_at(plan.stops[depot_of(plan, 1)])
    return value(plan, drive_home(plan, extend(plan, start, plan.stops[order])))


@inlined
def _dubious(plan: Rings, place: Place, order: int) -> bool:
    """Whether a place found among the neighbours breaks a limit that is quick to check."""
    if not place.head:
        return True
    load = plan.routes[plan.stops[place.head].route].load + plan.tables.nodes[order].demand
    return load_value(plan, load) > 0 or _least_excess(plan, place.head, order) > 0


@compiled
def _anywhere(plan: Rings, best: Place, order: int, rng: Rng) -> Place:
    demand = plan.tables.nodes[order].demand
    for number in range(1, plan.status.fleet + 1):
        route = plan.routes[number]
        if not route.size:
            continue
        heavier = load_value(plan, route.load + demand) - load_value(plan, route.load)
        if heavier < best.added:
            best = _along(plan, best, number, order, rng)
    return best


@inlined
def _along(plan: Rings, best: Place, route: int, order: int, rng: Rng) -> Place:
    head = depot_of(plan, route)
    for _ in range(plan.routes[route].size + 1):
        best = _better(plan, best, head, order, rng)
        head = plan.stops[head].next
    return best


@inlined
def _better(plan: Rings, best: Place, head: int, order: int, rng: Rng) -> Place:
    added = added_value(plan, head, order, best.added)
    if added < best.added and uniform(rng) >= BLINK:
        return Place(head, added)
    return best


@inlined
def _least_excess(plan: Rings, head: int, order: int) -> float:
    """The excess time that the route has at least, with the order behind `head`."""
    tables, before = plan.tables, plan.stops[head]
    after, node = plan.stops[before.next], tables.nodes[order]
    walk, timing = visit(tables.rules, walk_at(before), tables.travel[before.node, order], node)
    onward = walk.clock + tables.travel[order, after.node] * tables.rules.pace
    return before.excess + excess(node, timing) + over(onward, after.latest)


@inlined
def added_value(plan: Rings, head: int, order: int, limit: float) -> float:
    """What the order adds behind `head`; or a bound, where that already reaches `limit`.

    The bounds take it that one more stop makes no other stop fresher or less late, which holds
    unless a detour is faster than the direct road.
    """
    tables, prices, before = plan.tables, plan.prices, plan.stops[head]
    after, route = plan.stops[before.next], plan.routes[before.route]
    detour = tables.distance[before.node, order] + tables.distance[order, after.node] - before.leg
    load = route.load + tables.nodes[order].demand
    heavier = load_value(plan, load) - prices.overload * route.overload
    relief = route.waiting_cost + prices.excess * route.excess
    bound = tables.rules.distance_cost * detour + heavier - relief
    if bound >= limit:
        return bound
    least_excess = _least_excess(plan, head, order)
    bound += prices.excess * least_excess
    if bound >= limit or (plan.status.timeless and least_excess + route.excess == 0):
        return bound

    tally = extend(plan, tally_at(before), plan.stops[order])
    while after.node:
        tally = extend(plan, tally, after)
        bound = timed_value(plan, tally) - timed_value(plan, after) + heavier - relief
        if bound >= limit:
            return bound
        after = plan.stops[after.next]
    return value(plan, drive_home(plan, tally)) - value(plan, route)
