"""Editing the routes, and keeping or undoing the edits."""

from gpu_vrp.compiled.jit import compiled, inlined
from gpu_vrp.compiled.rules import depart, overload
from gpu_vrp.model.arrays import Ints, Records
from gpu_vrp.search.vns.prefixes import (
    append,
    drive_home,
    prefix_at,
)
from gpu_vrp.search.vns.state import ABSENT, Accepted, Solution


@inlined
def fleet(plan: Solution) -> int:
    return len(plan.routes) - 1


@inlined
def depot_of(plan: Solution, route: int) -> int:
    return len(plan.tables.nodes) + route


@inlined
def link(plan: Solution, first: int, second: int) -> None:
    plan.stops[first].next = second
    plan.stops[second].previous = first


@inlined
def clear_route(plan: Solution, route: int) -> None:
    """Make an empty route, whatever the slot held."""
    depot = depot_of(plan, route)
    link(plan, depot, depot)
    stop = plan.stops[depot]
    stop.route = route
    stop.clock, stop.waited, stop.slack, stop.load = depart(plan.tables.rules)
    plan.routes[route].size = 0
    plan.routes[route].touched = False


@inlined
def empty_route(plan: Solution) -> int:
    """The depot of a route with no stop, or 0 where the whole fleet is out."""
    status = plan.status
    if status.used == fleet(plan):
        return 0
    while plan.routes[status.spare].size:
        status.spare = status.spare % fleet(plan) + 1
    return depot_of(plan, status.spare)


@compiled
def refresh(plan: Solution, head: int) -> None:
    """Bring a route up to date after an edit behind the stop `head`."""
    tables, stops = plan.tables, plan.stops
    last = stops[head]
    prefix = prefix_at(last)
    while stops[last.next].node:
        stop = stops[last.next]
        prefix = append(tables, prefix, stop.node)
        last.leg = tables.distance[last.node, stop.node]
        stop.route, stop.position = last.route, last.position + 1
        stop.clock, stop.waited, stop.slack, stop.load = prefix.walk
        stop.cost, stop.loss = prefix.cost, prefix.loss
        stop.excess, stop.waiting_cost = prefix.excess, prefix.waiting_cost
        stop.distance = last.distance + last.leg
        last = stop
    last.leg = tables.distance[last.node, 0] if last.node else 0.0

    prefix, route = drive_home(tables, prefix), plan.routes[last.route]
    plan.status.used += (last.position > 0) - (route.size > 0)
    route.size, route.distance = last.position, last.distance + last.leg
    route.load, route.cost, route.loss = prefix.walk.load, prefix.cost, prefix.loss
    route.excess, route.waiting_cost = prefix.excess, prefix.waiting_cost
    route.overload = overload(tables.rules, prefix.walk.load)
    _set_latest_arrivals(plan, last.next, stops[head].position)
    _touch(plan, last.route)


@inlined
def _set_latest_arrivals(plan: Solution, depot: int, unedited: int) -> None:
    """Backwards from the depot, until nothing changes among the first `unedited` stops."""
    tables, later = plan.tables, plan.stops[depot]
    later.latest = latest = tables.rules.closing
    while plan.stops[later.previous].node:
        stop = plan.stops[later.previous]
        order = tables.nodes[stop.node]
        onward = order.service + tables.travel[stop.node, later.node] * tables.rules.pace
        latest = min(order.due + order.max_late, latest - onward)
        if stop.position <= unedited and latest == stop.latest:
            return
        stop.latest, later = latest, stop


@inlined
def _touch(plan: Solution, number: int) -> None:
    status, route = plan.status, plan.routes[number]
    status.edits += 1
    route.changed_at = status.edits
    if not route.touched:
        route.touched = True
        plan.touched[status.touched] = number
        status.touched += 1


@compiled
def keep(plan: Solution, kept: Accepted) -> None:
    for index in range(plan.status.touched):
        route = plan.touched[index]
        plan.routes[route].touched = False
        kept.routes[route] = plan.routes[route]
        _copy_route(plan.stops, kept.stops, depot_of(plan, route))
    plan.status.touched = 0


@compiled
def undo(plan: Solution, kept: Accepted) -> None:
    for index in range(plan.status.touched):
        route = plan.touched[index]
        plan.status.used += (kept.routes[route].size > 0) - (plan.routes[route].size > 0)
        plan.routes[route] = kept.routes[route]
        _copy_route(kept.stops, plan.stops, depot_of(plan, route))
    plan.status.touched = 0


@inlined
def _copy_route(source: Records, target: Records, depot: int) -> None:
    target[depot] = source[depot]
    stop = source[depot].next
    while stop != depot:
        target[stop] = source[stop]
        stop = source[stop].next


@compiled
def write_row(plan: Solution, row: Ints) -> None:
    stops, column = plan.stops, 0
    for depot in range(depot_of(plan, 1), len(stops)):
        stop = stops[depot].next
        while stop != depot:
            row[column] = stop
            column += 1
            stop = stops[stop].next
            if stop == depot:
                row[column] = 0
                column += 1
    for padding in range(column, len(row)):
        row[padding] = 0


@compiled
def read_row(plan: Solution, row: Ints, removed: Ints) -> None:
    """Load a row. The orders that it lacks, or has beyond the fleet, are left in `removed`."""
    status = plan.status
    status.used = status.touched = status.removed = 0
    status.spare = 1
    for order in range(1, len(plan.tables.nodes)):
        plan.stops[order].route = ABSENT
    column = 0
    for route in range(1, fleet(plan) + 1):
        clear_route(plan, route)
        depot = last = depot_of(plan, route)
        while column < len(row) and not row[column]:
            column += 1
        while column < len(row) and row[column]:
            link(plan, last, row[column])
            last = row[column]
            column += 1
        link(plan, last, depot)
        refresh(plan, depot)
    for order in range(1, len(plan.tables.nodes)):
        if plan.stops[order].route == ABSENT:
            removed[status.removed] = order
            status.removed += 1
