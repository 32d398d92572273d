"""Opening, closing and moving trips. Each is made only if it costs less than a limit."""

from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rng import Rng, below
from gpu_vrp.model.arrays import Ints
from gpu_vrp.search.vns.editing import refresh
from gpu_vrp.search.vns.fleets.summaries import list_day, weigh
from gpu_vrp.search.vns.moves import TAILS, propose
from gpu_vrp.search.vns.prefixes import value
from gpu_vrp.search.vns.rewrite import apply_below
from gpu_vrp.search.vns.state import Solution, depot_of

TRIP_MOVES = MOVE, SWAP, SWAP_LATER = 0, 1, 2  # a trip; two trips; or all trips from these two on


@compiled
def toggle_reload(plan: Solution, order: int, limit: float) -> None:
    """Start a new trip with this order, or join its trip to the one before."""
    stop = plan.stops[order]
    route, stops = plan.routes[stop.route], list_day(plan, stop.route)
    plan.tour[stop.position - 1] *= -1
    total = days.drive_day(plan.tables, wide(route.kind), plan.tour, stops)
    if stop.position > 1 and weigh(plan, total) - value(plan, route) < limit:
        stop.reloads = not stop.reloads
        refresh(plan, order)


@inlined
def first_of_trip(plan: Solution, order: int) -> int:
    while plan.stops[order].position > 1 and not plan.stops[order].reloads:
        order = wide(plan.stops[order].previous)
    return order


@inlined
def trip_length(plan: Solution, first: int) -> int:
    """0 for a depot."""
    stop, length = plan.stops[first], 0
    while stop.node and not (length and stop.reloads):
        stop, length = plan.stops[stop.next], length + 1
    return length


@inlined
def between_trips(plan: Solution, route: int, rng: Rng) -> int:
    """The day's start or the last stop of one of its trips, at random."""
    head = depot_of(plan, route)
    for _ in range(below(rng, plan.routes[route].trips + 1)):
        for _ in range(trip_length(plan, plan.stops[head].next)):
            head = wide(plan.stops[head].next)
    return head


@compiled
def move_trip(plan: Solution, order: int, head: int, how: int, limit: float, middles: Ints) -> None:
    """Bring an order's trip behind `head`, which starts a day or ends a trip."""
    stops, first = plan.stops, first_of_trip(plan, order)
    come, go = trip_length(plan, first), trip_length(plan, stops[head].next) if how == SWAP else 0
    if how == SWAP_LATER and stops[head].route != stops[first].route:
        come = go = TAILS
    # A day's first order has no mark, but needs one wherever else it goes.
    one, other = _first_of_day(plan, first), _first_of_day(plan, head)
    stops[one].reloads, stops[other].reloads = True, stops[other].node > 0
    move = propose(stops, head, first, come, go, middles)
    if not (move.routes and apply_below(plan, move, middles, limit)):
        stops[one].reloads = stops[other].reloads = False


@inlined
def _first_of_day(plan: Solution, stop: int) -> int:
    return plan.stops[depot_of(plan, plan.stops[stop].route)].next
