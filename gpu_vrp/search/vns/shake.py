"""The shake: remove strings of consecutive stops from a few routes that lie close together.

After Christiaens and Vanden Berghe (2020), "Slack induction by string removals".
"""

import math

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, below, uniform
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.editing import refresh, spare_for, take_out
from gpu_vrp.search.vns.fleets.day_shakes import shake_trips, take_up
from gpu_vrp.search.vns.fleets.trips import first_of_trip, trip_length
from gpu_vrp.search.vns.moves import swap_tails, two_opt
from gpu_vrp.search.vns.rewrite import apply_below
from gpu_vrp.search.vns.state import ABSENT, Scratch, Solution, depot_of

LONGEST_STRING = 5  # or half of a stronger shake
LONG_ROUTE = 20  # stops. It may pass a place twice, and so lose several strings
APART = 10  # stops, at least, between two of those
TURN_ROUND = 0.01  # the chance that a route is reversed first, which gives its tails new partners
SPLIT = 0.5  # the chance that a string spares some stops in its middle
SPARE_MORE = 0.7
CROSS = 0.8  # the chance of trying a 2-opt or 2-opt*, at each gap and the one before it
CUT_ROUTE = 0.005  # the chance that the first gap's tail gets a vehicle of its own
WHOLE_TRIP = 0.1  # the chance that a fleet's shake starts by taking out a trip,
LONGEST_TRIP = 30  # or so many of its stops
DEARER_LEGS, DEARER_DAY_LEGS = 0.5, 0.25  # what that may cost, as a share of the two old legs,
TEMPERATURES = 2.0  # plus so many temperatures


@compiled
def shake(
    plan: Solution, related: Ints, seed: int, strength: int, scratch: Scratch, rng: Rng
) -> None:
    """Take about `strength` orders out of the routes around the order `seed`."""
    gaps, removed, middles = wide(0), scratch.removed, scratch.middles
    longest_string = max(LONGEST_STRING, strength // 2)
    if FLEET and plan.status.optional:
        take_up(plan, related, seed, strength, removed, rng)
        if plan.status.insists:
            return
        strength += plan.status.removed
    if not FLEET and uniform(rng) < TURN_ROUND:
        depot = depot_of(plan, plan.stops[seed].route)
        _reverse(plan, depot, wide(plan.stops[depot].previous), middles, plan.prices.temperature)
    for rank in range(-1, related.shape[1]):
        order = seed if rank < 0 else wide(related[seed, rank])
        route = plan.stops[order].route
        if route == ABSENT or (gaps and _has_gap_nearby(plan, order, scratch.gaps, gaps)):
            continue
        if FLEET and not gaps and uniform(rng) < WHOLE_TRIP:
            gap = _remove_trip(plan, order, removed)
            strength += plan.status.removed
        else:
            longest = min(plan.routes[route].size, longest_string, strength)
            gap = _remove_string(plan, order, 1 + below(rng, longest), removed, rng)
        _cross(plan, wide(scratch.gaps[gaps - 1] if gaps else 0), gap, middles, rng)
        if FLEET and plan.status.reloads:
            shake_trips(plan, gap, _affordable(plan, gap, gap), middles, rng)
        if plan.status.removed >= strength:
            return
        scratch.gaps[gaps] = gap
        gaps += 1


@inlined
def _has_gap_nearby(plan: Solution, order: int, gaps: Ints, count: int) -> bool:
    stop = plan.stops[order]
    route = plan.routes[stop.route]
    if FLEET or route.size < LONG_ROUTE or not route.touched:
        return route.touched
    for index in range(count):
        gap = plan.stops[gaps[index]]
        if gap.route == stop.route and abs(gap.position - stop.position) < APART:
            return True
    return False


@inlined
def _cross(plan: Solution, last_gap: int, gap: int, middles: Ints, rng: Rng) -> None:
    """Join two gaps crosswise, which insertions alone would never do."""
    stops, other, limit, draw = plan.stops, wide(0), math.inf, uniform(rng)
    if last_gap and draw < CROSS and stops[last_gap].route != ABSENT:
        other, limit = last_gap, _affordable(plan, last_gap, gap)
    elif not last_gap and draw < CUT_ROUTE and stops[gap].node:
        other = spare_for(plan, gap)
    if other and stops[other].route != stops[gap].route:
        apply_below(plan, swap_tails(stops, other, gap), middles, limit)
    elif not FLEET and other:
        if stops[gap].position < stops[other].position:
            gap, other = other, gap
        _reverse(plan, other, gap, middles, limit)


@compiled
def _reverse(plan: Solution, head: int, last: int, middles: Ints, limit: float) -> None:
    """2-opt, which is priced only if its two new legs leave it a chance."""
    one, other, distance = plan.stops[head], plan.stops[last], plan.tables.distance
    legs = distance[one.node, other.node] - one.leg - other.leg
    legs += distance[plan.stops[one.next].node, plan.stops[other.next].node]
    if plan.tables.rules.distance_cost * legs < limit:
        if plan.status.spliced:
            refresh(plan, head)
        move = two_opt(plan.stops, head, last, middles)
        if move.routes:
            apply_below(plan, move, middles, limit)


@inlined
def _affordable(plan: Solution, gap: int, other_gap: int) -> float:
    legs = plan.tables.rules.distance_cost * (plan.stops[gap].leg + plan.stops[other_gap].leg)
    return (
        DEARER_DAY_LEGS if FLEET else DEARER_LEGS
    ) * legs + TEMPERATURES * plan.prices.temperature


@inlined
def _remove_string(plan: Solution, order: int, length: int, removed: Ints, rng: Rng) -> int:
    """Returns the stop before the gap."""
    stops = plan.stops
    size = plan.routes[stops[order].route].size
    spared = 0
    if 1 < length < size and uniform(rng) < SPLIT:
        spared = 1
        while length + spared < size and uniform(rng) < SPARE_MORE:
            spared += 1
    first_spared = 1 + below(rng, length - 1)

    # The string starts anywhere that keeps it inside the route and around the order.
    span, head, end = length + spared, stops[order].previous, stops[order].next
    fewest_before = span - 1
    while fewest_before and stops[end].node:
        fewest_before, end = fewest_before - 1, stops[end].next
    for _ in range(fewest_before + below(rng, span - fewest_before)):
        head = stops[head].previous if stops[head].node else head

    stop = stops[head].next
    for offset in range(span):
        if not first_spared <= offset < first_spared + spared:
            take_out(plan, wide(stop), removed)
        stop = stops[stop].next
    if not plan.status.untimed:
        refresh(plan, wide(head))
    return wide(head)


@inlined
def _remove_trip(plan: Solution, order: int, removed: Ints) -> int:
    """Or its start, if it is long. Returns the stop before the gap."""
    first = first_of_trip(plan, order)
    head = wide(plan.stops[first].previous)
    for _ in range(min(trip_length(plan, first), LONGEST_TRIP)):
        take_out(plan, wide(plan.stops[head].next), removed)
    refresh(plan, head)
    return head
