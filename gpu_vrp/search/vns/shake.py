"""The shake: remove strings of consecutive stops from a few routes that lie close together.

After Christiaens and Vanden Berghe (2020), "Slack induction by string removals".
"""

import math

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, below, uniform
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.editing import empty_route, link, refresh
from gpu_vrp.search.vns.moves import swap_tails
from gpu_vrp.search.vns.rewrite import apply, change
from gpu_vrp.search.vns.state import ABSENT, Scratch, Solution

LONGEST_STRING = 5
SPLIT = 0.5  # the chance that a string spares some stops in its middle
SPARE_MORE = 0.7
SWAP_TAILS = 0.8  # the chance of trying that, at each gap and the one before it
CUT_ROUTE = 0.005  # the chance that the first gap's tail gets a vehicle of its own
DEARER_LEGS = 0.25  # what a swap may cost: this share of the two legs that it replaces,
TEMPERATURES = 2.0  # plus so many temperatures


@compiled
def shake(
    plan: Solution, related: Ints, seed: int, strength: int, scratch: Scratch, rng: Rng
) -> None:
    """Take about `strength` orders out of the routes around the order `seed`."""
    last_gap = wide(0)
    for rank in range(-1, related.shape[1]):
        order = seed if rank < 0 else related[seed, rank]
        route = plan.stops[order].route
        if route == ABSENT or plan.routes[route].touched:
            continue
        longest = min(plan.routes[route].size, LONGEST_STRING, strength)
        gap = _remove_string(plan, order, 1 + below(rng, longest), scratch.removed, rng)
        draw = uniform(rng)
        if last_gap and draw < SWAP_TAILS:
            _swap_tails(plan, last_gap, gap, _affordable(plan, last_gap, gap), scratch.middles)
        elif not last_gap and draw < CUT_ROUTE and empty_route(plan):
            _swap_tails(plan, empty_route(plan), gap, math.inf, scratch.middles)
        if plan.status.removed >= strength:
            return
        last_gap = gap


@inlined
def _affordable(plan: Solution, gap: int, other_gap: int) -> float:
    legs = plan.tables.rules.distance_cost * (plan.stops[gap].leg + plan.stops[other_gap].leg)
    return DEARER_LEGS * legs + TEMPERATURES * plan.prices.temperature


@compiled
def _swap_tails(plan: Solution, gap: int, other_gap: int, limit: float, middles: Ints) -> None:
    """Cross two routes at their gaps, which insertions alone would never do."""
    move = swap_tails(plan.stops, gap, other_gap)
    if change(plan, move, middles, limit) < limit:
        apply(plan, move, middles)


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
            link(plan, stops[stop].previous, stops[stop].next)
            stops[stop].route = ABSENT
            removed[plan.status.removed] = stop
            plan.status.removed += 1
        stop = stops[stop].next
    refresh(plan, wide(head))
    return wide(head)
