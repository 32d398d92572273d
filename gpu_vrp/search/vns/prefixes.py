"""A route up to one of its stops, with its running totals, and what VNS takes them to be worth."""

from typing import NamedTuple

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.rules import Leg, Walk, cost_of, extend, overload, overtime
from gpu_vrp.model.arrays import Record
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.vns.state import Solution


class Prefix(NamedTuple):
    node: int  # where the vehicle is
    walk: Walk
    cost: float
    loss: float
    excess: float
    waiting_cost: float  # the part of the cost that one more stop could lower


@inlined
def leg_between(tables: Tables, here: int, there: int) -> Leg:
    return Leg(tables.distance[here, there], tables.travel[here, there])


@inlined
def walk_at(stop: Record) -> Walk:
    return Walk(stop.clock, stop.waited, stop.slack, stop.load)


@inlined
def prefix_at(stop: Record) -> Prefix:
    return Prefix(stop.node, walk_at(stop), stop.cost, stop.loss, stop.excess, stop.waiting_cost)


@inlined
def append(tables: Tables, prefix: Prefix, node: int) -> Prefix:
    leg = leg_between(tables, prefix.node, node)
    walk, visit = extend(tables.rules, prefix.walk, leg, tables.nodes[node])
    return Prefix(
        node,
        walk,
        prefix.cost + cost_of(visit),
        prefix.loss + visit.loss,
        prefix.excess + visit.excess,
        prefix.waiting_cost + visit.waiting_cost,
    )


@inlined
def drive_home(tables: Tables, prefix: Prefix) -> Prefix:
    """Add the way back and the vehicle's fixed cost, unless the route is empty."""
    if prefix.node == 0:
        return prefix
    rules, leg = tables.rules, leg_between(tables, prefix.node, 0)
    cost = prefix.cost + rules.fixed_cost + rules.distance_cost * leg.distance
    excess = prefix.excess + overtime(rules, prefix.walk, leg.travel)
    return Prefix(prefix.node, prefix.walk, cost, prefix.loss, excess, prefix.waiting_cost)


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
