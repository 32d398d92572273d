"""Pricing an order's place in a day: a bound in constant time, and the exact value.

A place is the stop to follow, plus the reloads that the order gets on either side.
"""

import math
from typing import NamedTuple

from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import compiled, inlined, unsigned, wide
from gpu_vrp.compiled.rules import Walk, extend, over, overload
from gpu_vrp.model.arrays import Record
from gpu_vrp.search.vns.fleets.kinds import BOUNDED_LOADS
from gpu_vrp.search.vns.fleets.summaries import (
    link_between,
    list_day,
    list_from,
    trip_load,
    vehicle_of,
    weigh,
)
from gpu_vrp.search.vns.fleets.vehicle_choice import Choice, best_size, set_kind
from gpu_vrp.search.vns.prefixes import least_spoilage, value, walk_at
from gpu_vrp.search.vns.state import Solution

RELOAD_BEFORE, RELOAD_AFTER = 1 << 30, 1 << 29
HEAD = RELOAD_AFTER - 1


class Estimate(NamedTuple):
    added: float  # a bound
    beyond: float  # the least excess time of the day with the order in it
    too_heavy: bool
    walk: Walk  # after the order
    ahead: float  # the part of `beyond` that later stops have


@inlined
def place_behind(plan: Solution, head: int) -> int:
    """On the trip of `head`."""
    return head + RELOAD_AFTER * plan.stops[plan.stops[head].next].reloads


@inlined
def place_before(plan: Solution, stop: int) -> int:
    """On the trip of `stop`."""
    return plan.stops[stop].previous + RELOAD_BEFORE * plan.stops[stop].reloads


@inlined
def own_trip(plan: Solution, head: int) -> int:
    """The place for a trip of its own behind `head`; 0 within a trip, or if they are used up."""
    before = plan.stops[head]
    after, route = plan.stops[before.next], plan.routes[before.route]
    is_between = not (before.node and after.node) or after.reloads
    if not (is_between and 0 < route.trips < vehicle_of(plan, route).max_trips):
        return 0
    return head + RELOAD_BEFORE * (before.node > 0) + RELOAD_AFTER * (after.node > 0)


@compiled
def estimate(plan: Solution, place: int, order: int) -> Estimate:
    tables, prices, before = plan.tables, plan.prices, plan.stops[unsigned(place & HEAD)]
    after, route, node = plan.stops[before.next], plan.routes[before.route], tables.nodes[order]
    vehicle, host = vehicle_of(plan, route), _host(plan, place)
    way_in = link_between(tables, vehicle, before.node, order, place & RELOAD_BEFORE > 0)
    way_on = link_between(tables, vehicle, order, after.node, place & RELOAD_AFTER > 0)
    detour = way_in.distance + way_on.distance - before.leg

    if before.node and not place & RELOAD_BEFORE:
        here, walk = wide(before.node), _postponed(vehicle, walk_at(before), node.release)
        beyond = over(node.release, before.trip_latest) if plan.status.releases else 0.0
    else:
        earliest = max(before.clock + way_in.back, max(node.release, host.trip_release))
        here, walk, beyond = vehicle.depot, days.leave_at(vehicle, earliest), 0.0
    leg = days.road(tables, vehicle, here, order)
    walk, visit = extend(vehicle, walk, leg, days.on_board(vehicle, node))
    leaves = walk.clock + way_on.back
    onward = (max(leaves, after.trip_release) if place & RELOAD_AFTER else leaves) + way_on.out
    ahead = over(onward, after.latest)
    beyond += before.excess + visit.excess + ahead

    added = vehicle.distance_cost * detour + days.change_cost(vehicle, node)
    if plan.status.spans:
        to_order = before.busy + way_in.back + way_in.out
        to_next = to_order + node.service + way_on.back + way_on.out
        start = min(before.latest_start, max(route.began, node.release) + vehicle.first_slack)
        start = min(start, min(node.due + node.max_late - to_order, after.latest - to_next))
        end = max(onward + after.remaining, after.earliest_end)
        duration = max(to_next + after.remaining, end - max(start, vehicle.opening))
        added += vehicle.duration_cost * (duration - route.duration)
        beyond += days.too_long(vehicle, duration, route.distance + detour)

    load = trip_load(plan, host) + node.demand
    heavier = overload(vehicle, load) - overload(vehicle, trip_load(plan, host))
    if plan.status.other_loads:
        heavier = _added_overload(plan, vehicle, place, node)
    breaches = days.is_barred(node, route.kind) + (route.size >= vehicle.max_stops)
    added += prices.overload * (heavier + plan.status.breach * breaches)
    if heavier > 0 and route.trips == 1:
        added += best_size(plan, route, load, route.distance + detour).value
    added += least_spoilage(plan, node, vehicle.decay_factor * visit.timing.age)
    added += prices.excess * (beyond - route.excess) - (route.waiting_cost - before.waiting_cost)
    return Estimate(added, beyond, heavier + breaches > 0, walk, ahead)


@inlined
def _added_overload(plan: Solution, vehicle: Record, place: int, node: Record) -> float:
    """With pickups and further loads."""
    host, load = _host(plan, place), trip_load(plan, _host(plan, place))
    is_first = place & RELOAD_BEFORE or not plan.stops[unsigned(place & HEAD)].node
    before = 0.0 if is_first else host.gain_before
    after = max(host.gain_after, 0.0) if is_first else host.gain_after
    added = overload(vehicle, load + max(before + node.demand, after + node.pickup))
    added -= overload(vehicle, load + max(before, after))
    for further in range(BOUNDED_LOADS):
        load, capacity = host.trip_loads[further], vehicle.capacities[further]
        added += over(load + node.loads[further], capacity) - over(load, capacity)
    return added


@inlined
def _host(plan: Solution, place: int) -> Record:
    """A stop of the trip that the order joins; or one that has no load and no release."""
    before = plan.stops[unsigned(place & HEAD)]
    if before.node and not place & RELOAD_BEFORE:
        return before
    return plan.stops[0 if place & RELOAD_AFTER else before.next]


@inlined
def _postponed(vehicle: Record, walk: Walk, release: float) -> Walk:
    """The walk of a trip that cannot leave before a release."""
    delay = release - vehicle.opening
    clock = walk.clock + over(delay, walk.waited)
    return Walk(clock, max(walk.waited, delay), max(walk.slack, delay), walk.load)


@inlined
def _reaches(plan: Solution, place: int, order: int, limit: float) -> bool:
    """Whether the bound reaches the limit, once the rest of the order's trip is walked."""
    found, before = estimate(plan, place, order), plan.stops[unsigned(place & HEAD)]
    tables, prices, vehicle = plan.tables, plan.prices, vehicle_of(plan, plan.routes[before.route])
    added, walk, here, last = found.added - prices.excess * found.ahead, found.walk, order, before
    stop = plan.stops[0 if place & RELOAD_AFTER else before.next]
    while stop.node and added < limit:
        leg, node = days.road(tables, vehicle, here, stop.node), tables.nodes[stop.node]
        walk, visit = extend(vehicle, walk, leg, days.on_board(vehicle, node))
        # The bound has already given up the old waiting and excess.
        old = stop.cost - last.cost - (stop.waiting_cost - last.waiting_cost)
        added += visit.damage + visit.penalty - old + prices.excess * visit.excess
        added += prices.weight * (visit.loss - (stop.loss - last.loss))
        here, last, stop = wide(stop.node), stop, plan.stops[stop.next]
        if stop.reloads:
            break
    return added >= limit


@inlined
def added_to_day(plan: Solution, place: int, order: int, limit: float) -> float:
    if _reaches(plan, place, order, limit):
        return math.inf
    before = plan.stops[unsigned(place & HEAD)]
    route, position = plan.routes[before.route], before.position
    list_day(plan, before.route)
    plan.tour[position] = -order if place & RELOAD_BEFORE else order
    stops = list_from(plan, before.next, position + 1)
    following = abs(plan.tour[position + 1])
    plan.tour[position + 1] = -following if place & RELOAD_AFTER else following
    total = days.drive_day(plan.tables, _size_for(plan, place, order).kind, plan.tour, stops)
    return weigh(plan, total) - value(plan, route)


@inlined
def _size_for(plan: Solution, place: int, order: int) -> Choice:
    """A larger vehicle of the same family, where the order would overload a lone trip."""
    tables, before = plan.tables, plan.stops[unsigned(place & HEAD)]
    route = plan.routes[before.route]
    vehicle, load = (
        vehicle_of(plan, route),
        trip_load(plan, _host(plan, place)) + tables.nodes[order].demand,
    )
    if route.trips != 1 or load <= vehicle.max_load:
        return Choice(wide(route.kind), 0.0)
    way_in = link_between(tables, vehicle, before.node, order, False)
    way_on = link_between(tables, vehicle, order, plan.stops[before.next].node, False)
    detour = way_in.distance + way_on.distance - before.leg
    return best_size(plan, route, load, route.distance + detour)


@inlined
def prepare_place(plan: Solution, place: int, order: int) -> int:
    """Set the reloads and the vehicle for an order to come. Returns the stop before it."""
    head = place & HEAD
    before = plan.stops[head]
    set_kind(plan, plan.routes[before.route], _size_for(plan, place, order).kind)
    plan.stops[order].reloads = place & RELOAD_BEFORE > 0
    plan.stops[before.next].reloads = place & RELOAD_AFTER > 0
    return head
