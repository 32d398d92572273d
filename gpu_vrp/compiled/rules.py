"""The model's rules for compiled code.

VNS calls them on numbers, and the numba backend on lanes of individuals. So they hold no branch
on a value that differs from route to route.
"""

from typing import NamedTuple

from gpu_vrp.compiled.elementary import decayed, power
from gpu_vrp.compiled.jit import inlined
from gpu_vrp.model.arrays import Record


class Walk(NamedTuple):
    """A route under way, timed as if it left when the depot opens."""

    clock: float  # when the vehicle leaves its last stop
    waited: float  # W: the waiting so far
    slack: float  # S: the latest shift of the departure that adds no lateness


class Timing(NamedTuple):
    """One stop's times. No later stop changes them."""

    age: float
    early: float
    late: float


@inlined
def over(value: float, limit: float) -> float:
    return max(value - limit, 0.0)


@inlined
def depart(rules: Record) -> Walk:
    return Walk(rules.opening, 0.0, rules.first_slack)


@inlined
def arrive(rules: Record, walk: Walk, travel: float) -> float:
    return walk.clock + travel * rules.pace


@inlined
def visit(rules: Record, walk: Walk, travel: float, order: Record) -> tuple[Walk, Timing]:
    """Drive on to an order, along a road whose entry in `Tables.travel` is given, and serve it."""
    arrival = arrive(rules, walk, travel)
    start = max(arrival, order.ready)
    waited = walk.waited + (start - arrival)
    slack = min(walk.slack, waited + over(order.due, start))
    age = start - rules.opening - min(waited, slack)
    early = over(waited, slack) - over(walk.waited, walk.slack)
    return Walk(start + order.service, waited, slack), Timing(age, early, over(arrival, order.due))


@inlined
def spoiled(order: Record, timing: Timing) -> float:
    """1 - freshness."""
    return decayed(order.decay_rate * timing.age)


@inlined
def waiting_penalty(rules: Record, order: Record, timing: Timing) -> float:
    return order.demand * rules.early_penalty * timing.early


@inlined
def lateness_penalty(rules: Record, order: Record, timing: Timing) -> float:
    return order.demand * rules.late_penalty * power(timing.late, rules.late_exponent)


@inlined
def excess(order: Record, timing: Timing) -> float:
    """How far a stop is beyond its hard limits."""
    too_early = over(timing.early, order.max_early)
    return too_early + over(timing.late, order.max_late) + over(timing.age, order.max_age)


@inlined
def overtime(rules: Record, walk: Walk, travel_home: float) -> float:
    return over(arrive(rules, walk, travel_home), rules.closing)


@inlined
def overload(rules: Record, load: float) -> float:
    return over(load, rules.max_load)
