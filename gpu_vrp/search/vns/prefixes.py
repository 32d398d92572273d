"""A route up to one of its stops, with its running totals, and what VNS takes them to be worth."""

from typing import NamedTuple

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.rules import Leg, Visit, Walk, cost_of, extend, over, overload, overtime
from gpu_vrp.model.arrays import Record
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.vns.state import Solution, depot_of


class Prefix(NamedTuple):
    node: int  # where the vehicle is
    walk: Walk
    cost: float
    loss: float
    excess: float
    waiting_cost: float  # the part of the cost that one more stop could lower
    damage: float


@inlined
def leg_between(tables: Tables, here: int, there: int) -> Leg:
    return Leg(tables.distance[here, there], tables.travel[here, there])


@inlined
def walk_at(stop: Record) -> Walk:
    return Walk(stop.clock, stop.waited, stop.slack, stop.load)


@inlined
def prefix_at(stop: Record) -> Prefix:
    totals = stop.cost, stop.loss, stop.excess, stop.waiting_cost, stop.damage
    return Prefix(stop.node, walk_at(stop), *totals)


@inlined
def visit_next(plan: Solution, walk: Walk, leg: Leg, order: Record) -> tuple[Walk, Visit]:
    """`extend` with Nagata's time warp: a vehicle that is too late goes on as if it were not.

    So one delay is one excess, and does not count again at each later stop.
    """
    walk, visit = extend(plan.tables.rules, walk, leg, order)
    warp = over(visit.timing.late, order.max_late)
    return Walk(walk.clock - warp, walk.waited, walk.slack, walk.load), visit


@inlined
def append(plan: Solution, prefix: Prefix, node: int) -> Prefix:
    tables = plan.tables
    leg = leg_between(tables, prefix.node, node)
    walk, visit = visit_next(plan, prefix.walk, leg, tables.nodes[node])
    return Prefix(
        node,
        walk,
        prefix.cost + cost_of(visit),
        prefix.loss + visit.loss,
        prefix.excess + visit.excess,
        prefix.waiting_cost + visit.waiting_cost,
        prefix.damage + visit.damage,
    )


@inlined
def drive_home(tables: Tables, prefix: Prefix) -> Prefix:
    """Add the way back and the vehicle's fixed cost, unless the route is empty."""
    if prefix.node == 0:
        return prefix
    rules, leg = tables.rules, leg_between(tables, prefix.node, 0)
    cost = prefix.cost + rules.fixed_cost + rules.distance_cost * leg.distance
    excess = prefix.excess + overtime(rules, prefix.walk, leg.travel)
    return Prefix(
        prefix.node, prefix.walk, cost, prefix.loss, excess, prefix.waiting_cost, prefix.damage
    )


@inlined
def timed_value(plan: Solution, totals: Record) -> float:
    """Both objectives and the excess time of a prefix, a stop or a route, as one number."""
    return totals.cost + plan.prices.weight * totals.loss + plan.prices.excess * totals.excess


@inlined
def load_value(plan: Solution, load: float) -> float:
    return plan.prices.overload * overload(plan.tables.rules, load)


@inlined
def closed_value(plan: Solution, prefix: Prefix) -> float:
    """The value of the route that turns back here."""
    return timed_value(plan, drive_home(plan.tables, prefix)) + load_value(plan, prefix.walk.load)


@inlined
def value(plan: Solution, route: Record) -> float:
    """What VNS minimises."""
    return timed_value(plan, route) + plan.prices.overload * route.overload


@inlined
def least_spoilage(plan: Solution, order: Record, age: float) -> float:
    """A bound on its value, without an `exp`."""
    decay = min(order.decay_rate * age, 1.0)
    return (order.value + plan.prices.weight * order.share) * decay * (1 - decay / 2)


@inlined
def spoiled_value(plan: Solution, totals: Record) -> float:
    """The damage and the weighted loss of a prefix or a stop."""
    return totals.damage + plan.prices.weight * totals.loss


@inlined
def last_stop(plan: Solution, route: int) -> Record:
    return plan.stops[plan.stops[depot_of(plan, route)].previous]


@inlined
def least_delay_value(plan: Solution, walk: Walk, travel: float, tail: Record) -> float:
    """A bound on what the stops from `tail` on spoil more, if `walk` drives on to them.

    It holds even if the delay swallows all the waiting of their route, but not across a time warp.
    """
    last, pace = last_stop(plan, tail.route), plan.tables.rules.pace
    old = tail.clock - plan.tables.nodes[tail.node].service - tail.waited
    new = walk.clock - min(walk.waited, walk.slack) + travel * pace
    delay = new - old - over(last.waited, last.slack)
    decay = plan.status.fastest_decay * delay
    # Below (1 - exp(-decay)) / decay for a delay, and above it for a gain of up to 1.79.
    factor = 1 - decay / 2 if decay >= 0 else 1 - decay if decay > -1.79 else 1e30
    return (last.exposure - plan.stops[tail.previous].exposure) * delay * factor
