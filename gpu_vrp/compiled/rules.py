"""The model's rules for compiled code. `extend` is the one function that grows a route.

VNS calls it on numbers, and the numba backend on lanes of individuals. A caller takes what it
needs of a Visit, and the compiler drops the work for the rest. Lanes run faster in short loops,
so the backend keeps the Timing, and prices it in later passes with `extend`'s own helpers.
"""

from typing import NamedTuple

from gpu_vrp.compiled.elementary import decayed, power
from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.lanes import any_lane_may
from gpu_vrp.model.arrays import Record


class Walk(NamedTuple):
    """A route under way, timed as if it left when the depot opens."""

    clock: float  # when the vehicle leaves its last stop
    waited: float  # W: the waiting so far
    slack: float  # S: the latest shift of the departure that adds no lateness
    load: float


class Leg(NamedTuple):
    """A road's entries in the two matrices."""

    distance: float
    travel: float


class Timing(NamedTuple):
    age: float
    early: float
    late: float  # negative if punctual, since float32's guard may put its limit below 0


class Visit(NamedTuple):
    """What a stop and the road to it add. No later stop changes that."""

    transport: float
    damage: float
    penalty: float
    loss: float  # its share * (1 - freshness)
    excess: float  # over its hard limits
    waiting_cost: float  # the part of the penalty that an earlier stop could lower
    timing: Timing


@inlined
def over(value: float, limit: float) -> float:
    return max(value - limit, 0.0)


@inlined
def depart(rules: Record) -> Walk:
    return Walk(rules.opening, 0.0, rules.first_slack, 0.0)


@inlined
def arrive(rules: Record, walk: Walk, travel: float) -> float:
    return walk.clock + travel * rules.pace


@inlined
def extend(rules: Record, walk: Walk, leg: Leg, order: Record) -> tuple[Walk, Visit]:
    """Drive on to an order, and serve it."""
    arrival = arrive(rules, walk, leg.travel)
    start = max(arrival, order.ready)
    waited = walk.waited + (start - arrival)
    slack = min(walk.slack, waited + over(order.due, start))

    age = start - rules.opening - min(waited, slack)
    early = over(waited, slack) - over(walk.waited, walk.slack)
    timing = Timing(age, early, arrival - order.due)

    damage, loss = spoilage(order, timing.age)
    return Walk(start + order.service, waited, slack, walk.load + order.demand), Visit(
        transport=rules.distance_cost * leg.distance,
        damage=damage,
        penalty=penalty(rules, order.demand, timing),
        loss=loss,
        excess=excess(order, timing),
        waiting_cost=order.demand * rules.early_penalty * early,
        timing=timing,
    )


@inlined
def spoilage(order: Record, age: float) -> tuple[float, float]:
    """The damage and the loss."""
    decay = order.decay_rate * age
    spoiled = decayed(decay) if any_lane_may(order.decay_rate > 0.0) else decay
    return order.value * spoiled, order.share * spoiled


@inlined
def penalty(rules: Record, demand: float, timing: Timing) -> float:
    fine = rules.early_penalty * timing.early
    if any_lane_may(timing.late > 0.0):
        fine += rules.late_penalty * power(max(timing.late, 0.0), rules.late_exponent)
    return demand * fine


@inlined
def excess(order: Record, timing: Timing) -> float:
    too_early = over(timing.early, order.max_early)
    return too_early + over(timing.late, order.max_late) + over(timing.age, order.max_age)


@inlined
def cost_of(visit: Visit) -> float:
    return visit.transport + visit.penalty + visit.damage


@inlined
def overtime(rules: Record, walk: Walk, travel_home: float) -> float:
    # In this form, routes that leave one stop at one time round alike, and tie in split.
    return over(walk.clock, rules.closing - travel_home * rules.pace)


@inlined
def overload(rules: Record, load: float) -> float:
    return over(load, rules.max_load)
