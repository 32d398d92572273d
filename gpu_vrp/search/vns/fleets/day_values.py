"""The value of a day that a move would make: a cheap bound, and the exact one."""

from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import inlined, wide
from gpu_vrp.compiled.rules import over, overload
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.fleets.summaries import (
    link_between,
    list_day,
    list_from,
    signed,
    vehicle_of,
    weigh,
)
from gpu_vrp.search.vns.moves import Rewrite
from gpu_vrp.search.vns.state import Solution, depot_of


@inlined
def least_day_value(plan: Solution, rewrite: Rewrite, middles: Ints) -> float:
    """Its vehicle, its distance, and the overload and lateness that are plain to see."""
    tables, stops, prices = plan.tables, plan.stops, plan.prices
    head, tail = stops[rewrite.head], stops[rewrite.tail]
    route, other = plan.routes[head.route], plan.routes[tail.route]
    vehicle, here, distance = vehicle_of(plan, route), wide(head.node), head.distance
    clock = head.clock if here and not plan.status.releases else vehicle.opening
    load = head.load
    for index in range(rewrite.first, rewrite.end):
        stop = stops[middles[index]]
        link = link_between(tables, vehicle, here, stop.node, stop.reloads and here > 0)
        order, here, distance = tables.nodes[stop.node], wide(stop.node), distance + link.distance
        clock = max(clock + link.back + link.out, order.ready) + order.service
        load += order.demand
    if not (here or tail.node):
        return 0.0

    link = link_between(tables, vehicle, here, tail.node, tail.reloads and here > 0)
    distance, beyond = distance + link.distance, 0.0
    if tail.node:
        last, theirs = stops[stops[depot_of(plan, tail.route)].previous], vehicle_of(plan, other)
        load += other.load - tail.load + tables.nodes[tail.node].demand
        if theirs.roads == vehicle.roads and (other.trips == 1 or theirs.depot == vehicle.depot):
            distance += last.distance - tail.distance
        distance += days.road_home(tables, vehicle, last.node).distance
    if not tail.node or plan.kinds[route.kind].family == plan.kinds[other.kind].family:
        latest = tail.latest if tail.node else vehicle.closing
        beyond = prices.excess * over(clock + link.back + link.out, latest)
    if not plan.status.reloads:
        beyond += prices.overload * overload(vehicle, load)
    return vehicle.fixed_cost + vehicle.distance_cost * distance + beyond


@inlined
def day_value(plan: Solution, rewrite: Rewrite, middles: Ints) -> float:
    head = plan.stops[rewrite.head]
    list_day(plan, head.route)
    length = wide(head.position)
    for index in range(rewrite.first, rewrite.end):
        plan.tour[length], length = signed(plan.stops[middles[index]]), length + 1
    length, kind = list_from(plan, rewrite.tail, length), wide(plan.routes[head.route].kind)
    return weigh(plan, days.drive_day(plan.tables, kind, plan.tour, length)) if length else 0.0
