"""One mutant's annealing: remove strings from its routes, and put each order back where best."""

import math
from typing import NamedTuple

from gpu_vrp.backends import mutation
from gpu_vrp.backends.host.route_values import (
    JOINS_LAST,
    Place,
    Pricing,
    best_place,
    copy_route,
    insert,
    value_of,
)
from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, below, shuffle, uniform
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints, Record, Records


class Mutant(NamedTuple):
    pricing: Pricing
    related: Ints
    kept: Records  # (SLOTS,) of ROUTE: as they were last accepted
    routes: Records  # the same, in the step under way
    heads: Records  # (SLOTS, MOST_STOPS + 1) of HEAD
    swapped: Records  # (2,): room for two routes with their tails swapped
    removed: Ints
    rng: Rng


@compiled
def anneal(mutant: Mutant, slots: int) -> float:
    """Improve the first `slots` of the routes, and return the gain."""
    routes, stops, work = mutant.routes, 0, 0
    for slot in range(slots):
        routes[slot].value, routes[slot].walked = value_of(mutant.pricing, routes[slot]), False
        copy_route(routes[slot], mutant.kept[slot])
        stops, work = stops + routes[slot].size, work + routes[slot].size ** 2
    first = value = _total(routes, slots)
    steps = min(mutation.STEPS, max(mutation.MOST_WORK // work, 1))
    risen, rises = 0.0, 0
    for step in range(steps):
        mean_rise = risen / max(rises, 1)
        temperature = mutation.HEAT * mean_rise * (1 - (step + 1) / steps)
        margin = -temperature * math.log(1 - uniform(mutant.rng))
        removed = _ruin(mutant, slots, _any_order(mutant, stops), mean_rise)
        trial = _recreate(mutant, slots, removed)
        if value * (1 + mutation.LEAST_CHANGE) < trial < math.inf:
            risen, rises = risen + trial - value, rises + 1
        accepted = trial < value * (1 - mutation.TIE) + margin
        source, target = (routes, mutant.kept) if accepted else (mutant.kept, routes)
        for slot in range(slots):
            if routes[slot].touched:
                copy_route(source[slot], target[slot])
                routes[slot].touched = False
        value = trial if accepted else value
    return first - value if value < first * (1 - mutation.LEAST_CHANGE) < math.inf else 0.0


@inlined
def _total(routes: Records, slots: int) -> float:
    value = 0.0
    for slot in range(slots):
        value += routes[slot].value
    return value


@inlined
def _any_order(mutant: Mutant, stops: int) -> int:
    slot, position = 0, below(mutant.rng, stops)
    while position >= mutant.routes[slot].size:
        slot, position = slot + 1, position - mutant.routes[slot].size
    return wide(abs(mutant.routes[slot].stops[position]))


@inlined
def _ruin(mutant: Mutant, slots: int, seed: int, mean_rise: float) -> int:
    """Take a string out of each route near the seed. Returns how many orders are out."""
    routes, rng = mutant.routes, mutant.rng
    strengths = mutation.MOST_REMOVED - mutation.FEWEST_REMOVED + 1
    strength, removed = mutation.FEWEST_REMOVED + below(rng, strengths), wide(0)
    last_slot, last_gap = wide(-1), wide(0)
    for rank in range(-1, min(mutation.NEARBY, mutant.related.shape[1])):
        order = seed if rank < 0 else wide(mutant.related[seed, rank])
        slot, position = _find_untouched(routes, slots, order)
        if slot < 0:
            continue
        route = routes[slot]
        length = 1 + below(rng, min(route.size, mutation.LONGEST_STRING, strength))
        earliest, latest = max(position - length + 1, 0), min(position, route.size - length)
        gap = earliest + below(rng, latest - earliest + 1)
        _remove_string(route, gap, length, mutant.removed, removed)
        route.value, route.touched = value_of(mutant.pricing, route), True
        if last_slot >= 0 and uniform(rng) < mutation.SWAP_TAILS:
            allowance = mutation.DEARER_TAILS * mean_rise
            _swap_tails(mutant, route, gap, routes[last_slot], last_gap, allowance)
        last_slot, last_gap, removed = slot, gap, removed + length
        if removed >= strength:
            break
    return removed


@inlined
def _find_untouched(routes: Records, slots: int, order: int) -> tuple[int, int]:
    for slot in range(slots):
        for position in range(0 if routes[slot].touched else routes[slot].size):
            if abs(routes[slot].stops[position]) == order:
                return slot, position
    return -1, -1


@inlined
def _remove_string(route: Record, gap: int, length: int, removed: Ints, count: int) -> None:
    stops, starts_trip = route.stops, False
    for offset in range(length):
        removed[count + offset] = abs(stops[gap + offset])
        starts_trip |= stops[gap + offset] < 0
    route.size, route.walked = route.size - length, False
    for position in range(gap, route.size):
        stops[position] = stops[position + length]
    if starts_trip and gap < route.size:
        stops[gap] = -abs(stops[gap])


@inlined
def _swap_tails(
    mutant: Mutant, one: Record, gap: int, other: Record, other_gap: int, allowance: float
) -> None:
    """Crossing two routes at their gaps is what insertions alone would never do."""
    first, second = mutant.swapped[0], mutant.swapped[1]
    _splice(mutant.pricing, one, gap, other, other_gap, first)
    _splice(mutant.pricing, other, other_gap, one, gap, second)
    if first.value + second.value < (one.value + other.value) * (1 - mutation.TIE) + allowance:
        copy_route(first, one)
        copy_route(second, other)


@compiled
def _splice(
    pricing: Pricing, head: Record, end: int, tail: Record, start: int, spliced: Record
) -> None:
    spliced.kind, spliced.size = head.kind, end + tail.size - start
    for position in range(spliced.size):
        is_head = position < end
        entry = head.stops[position] if is_head else tail.stops[start + position - end]
        spliced.stops[position] = -abs(entry) if FLEET and not position else entry
    spliced.value = value_of(pricing, spliced)


@inlined
def _recreate(mutant: Mutant, slots: int, removed: int) -> float:
    """Returns the routes' value, which is infinite if one is beyond a limit."""
    routes = mutant.routes
    shuffle(mutant.rng, mutant.removed, removed)
    value = _total(routes, slots)
    for index in range(removed):
        if value == math.inf:
            break
        order, tie = wide(mutant.removed[index]), mutation.TIE * value
        chosen, best, rise = wide(0), Place(math.inf, 0, JOINS_LAST), math.inf
        for slot in range(slots):
            limit, heads = routes[slot].value + rise, mutant.heads[slot]
            place = best_place(mutant.pricing, routes[slot], heads, order, limit, tie)
            if place.value < math.inf:
                chosen, best, rise = slot, place, place.value - routes[slot].value
        value += rise
        if rise < math.inf:
            route = routes[chosen]
            insert(route.stops, wide(route.size), order, best.position, best.way)
            route.value, route.size = best.value, route.size + 1
            route.touched, route.walked = True, False
    return value
