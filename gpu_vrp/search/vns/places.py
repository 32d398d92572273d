"""Where an order fits best: a quick bound for every place, then exact values, best bound first.

The bounds take it that one more stop makes no other stop fresher or less late. That holds
unless a detour is faster than the direct road.
"""

import math
from typing import NamedTuple

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, uniform
from gpu_vrp.compiled.rules import Walk, over
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Record, Records
from gpu_vrp.search.vns.fleets.day_places import HEAD, added_to_day, estimate
from gpu_vrp.search.vns.prefixes import (
    append,
    closed_value,
    least_delay_value,
    least_spoilage,
    leg_between,
    load_value,
    prefix_at,
    timed_value,
    value,
    visit_next,
    walk_at,
)
from gpu_vrp.search.vns.state import Solution

BLINK = 0.01  # the chance of overlooking a place, so that greed does not always repeat itself


class Place(NamedTuple):
    head: int  # the stop to follow. In a fleet, also the reloads; or 0, for no place
    added: float


@compiled
def cheapest(
    plan: Solution, order: int, places: Records, count: int, best: Place, rng: Rng
) -> Place:
    """The best of `places[:count]`, or `best` where none beats it."""
    if not FLEET and plan.status.untimed:
        return _shortest(plan, order, places, count, best, rng)
    left = 0
    for index in range(count):
        head = places[index].head
        places[left].head = head
        places[left].bound = bound = least_added(plan, wide(head), order)
        left += bound < best.added  # no branch to mispredict

    while left:
        head, bound = places[0].head, places[0].bound
        for index in range(1, left):
            lower = places[index].bound < bound
            head, bound = places[index].head if lower else head, min(places[index].bound, bound)
        if uniform(rng) >= BLINK:
            exact = plan.status.timeless and _fits(plan, wide(head), order)
            added = bound if exact else added_value(plan, wide(head), order, best.added)
            if added < best.added:
                best = Place(wide(head), added)
        count, left = left, 0
        for index in range(count):
            other, bound = places[index].head, places[index].bound
            places[left].head, places[left].bound = other, bound
            left += (bound < best.added) & (other != head)
    return best


@inlined
def _shortest(
    plan: Solution, order: int, places: Records, count: int, best: Place, rng: Rng
) -> Place:
    """`cheapest` where time does not count, so that a bound is the exact value."""
    demand = plan.tables.nodes[order].demand
    for index in range(count):
        before = plan.stops[places[index].head]
        added = detour_cost(plan, before, order) + heavier(plan, plan.routes[before.route], demand)
        if added < best.added and uniform(rng) >= BLINK:
            best = Place(wide(places[index].head), added)
    return best


@inlined
def heavier(plan: Solution, route: Record, demand: float) -> float:
    return load_value(plan, route.load + demand) - plan.prices.overload * route.overload


@inlined
def least_added(plan: Solution, head: int, order: int) -> float:
    """A bound on what the order adds behind `head`, in constant time."""
    if FLEET:
        return estimate(plan, head, order).added
    tables, prices, before = plan.tables, plan.prices, plan.stops[head]
    route, node = plan.routes[before.route], tables.nodes[order]
    beyond, age, walk = _least_excess(plan, head, order)
    others = heavier(plan, route, node.demand)
    after = plan.stops[before.next]
    if plan.status.fastest_decay and after.node:
        others += max(least_delay_value(plan, walk, tables.travel[order, after.node], after), 0.0)
    timing = prices.excess * (beyond - route.excess) - (route.waiting_cost - before.waiting_cost)
    return detour_cost(plan, before, order) + least_spoilage(plan, node, age) + others + timing


@inlined
def detour_cost(plan: Solution, before: Record, order: int) -> float:
    distance, after = plan.tables.distance, plan.stops[before.next]
    detour = distance[before.node, order] + distance[order, after.node] - before.leg
    return plan.tables.rules.distance_cost * detour


@inlined
def _least_excess(plan: Solution, head: int, order: int) -> tuple[float, float, Walk]:
    """With the order in the route: the least excess time, the order's age, and the walk to it."""
    tables, before = plan.tables, plan.stops[head]
    after, node = plan.stops[before.next], tables.nodes[order]
    walk, visit = visit_next(plan, walk_at(before), leg_between(tables, before.node, order), node)
    onward = walk.clock + tables.travel[order, after.node] * tables.rules.pace
    return before.excess + visit.excess + over(onward, after.latest), visit.timing.age, walk


@inlined
def _fits(plan: Solution, head: int, order: int) -> bool:
    if FLEET:
        route = plan.routes[plan.stops[head & HEAD].route]
        return estimate(plan, head, order).beyond + route.excess == 0
    return _least_excess(plan, head, order)[0] + plan.routes[plan.stops[head].route].excess == 0


@inlined
def breaks_limit(plan: Solution, head: int, order: int) -> bool:
    """Whether the route would be too heavy or too late."""
    if FLEET:
        found = estimate(plan, head, order)
        return found.too_heavy or found.beyond > 0
    load = plan.routes[plan.stops[head].route].load + plan.tables.nodes[order].demand
    return load_value(plan, load) > 0 or not (plan.status.untimed or _fits(plan, head, order))


@inlined
def added_value(plan: Solution, head: int, order: int, limit: float) -> float:
    """What the order adds behind `head`; or infinity, once it is sure to reach `limit`."""
    if FLEET:
        return added_to_day(plan, head, order, limit)
    before = plan.stops[head]
    after, route = plan.stops[before.next], plan.routes[before.route]
    prefix = append(plan, prefix_at(before), plan.stops[order].node)
    while after.node:
        prefix = append(plan, prefix, after.node)
        relief = route.waiting_cost - after.waiting_cost  # the most that later stops could save
        relief += plan.prices.excess * (route.excess - after.excess)
        if timed_value(plan, prefix) - timed_value(plan, after) - relief >= limit:
            return math.inf
        after = plan.stops[after.next]
    return closed_value(plan, prefix) - value(plan, route)
