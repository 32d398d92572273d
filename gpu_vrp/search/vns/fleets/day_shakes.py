"""What a shake does beyond strings: it tries left-out orders, other trips and other vehicles."""

from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, below, uniform
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.editing import count_left_out, refresh, spare_for
from gpu_vrp.search.vns.fleets.summaries import list_day
from gpu_vrp.search.vns.fleets.trips import TRIP_MOVES, between_trips, move_trip, toggle_reload
from gpu_vrp.search.vns.fleets.vehicle_choice import best_kind, best_size, set_kind, value_as
from gpu_vrp.search.vns.prefixes import value
from gpu_vrp.search.vns.state import ABSENT, NO_KIND, Solution, depot_of, fleet

TRIED_NEIGHBOURS = 24  # among which left-out orders are taken up
GROUP = 0.1  # the chance, from a seed that is left out
LARGEST_GROUP = 20
MOST_PREMIUM = 0.5
TOGGLE_RELOAD = 0.1  # the chances, at each gap
MOVE_TRIP = 0.2
TO_SPARE = 0.15  # the share of those trips that go to a vehicle of their own
RETYPE = 0.3  # the chance of trying other types for a day that has changed


@inlined
def take_up(plan: Solution, related: Ints, seed: int, most: int, removed: Ints, rng: Rng) -> None:
    """Add left-out orders around the seed to those that wait to be inserted.

    A group may pay where none of its orders does alone. So sometimes the first has to be served.
    """
    status = plan.status
    status.insists = plan.stops[seed].route == ABSENT and uniform(rng) < GROUP
    status.premium = MOST_PREMIUM * uniform(rng) if status.insists else 0.0
    most = 2 + below(rng, LARGEST_GROUP) if status.insists else 1 + below(rng, most)
    for rank in range(-1, min(TRIED_NEIGHBOURS, related.shape[1])):
        order = seed if rank < 0 else related[seed, rank]
        if order and most and plan.stops[order].route == ABSENT:
            count_left_out(plan, order, -1)
            removed[status.removed], most = order, most - 1
            status.removed += 1


@inlined
def shake_trips(plan: Solution, gap: int, limit: float, middles: Ints, rng: Rng) -> None:
    order, draw = wide(plan.stops[gap].next), uniform(rng)
    if not plan.stops[order].node:
        return
    if draw < TOGGLE_RELOAD:
        toggle_reload(plan, order, limit)
    elif draw < TOGGLE_RELOAD + MOVE_TRIP:
        route = plan.stops[1 + below(rng, len(plan.tables.nodes) - 1)].route
        if route == ABSENT or uniform(rng) < TO_SPARE:
            head = spare_for(plan, order)
        else:
            head = between_trips(plan, route, rng)
        if head:
            move_trip(plan, order, head, below(rng, len(TRIP_MOVES)), limit, middles)


@compiled
def resize_vehicles(plan: Solution) -> None:
    """Give each changed day of one trip the best vehicle of its family."""
    for index in range(plan.status.touched):
        route = plan.routes[plan.touched[index]]
        if route.trips == 1:
            kind = best_size(plan, route, route.load, route.distance).kind
            if kind != route.kind:
                change_kind(plan, wide(plan.touched[index]), kind)


@compiled
def retype_vehicles(plan: Solution, rng: Rng) -> None:
    """Give some changed days the best free type, or trade types with another day."""
    for index in range(plan.status.touched):
        number = wide(plan.touched[index])
        route = plan.routes[number]
        if route.size and uniform(rng) < RETYPE:
            kind = best_kind(plan, list_day(plan, number), value(plan, route)).kind
            if kind != NO_KIND and kind != route.kind:
                change_kind(plan, number, kind)
            elif uniform(rng) < 0.5:
                trade_kinds(plan, number, wide(plan.touched[below(rng, plan.status.touched)]))
            else:
                trade_kinds(plan, number, 1 + below(rng, fleet(plan)))


@inlined
def trade_kinds(plan: Solution, one: int, other: int) -> None:
    ours, theirs = wide(plan.routes[one].kind), wide(plan.routes[other].kind)
    if ours != theirs and plan.routes[other].size:
        old = value(plan, plan.routes[one]) + value(plan, plan.routes[other])
        if value_as(plan, one, theirs) + value_as(plan, other, ours) < old:
            change_kind(plan, one, theirs)
            change_kind(plan, other, ours)


@inlined
def change_kind(plan: Solution, route: int, kind: int) -> None:
    set_kind(plan, plan.routes[route], kind)
    refresh(plan, depot_of(plan, route))
