"""A route's running totals, extended one stop at a time by the model's rules."""

from typing import NamedTuple

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.rules import (
    Walk,
    excess,
    lateness_penalty,
    overload,
    overtime,
    spoiled,
    visit,
    waiting_penalty,
)
from gpu_vrp.model.arrays import Record
from gpu_vrp.search.vns.state import Solution


class Tally(NamedTuple):
    node: int  # where the vehicle is
    walk: Walk
    load: float
    cost: float
    loss: float
    excess: float
    waiting_cost: float  # the part of the cost that one more stop could lower


@inlined
def walk_at(stop: Record) -> Walk:
    return Walk(stop.clock, stop.waited, stop.slack)


@inlined
def tally_at(stop: Record) -> Tally:
    walk = walk_at(stop)
    return Tally(stop.node, walk, stop.load, stop.cost, stop.loss, stop.excess, stop.waiting_cost)


@inlined
def extend(plan: Solution, tally: Tally, stop: Record) -> Tally:
    tables, rules = plan.tables, plan.tables.rules
    order = tables.nodes[stop.node]
    walk, timing = visit(rules, tally.walk, tables.travel[tally.node, stop.node], order)
    waiting = waiting_penalty(rules, order, timing)
    cost = waiting + rules.distance_cost * tables.distance[tally.node, stop.node]
    if timing.late > 0:
        cost += lateness_penalty(rules, order, timing)
    lost = spoiled(order, timing) if plan.status.spoils else 0.0
    return Tally(
        stop.node,
        walk,
        tally.load + order.demand,
        tally.cost + (cost + order.value * lost),
        tally.loss + order.share * lost,
        tally.excess + excess(order, timing),
        tally.waiting_cost + waiting,
    )


@inlined
def drive_home(plan: Solution, tally: Tally) -> Tally:
    """Add the way back and the vehicle's fixed cost, unless the route is empty."""
    if tally.node == 0:
        return tally
    tables, rules = plan.tables, plan.tables.rules
    cost = tally.cost + rules.fixed_cost + rules.distance_cost * tables.distance[tally.node, 0]
    late = tally.excess + overtime(rules, tally.walk, tables.travel[tally.node, 0])
    return Tally(tally.node, tally.walk, tally.load, cost, tally.loss, late, tally.waiting_cost)


@inlined
def timed_value(plan: Solution, totals: Record) -> float:
    """Both objectives and the excess time of a tally, a stop or a route, as one number."""
    return totals.cost + plan.prices.weight * totals.loss + plan.prices.excess * totals.excess


@inlined
def load_value(plan: Solution, load: float) -> float:
    return plan.prices.overload * overload(plan.tables.rules, load)


@inlined
def value(plan: Solution, totals: Record) -> float:
    """What VNS minimises, for a whole route."""
    return timed_value(plan, totals) + load_value(plan, totals.load)
