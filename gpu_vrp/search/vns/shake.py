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
from gpu_vrp.search.vns.moves import swap_tails
from gpu_vrp.search.vns.rewrite import apply_below
from gpu_vrp.search.vns.state import ABSENT, Scratch, Solution

LONGEST_STRING = 5
SPLIT = 0.5  # the chance that a string spares some stops in its middle
SPARE_MORE = 0.7
SWAP_TAILS = 0.8  # the chance of trying that, at each gap and the one before it
CUT_ROUTE = 0.005  # the chance that the first gap's tail gets a vehicle of its own
WHOLE_TRIP = 0.1  # the chance that a fleet's shake starts by taking out a trip,
LONGEST_TRIP = 30  # or so many of its stops
DEARER_LEGS = 0.25  # what a swap may cost: this share of the two legs that it replaces,
TEMPERATURES = 2.0  # plus so many temperatures


@compiled
def shake(
    plan: Solution, related: Ints, seed: int, strength: int, scratch: Scratch, rng: Rng
) -> None:
    """Take about `strength` orders out of the routes around the order `seed`."""
    last_gap, removed, middles = wide(0), scratch.removed, scratch.middles
    if FLEET and plan.status.optional:
        take_up(plan, related, seed, strength, removed, rng)
        if plan.status.insists:
            return
        strength += plan.status.removed
    for rank in range(-1, related.shape[1]):
        order = seed if rank < 0 else related[seed, rank]
        route = plan.stops[order].route
        if route == ABSENT or plan.routes[route].touched:
            continue
        if FLEET and not last_gap and uniform(rng) < WHOLE_TRIP:
            gap = _remove_trip(plan, wide(order), removed)
            strength += plan.status.removed
        else:
            longest = min(plan.routes[route].size, LONGEST_STRING, strength)
            gap = _remove_string(plan, order, 1 + below(rng, longest), removed, rng)
        # Crossing two routes at their gaps is what insertions alone would never do.
        other, limit, draw = wide(0), math.inf, uniform(rng)
        if last_gap and draw < SWAP_TAILS:
            other, limit = last_gap, _affordable(plan, last_gap, gap)
        elif not last_gap and draw < CUT_ROUTE and plan.stops[gap].node:
            other = spare_for(plan, gap)
        if other and (not FLEET or plan.stops[other].route != plan.stops[gap].route):
            apply_below(plan, swap_tails(plan.stops, other, gap), middles, limit)
        if FLEET and plan.status.reloads:
            shake_trips(plan, gap, _affordable(plan, gap, gap), middles, rng)
        if plan.status.removed >= strength:
            return
        last_gap = gap


@inlined
def _affordable(plan: Solution, gap: int, other_gap: int) -> float:
    legs = plan.tables.rules.distance_cost * (plan.stops[gap].leg + plan.stops[other_gap].leg)
    return DEARER_LEGS * legs + TEMPERATURES * plan.prices.temperature


@inlined
def _remove_string(plan: Solution, order: int, length: int, removed: Ints, rng: Rng) -> int:
    """Returns the stop before the gap."""
    stops = plan.stops
    size, position = plan.routes[stops[order].route].size, stops[order].position
    spared = 0
    if 1 < length < size and uniform(rng) < SPLIT:
        spared = 1
        while length + spared < size and uniform(rng) < SPARE_MORE:
            spared += 1
    first_spared = 1 + below(rng, length - 1)

    # The string starts anywhere that keeps it inside the route and around the order.
    span = length + spared
    earliest, latest = max(1, position - span + 1), min(position, size - span + 1)
    head = stops[order].previous
    for _ in range(position - earliest - below(rng, latest - earliest + 1)):
        head = stops[head].previous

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
