"""The places that an order is tried at: in a day, on a vehicle of its own, or left out."""

import math

from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import inlined, wide
from gpu_vrp.compiled.rng import Rng, below
from gpu_vrp.compiled.rules import overload
from gpu_vrp.model.arrays import Record, Records
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.vns.editing import empty_route
from gpu_vrp.search.vns.fleets.day_places import own_trip, place_before, place_behind
from gpu_vrp.search.vns.fleets.summaries import vehicle_of
from gpu_vrp.search.vns.fleets.vehicle_choice import best_kind, best_size, is_free
from gpu_vrp.search.vns.places import Place
from gpu_vrp.search.vns.state import ABSENT, NO_KIND, Solution, depot_of


@inlined
def alone_or_left_out(plan: Solution, order: int) -> Place:
    """Whichever is better. Where neither can be, any place will do as a last resort."""
    node, spare = plan.tables.nodes[order], empty_route(plan)
    best = Place(depot_of(plan, 1), math.inf)
    if node.optional and not plan.status.insists:
        best = Place(
            wide(0),
            node.skip_cost * (1 + plan.prices.surcharge + plan.status.premium)
            + plan.prices.weight * node.share,
        )
    if spare:
        plan.tour[0] = order
        kind, value = best_kind(plan, wide(1), best.added)
        if kind != NO_KIND:
            plan.routes[plan.stops[spare].route].kind = kind
            return Place(spare, value)
    return best


@inlined
def open_any_day(plan: Solution, spare: int, order: int, rng: Rng) -> int:
    """Give an empty route a type at random. Returns 0 if that type cannot take the order."""
    kind = below(rng, len(plan.kinds))
    plan.routes[plan.stops[spare].route].kind = kind
    suits = is_free(plan, kind) and not days.is_barred(plan.tables.nodes[order], kind)
    return spare if suits else 0


@inlined
def list_near_places(
    plan: Solution, neighbours: Neighbours, order: int, nearest: int, places: Records
) -> int:
    count = 0
    for rank in range(min(nearest, neighbours.before.shape[1])):
        other = neighbours.before[order, rank]
        places[count].head = place_behind(plan, other)
        count += plan.stops[other].route != ABSENT
        if plan.status.reloads and plan.stops[other].route != ABSENT:
            places[count].head = own_trip(plan, other)
            count += places[count].head != 0
        other = neighbours.after[order, rank]
        places[count].head = place_before(plan, other)
        count += plan.stops[other].route != ABSENT
    return count


@inlined
def least_for_vehicle(plan: Solution, route: Record, node: Record) -> float:
    """A bound on what a missing skill and the order's load add, wherever it goes in the day."""
    vehicle, price = vehicle_of(plan, route), plan.prices.overload
    added, load = (
        price * plan.status.breach * days.is_barred(node, route.kind),
        route.load + node.demand,
    )
    if not plan.status.reloads and load > vehicle.max_load:
        added += price * (overload(vehicle, load) - overload(vehicle, route.load))
        added += best_size(plan, route, load, route.distance).value
    return added


@inlined
def list_day_places(
    plan: Solution, head: int, order: int, limit: float, places: Records, count: int
) -> int:
    """Append the places behind `head`, unless the detour alone reaches the limit."""
    tables, before = plan.tables, plan.stops[head]
    after, vehicle = plan.stops[before.next], vehicle_of(plan, plan.routes[before.route])
    if not (before.node and after.node) or after.reloads:
        return _list_at_depot(plan, head, places, count)
    way_in = days.road(tables, vehicle, before.node, order).distance
    detour = way_in + days.road(tables, vehicle, order, after.node).distance - before.leg
    places[count].head = head
    return count + (vehicle.distance_cost * detour < limit)


@inlined
def _list_at_depot(plan: Solution, head: int, places: Records, count: int) -> int:
    """At the end of the trip before, at the start of the next, or on one of its own."""
    following = plan.stops[head].next
    places[count].head = place_behind(plan, head)
    places[count + 1].head = place_before(plan, following)
    count += 1 + plan.stops[following].reloads
    places[count].head = own_trip(plan, head)
    return count + (places[count].head != 0)
