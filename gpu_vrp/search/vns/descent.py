"""Descent to a local optimum of all neighbourhoods, over the granular neighbour lists."""

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Bools, Ints
from gpu_vrp.search.vns.editing import spare_for
from gpu_vrp.search.vns.moves import NEIGHBOURHOODS, propose
from gpu_vrp.search.vns.prefixes import value
from gpu_vrp.search.vns.rewrite import apply_below
from gpu_vrp.search.vns.state import ABSENT, Scratch, Solution, depot_of

NEAREST = 10
NOISE = 1e-9  # relative: a smaller gain may be rounding, and could go round in circles


@compiled
def descend(plan: Solution, before: Ints, scratch: Scratch, alarm: Bools) -> None:
    """Improve the touched routes, and any that this touches in turn."""
    settled_at = -1
    while settled_at != plan.status.edits:
        settled_at = plan.status.edits
        index = 0
        while index < plan.status.touched and not alarm[0]:
            route = plan.touched[index]
            order = plan.stops[depot_of(plan, route)].next
            while plan.stops[order].node and plan.stops[order].route == route:
                following = plan.stops[order].next
                _improve_order(plan, before, scratch, wide(order))
                order = following
            index += 1


@inlined
def _improve_order(plan: Solution, before: Ints, scratch: Scratch, order: int) -> None:
    stops = plan.stops
    tested_at, scratch.tested_at[order] = scratch.tested_at[order], plan.status.edits
    nearest = min(NEAREST, before.shape[1])
    for rank in range(nearest + 2):
        head = before[order, rank] if rank < nearest else _depot_to_try(plan, order, rank - nearest)
        if stops[head].route == ABSENT:
            continue
        if max(_changed_at(plan, wide(head)), _changed_at(plan, order)) > tested_at:
            _improve_pair(plan, wide(head), order, scratch.middles)


@inlined
def _changed_at(plan: Solution, stop: int) -> int:
    """A stop that has kept its neighbours seldom has a new move. In a day, any change may tell."""
    return plan.routes[plan.stops[stop].route].changed_at if FLEET else plan.stops[stop].linked_at


@inlined
def _depot_to_try(plan: Solution, order: int, which: int) -> int:
    """The start of the order's own route, then that of a new one."""
    return spare_for(plan, order) if which else depot_of(plan, plan.stops[order].route)


@compiled
def _improve_pair(plan: Solution, head: int, order: int, middles: Ints) -> None:
    stops = plan.stops
    one, other = plan.routes[stops[head].route], plan.routes[stops[order].route]
    limit = -NOISE * (value(plan, one) + value(plan, other))
    for come, go in NEIGHBOURHOODS:
        move = propose(stops, head, order, come, go, middles)
        if move.routes and apply_below(plan, move, middles, limit):
            return
