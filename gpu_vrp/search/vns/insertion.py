"""Putting removed orders back, each at its cheapest place."""

import math

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, shuffle, uniform
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints, Records
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.vns.editing import count_left_out, empty_route, put_in
from gpu_vrp.search.vns.fleets.day_insertion import (
    alone_or_left_out,
    least_for_vehicle,
    list_day_places,
    list_near_places,
    open_any_day,
)
from gpu_vrp.search.vns.fleets.day_places import prepare_place
from gpu_vrp.search.vns.places import Place, breaks_limit, cheapest, detour_cost, heavier
from gpu_vrp.search.vns.prefixes import append, closed_value, prefix_at
from gpu_vrp.search.vns.state import ABSENT, Scratch, Solution, depot_of

NEW_ROUTE = 0.01  # the chance that the first order must open a route, which alone seldom pays
NEW_DAY = 0.05  # the same in a fleet, where it tries a type at random
LOOK_EVERYWHERE = 0.1  # the chance of looking past the neighbours when there is no need to
LOOKED_AT = 300  # orders. A larger plan looks less often, so that a step costs no more
NEAR = 14  # neighbours on either side


@compiled
def reinsert(
    plan: Solution, neighbours: Neighbours, scratch: Scratch, budget: float, rng: Rng
) -> bool:
    """False, with orders still out, as soon as the insertions add more than the budget."""
    removed, count = scratch.removed, plan.status.removed
    _sequence(plan, removed, rng)
    plan.status.removed = 0
    for index in range(count):
        order, head = wide(removed[index]), wide(0)
        if index == 0 and uniform(rng) < (NEW_DAY if FLEET else NEW_ROUTE):
            head = empty_route(plan)
        if FLEET and head:
            head = open_any_day(plan, head, order, rng)
        if not head:
            head, added = _best_place(plan, neighbours, order, budget, scratch.places, rng)
            budget -= added if 0 < added < math.inf else 0.0
        if head:
            _insert(plan, head, order)
        elif FLEET:
            count_left_out(plan, order, 1)
        else:
            return False
        plan.status.insists = False
    return True


@inlined
def _insert(plan: Solution, head: int, order: int) -> None:
    if FLEET:
        head = prepare_place(plan, head, order)
    put_in(plan, head, order)


@inlined
def _sequence(plan: Solution, removed: Ints, rng: Rng) -> None:
    """Sort the orders by a criterion drawn at random."""
    shuffle(rng, removed, plan.status.removed)
    draw = uniform(rng)
    for index in range(1, plan.status.removed):
        order, place = removed[index], index
        urgency = _urgency(plan, order, draw)
        while place and _urgency(plan, removed[place - 1], draw) < urgency:
            removed[place] = removed[place - 1]
            place -= 1
        removed[place] = order


@inlined
def _urgency(plan: Solution, order: int, draw: float) -> float:
    node = plan.tables.nodes[order]
    if draw < 0.3:
        return 0.0
    if draw < 0.5:
        return node.demand
    if draw < 0.65:
        return plan.tables.distance[0, order]
    if draw < 0.72:
        return -plan.tables.distance[0, order]
    if draw < 0.82:
        return node.ready - node.due
    return -node.ready if draw < 0.91 else node.due


@inlined
def _best_place(
    plan: Solution, neighbours: Neighbours, order: int, budget: float, places: Records, rng: Rng
) -> Place:
    """Look next to the order's neighbours; and everywhere, if that finds no good place."""
    alone = alone_or_left_out(plan, order) if FLEET else _alone(plan, order)
    best = alone if FLEET or alone.added <= budget else Place(wide(0), budget)
    best = cheapest(plan, order, places, _list_near(plan, neighbours, order, places), best, rng)
    doubtful = best.head and (best.head == alone.head or breaks_limit(plan, best.head, order))
    # No head means that all is beyond the budget; or in a fleet, that the order is best left out.
    chance = LOOK_EVERYWHERE if FLEET or best.head else 1.0
    if doubtful or uniform(rng) < chance * min(LOOKED_AT / len(plan.tables.nodes), 1.0):
        best = cheapest(plan, order, places, _list_all(plan, order, best.added, places), best, rng)
    return best


@inlined
def _alone(plan: Solution, order: int) -> Place:
    """On a route of its own; or at any place, as a last resort, where the whole fleet is out."""
    spare = empty_route(plan)
    if not spare:
        return Place(depot_of(plan, 1), math.inf)
    return Place(spare, closed_value(plan, append(plan, prefix_at(plan.stops[spare]), order)))


@inlined
def _list_near(plan: Solution, neighbours: Neighbours, order: int, places: Records) -> int:
    if FLEET:
        return list_near_places(plan, neighbours, order, NEAR, places)
    count = 0
    for rank in range(min(NEAR, neighbours.before.shape[1])):
        places[count].head = other = neighbours.before[order, rank]
        count += plan.stops[other].route != ABSENT
        other = neighbours.after[order, rank]
        places[count].head = plan.stops[other].previous
        count += plan.stops[other].route != ABSENT
    return count


@inlined
def _list_all(plan: Solution, order: int, limit: float, places: Records) -> int:
    count = route = wide(0)
    for _ in range(plan.status.used):
        route += 1
        while not plan.routes[route].size:
            route += 1
        count = _list_route(plan, route, order, limit, places, count)
    return count


@inlined
def _list_route(
    plan: Solution, number: int, order: int, limit: float, places: Records, count: int
) -> int:
    """Append the places that load, windows and detour alone do not price beyond the limit."""
    route, node, prices = plan.routes[number], plan.tables.nodes[order], plan.prices
    limit -= least_for_vehicle(plan, route, node) if FLEET else heavier(plan, route, node.demand)
    limit += prices.excess * route.excess + route.waiting_cost
    if limit <= 0:
        return count
    leeway = limit / prices.excess
    last_start, first_end = node.due + node.max_late + leeway, node.ready + node.service - leeway
    head = depot_of(plan, number)
    for _ in range(route.size + 1):
        before = plan.stops[head]
        if before.clock > last_start:
            break
        if plan.stops[before.next].latest >= first_end:
            if FLEET:
                count = list_day_places(plan, head, order, limit, places, count)
            else:
                places[count].head = head
                count += detour_cost(plan, before, order) < limit
        head = wide(before.next)
    return count
