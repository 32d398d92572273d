"""What every move shares: a cheap bound, the exact change, and the edit itself."""

from gpu_vrp.compiled.jit import compiled, inlined
from gpu_vrp.compiled.rules import over
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.editing import refresh
from gpu_vrp.search.vns.fleets.day_values import day_value, least_day_value
from gpu_vrp.search.vns.moves import Move, Rewrite
from gpu_vrp.search.vns.prefixes import (
    append,
    closed_value,
    last_stop,
    least_delay_value,
    leg_between,
    load_value,
    prefix_at,
    spoiled_value,
    timed_value,
    value,
    visit_next,
    walk_at,
)
from gpu_vrp.search.vns.state import Solution, depot_of, link


@compiled
def apply_below(plan: Solution, move: Move, middles: Ints, limit: float) -> bool:
    """Make the move if it changes the plan's value by less than the limit."""
    pays = change(plan, move, middles, limit) < limit
    if pays:
        apply(plan, move, middles)
    return pays


@inlined
def change(plan: Solution, move: Move, middles: Ints, limit: float) -> float:
    """How the move changes the plan's value; or a bound, where that already reaches `limit`."""
    old = floor = 0.0
    for index in range(move.routes):
        rewrite = move.other if index else move.one
        old += value(plan, plan.routes[plan.stops[rewrite.head].route])
        floor += _least_value(plan, rewrite, middles)
    if floor - old >= limit or (not FLEET and plan.status.untimed):  # there the bound is exact
        return floor - old
    new = _exact_value(plan, move.one, middles)
    if move.routes == 2:
        new += _exact_value(plan, move.other, middles)
    return new - old


@inlined
def _least_value(plan: Solution, rewrite: Rewrite, middles: Ints) -> float:
    """The new route's value without window penalties behind its head.

    It reads the tail's summaries and never walks it.
    """
    if FLEET:
        return least_day_value(plan, rewrite, middles)
    tables, rules, stops = plan.tables, plan.tables.rules, plan.stops
    head, tail = stops[rewrite.head], stops[rewrite.tail]
    here, walk, distance, beyond = head.node, walk_at(head), 0.0, 0.0
    spoiled = 0.0
    for index in range(rewrite.first, rewrite.end):
        there = stops[middles[index]].node
        leg = leg_between(tables, here, there)
        walk, visit = visit_next(plan, walk, leg, tables.nodes[there])
        spoiled += spoiled_value(plan, visit)
        here, distance, beyond = there, distance + leg.distance, beyond + visit.excess
    if not (here or tail.node):
        return 0.0
    load = walk.load
    distance += tables.distance[here, tail.node]
    beyond += over(walk.clock + tables.travel[here, tail.node] * rules.pace, tail.latest)
    if tail.node:
        route, before = plan.routes[tail.route], stops[tail.previous]
        distance += route.distance - before.distance - before.leg
        load += route.load - before.load
        if plan.status.fastest_decay:
            old = spoiled_value(plan, last_stop(plan, tail.route)) - spoiled_value(plan, before)
            spoiled += max(
                old + least_delay_value(plan, walk, tables.travel[here, tail.node], tail), 0.0
            )
    driving = rules.fixed_cost + rules.distance_cost * distance
    return (
        timed_value(plan, head)
        + driving
        + spoiled
        + plan.prices.excess * beyond
        + load_value(plan, load)
    )


@compiled
def _exact_value(plan: Solution, rewrite: Rewrite, middles: Ints) -> float:
    if FLEET:
        return day_value(plan, rewrite, middles)
    stops = plan.stops
    prefix = prefix_at(stops[rewrite.head])
    for index in range(rewrite.first, rewrite.end):
        prefix = append(plan, prefix, stops[middles[index]].node)
    stop = stops[rewrite.tail]
    while stop.node:
        prefix = append(plan, prefix, stop.node)
        stop = stops[stop.next]
    return closed_value(plan, prefix)


@inlined
def apply(plan: Solution, move: Move, middles: Ints) -> None:
    one_end, other_end = _last_of_tail(plan, move.one), _last_of_tail(plan, move.other)
    _relink(plan, move.one, middles, one_end)
    if move.routes == 2:
        _relink(plan, move.other, middles, other_end)
        refresh(plan, move.other.head)
    refresh(plan, move.one.head)


@inlined
def _last_of_tail(plan: Solution, rewrite: Rewrite) -> int:
    """0 where the tail is empty."""
    tail = plan.stops[rewrite.tail]
    return plan.stops[depot_of(plan, tail.route)].previous if tail.node else 0


@inlined
def _relink(plan: Solution, rewrite: Rewrite, middles: Ints, last_of_tail: int) -> None:
    last = rewrite.head
    for index in range(rewrite.first, rewrite.end):
        link(plan, last, middles[index])
        last = middles[index]
    if last_of_tail:
        link(plan, last, rewrite.tail)
        last = last_of_tail
    link(plan, last, depot_of(plan, plan.stops[rewrite.head].route))
