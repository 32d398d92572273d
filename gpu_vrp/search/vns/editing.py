"""Editing the routes, and keeping or undoing the edits."""

import math

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rules import depart, overload
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints, Records
from gpu_vrp.search.vns.fleets.day_rows import read_day, write_day
from gpu_vrp.search.vns.fleets.summaries import summarise_day
from gpu_vrp.search.vns.fleets.vehicle_choice import best_kind, is_free
from gpu_vrp.search.vns.prefixes import append, drive_home, prefix_at, spoiled_value
from gpu_vrp.search.vns.state import ABSENT, NO_KIND, Accepted, Solution, depot_of, fleet, link


@inlined
def empty_route(plan: Solution) -> int:
    """The depot of a route with no stop, or 0 where the whole fleet is out."""
    status = plan.status
    if status.used == fleet(plan):
        return 0
    while plan.routes[status.spare].size:
        status.spare = status.spare % fleet(plan) + 1
    return depot_of(plan, status.spare)


@inlined
def spare_for(plan: Solution, order: int) -> int:
    """Like `empty_route`. In a fleet it gets the type that has the order, or one that suits."""
    spare = empty_route(plan)
    if FLEET and spare:
        kind, plan.tour[0] = wide(plan.routes[plan.stops[order].route].kind), order
        if not is_free(plan, kind):
            kind = best_kind(plan, wide(1), math.inf).kind
        if kind == NO_KIND:
            return wide(0)
        plan.routes[plan.stops[spare].route].kind = kind
    return spare


@inlined
def count_left_out(plan: Solution, order: int, sign: int) -> None:
    plan.routes[ABSENT].cost += sign * plan.tables.nodes[order].skip_cost
    plan.routes[ABSENT].loss += sign * plan.tables.nodes[order].share


@compiled
def refresh(plan: Solution, head: int) -> None:
    """Bring a route up to date after an edit behind the stop `head`."""
    route = plan.stops[head].route
    if FLEET:
        summarise_day(plan, head)
    else:  # splices leave even the summaries up to `head` stale
        _summarise_route(plan, depot_of(plan, route) if plan.status.spliced else head)
    plan.routes[route].rewritten = True
    _touch(plan, route)


@inlined
def take_out(plan: Solution, order: int, removed: Ints) -> None:
    stop = plan.stops[order]
    if FLEET and stop.reloads and plan.stops[stop.next].node:
        plan.stops[stop.next].reloads = True
    link(plan, stop.previous, stop.next)
    if not FLEET and plan.status.untimed:
        before, after = plan.stops[stop.previous], plan.stops[stop.next]
        old, before.leg = before.leg + stop.leg, plan.tables.distance[before.node, after.node]
        _note_splice(plan, order, before.leg - old, -1)
    stop.route = ABSENT
    removed[plan.status.removed] = order
    plan.status.removed += 1


@inlined
def put_in(plan: Solution, head: int, order: int) -> None:
    before, stop = plan.stops[head], plan.stops[order]
    link(plan, order, before.next)
    link(plan, head, order)
    if not FLEET and plan.status.untimed:
        old, before.leg = before.leg, plan.tables.distance[before.node, order]
        stop.route, stop.leg = before.route, plan.tables.distance[order, plan.stops[stop.next].node]
        _note_splice(plan, order, before.leg + stop.leg - old, 1)
    else:
        refresh(plan, head)


@inlined
def _note_splice(plan: Solution, order: int, detour: float, sign: int) -> None:
    """Where time does not count, a route's totals follow without a walk. `settle` does the rest."""
    stop, status, rules = plan.stops[order], plan.status, plan.tables.rules
    route = plan.routes[stop.route]
    status.used += (route.size + sign > 0) - (route.size > 0)
    route.size += sign
    route.distance += detour
    route.load += sign * plan.tables.nodes[order].demand
    route.cost = rules.fixed_cost + rules.distance_cost * route.distance if route.size else 0.0
    route.overload = overload(rules, route.load)
    plan.spliced[status.spliced] = order
    plan.spliced[status.spliced + 1] = stop.previous
    plan.spliced[status.spliced + 2] = stop.next
    status.spliced += 3
    _touch(plan, stop.route)


@compiled
def settle(plan: Solution) -> None:
    """Bring up to date the summaries that splices have left behind."""
    for index in range(plan.status.touched if plan.status.spliced else 0):
        refresh(plan, depot_of(plan, plan.touched[index]))


@inlined
def is_as_accepted(plan: Solution, accepted: Accepted) -> bool:
    """Whether the splices have only put each order back where it was."""
    for index in range(plan.status.spliced):
        stop = plan.spliced[index]
        if plan.stops[stop].next != accepted.stops[stop].next:
            return False
    return plan.status.spliced > 0


@inlined
def _summarise_route(plan: Solution, head: int) -> None:
    tables, stops = plan.tables, plan.stops
    last = stops[head]
    prefix = prefix_at(last)
    while stops[last.next].node:
        stop = stops[last.next]
        prefix = append(plan, prefix, stop.node)
        last.leg = tables.distance[last.node, stop.node]
        stop.route, stop.position = last.route, last.position + 1
        stop.clock, stop.waited, stop.slack, stop.load = prefix.walk
        stop.cost, stop.loss = prefix.cost, prefix.loss
        stop.excess, stop.waiting_cost = prefix.excess, prefix.waiting_cost
        stop.distance, stop.damage = last.distance + last.leg, prefix.damage
        order = tables.nodes[stop.node]
        fresh = order.value + plan.prices.weight * order.share
        fresh -= spoiled_value(plan, stop) - spoiled_value(plan, last)
        stop.exposure = last.exposure + order.decay_rate * fresh
        last = stop
    last.leg = tables.distance[last.node, 0] if last.node else 0.0

    prefix, route = drive_home(tables, prefix), plan.routes[last.route]
    plan.status.used += (last.position > 0) - (route.size > 0)
    route.size, route.distance = last.position, last.distance + last.leg
    route.load, route.cost, route.loss = prefix.walk.load, prefix.cost, prefix.loss
    route.excess, route.waiting_cost = prefix.excess, prefix.waiting_cost
    route.overload = overload(tables.rules, prefix.walk.load)
    _set_latest_arrivals(plan, last.next, stops[head].position)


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
def keep(plan: Solution, accepted: Accepted) -> None:
    if FLEET:
        accepted.routes[ABSENT] = plan.routes[ABSENT]
    else:
        settle(plan)
    for index in range(plan.status.touched):
        route = plan.touched[index]
        plan.routes[route].touched = plan.routes[route].rewritten = False
        accepted.routes[route] = plan.routes[route]
        _copy_route(plan.stops, accepted.stops, depot_of(plan, route))
    plan.status.touched = plan.status.spliced = 0


@compiled
def undo(plan: Solution, accepted: Accepted) -> None:
    if FLEET:
        _give_back(plan, accepted)
    for index in range(plan.status.touched):
        route = plan.touched[index]
        plan.status.used += (accepted.routes[route].size > 0) - (plan.routes[route].size > 0)
        if FLEET or plan.routes[route].rewritten:  # `_give_back` has changed any touched day
            _copy_route(accepted.stops, plan.stops, depot_of(plan, route))
        plan.routes[route] = accepted.routes[route]
    for index in range(plan.status.spliced):
        plan.stops[plan.spliced[index]] = accepted.stops[plan.spliced[index]]
    plan.status.touched = plan.status.spliced = 0


@inlined
def _give_back(plan: Solution, accepted: Accepted) -> None:
    """The vehicles and the left-out orders that the touched days have taken."""
    plan.routes[ABSENT] = accepted.routes[ABSENT]
    for index in range(plan.status.touched):
        route, old = plan.routes[plan.touched[index]], accepted.routes[plan.touched[index]]
        plan.kinds[route.kind].used -= route.size > 0
        plan.kinds[old.kind].used += old.size > 0
        stop = plan.stops[depot_of(plan, plan.touched[index])]
        for _ in range(route.size if plan.status.optional else 0):
            stop = plan.stops[stop.next]
            stop.route = ABSENT


@inlined
def _copy_route(source: Records, target: Records, depot: int) -> None:
    target[depot] = source[depot]
    stop = source[depot].next
    while stop != depot:
        target[stop] = source[stop]
        stop = source[stop].next


@compiled
def write_row(plan: Solution, row: Ints) -> None:
    column = wide(0)
    for route in range(1, fleet(plan) + 1):
        if plan.routes[route].size:
            if FLEET:
                column = write_day(plan, route, row, column)
            else:
                column = _write_route(plan, route, row, column)
            row[column], column = 0, column + 1
    for padding in range(column, len(row)):
        row[padding] = 0


@inlined
def _write_route(plan: Solution, route: int, row: Ints, column: int) -> int:
    stop = plan.stops[plan.stops[depot_of(plan, route)].next]
    while stop.node:
        row[column], column = stop.node, column + 1
        stop = plan.stops[stop.next]
    return column


@inlined
def read_row(plan: Solution, row: Ints, removed: Ints) -> None:
    """Load a row. The orders that it lacks, or has beyond the fleet, are left in `removed`."""
    status, nodes, column = plan.status, plan.tables.nodes, wide(0)
    status.used = status.touched = status.removed = status.spliced = 0
    status.spare = 1
    for order in range(1, len(nodes)):
        plan.stops[order].route = ABSENT
    if FLEET:
        plan.routes[ABSENT].cost = plan.routes[ABSENT].loss = 0.0
        for kind in range(len(plan.kinds)):
            plan.kinds[kind].used = 0
    for route in range(1, fleet(plan) + 1):
        depot = depot_of(plan, route)
        plan.stops[depot].route = route
        plan.routes[route].size, plan.routes[route].touched = 0, False
        while column < len(row) and not row[column]:
            column += 1
        if FLEET:
            column = read_day(plan, route, row, column)
        else:
            column = _read_route(plan, depot, row, column)
        refresh(plan, depot)
    for order in range(1, len(nodes)):
        if plan.stops[order].route != ABSENT:
            continue
        if FLEET and nodes[order].optional:
            count_left_out(plan, order, 1)
        else:
            removed[status.removed] = order
            status.removed += 1


@inlined
def _read_route(plan: Solution, depot: int, row: Ints, column: int) -> int:
    start, last = plan.stops[depot], depot
    start.clock, start.waited, start.slack, start.load = depart(plan.tables.rules)
    while column < len(row) and row[column]:
        link(plan, last, row[column])
        last, column = row[column], column + 1
    link(plan, last, depot)
    return column
