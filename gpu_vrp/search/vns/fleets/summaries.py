"""What each stop knows of its day and its trip, so that an insertion is priced in constant time."""

from typing import NamedTuple

from gpu_vrp.compiled import days
from gpu_vrp.compiled.days import Day, Total, Trip
from gpu_vrp.compiled.jit import compiled, inlined, unsigned, wide
from gpu_vrp.model.arrays import Record
from gpu_vrp.model.tables import UNLIMITED, Tables
from gpu_vrp.search.vns.state import Solution, depot_of


class Link(NamedTuple):
    """The way from one stop to the next, which may lead by the depot."""

    distance: float
    back: float  # the time until the vehicle is reloaded; 0 on a direct way
    out: float  # the time from then on


@inlined
def link_between(tables: Tables, vehicle: Record, here: int, there: int, reloads: bool) -> Link:
    """Node 0 is the day's start or its end."""
    back = distance = 0.0
    if reloads:
        leg = days.road(tables, vehicle, here, vehicle.depot)
        back, distance = leg.travel * vehicle.pace + vehicle.reload_time, leg.distance
    origin = vehicle.depot if reloads or not here else wide(here)
    if there:
        leg = days.road(tables, vehicle, origin, there)
    else:
        leg = days.road_home(tables, vehicle, origin)
    return Link(distance + leg.distance, back, leg.travel * vehicle.pace)


@inlined
def vehicle_of(plan: Solution, route: Record) -> Record:
    return plan.tables.types[route.kind]


@inlined
def signed(stop: Record) -> int:
    """Its entry in a giant tour."""
    return -wide(stop.node) if stop.reloads else wide(stop.node)


@inlined
def list_from(plan: Solution, first: int, length: int) -> int:
    """Append a stop and the rest of its day to `plan.tour[:length]`. Returns the new length."""
    stop = plan.stops[first]
    while stop.node:
        plan.tour[unsigned(length)] = signed(stop)
        stop, length = plan.stops[stop.next], length + 1
    return length


@inlined
def list_day(plan: Solution, route: int) -> int:
    return list_from(plan, plan.stops[depot_of(plan, route)].next, wide(0))


@inlined
def weigh(plan: Solution, total: Total) -> float:
    """What VNS minimises, for a whole day."""
    prices, sums = plan.prices, total.sums
    value = total.cost + prices.weight * sums.loss + prices.excess * sums.excess
    return value + prices.overload * (sums.overload + plan.status.breach * sums.breaches)


@compiled
def summarise_day(plan: Solution, number: int) -> None:
    """Drive a whole day again, and bring its stops and its route up to date."""
    tables, route, depot = plan.tables, plan.routes[number], plan.stops[depot_of(plan, number)]
    vehicle, size = vehicle_of(plan, route), list_day(plan, number)
    plan.stops[depot.next].reloads = False
    depot.clock, depot.waited, depot.slack, depot.load = days.leave_at(vehicle, vehicle.opening)
    day, first, route.load = days.start_day(vehicle), wide(0), 0.0
    while first < size:
        end = days.trip_end(plan.tour, first, size)
        trip = _drive_trip(plan, number, day, first, end)
        too_heavy = days.trip_overload(tables, vehicle, trip.cargo, plan.tour, first, end)
        day, first = days.end_trip(tables, vehicle, day, trip, too_heavy, end == size), end
        route.load = max(route.load, trip.walk.load)

    total = days.end_day(vehicle, day, size)
    sums, works = total.sums, size > 0
    plan.kinds[route.kind].used += works - (route.size > 0)
    plan.status.used += works - (route.size > 0)
    route.size, route.trips, route.began, route.duration = (
        size,
        day.trips,
        day.began,
        total.duration,
    )
    route.cost, route.loss, route.distance = works * total.cost, sums.loss, sums.distance
    route.excess, route.waiting_cost = works * sums.excess, sums.waiting_cost
    route.overload = sums.overload + plan.status.breach * sums.breaches
    _look_back(plan, vehicle, depot)


@inlined
def _drive_trip(plan: Solution, number: int, day: Day, first: int, end: int) -> Trip:
    tables, route = plan.tables, plan.routes[number]
    release = days.latest_release(tables, plan.tour, first, end)
    trip = days.start_trip(vehicle_of(plan, route), day, release)
    began = day.began if day.trips else trip.earliest
    for position in range(first, end):
        stop = plan.stops[unsigned(abs(plan.tour[unsigned(position)]))]
        trip = days.serve(tables, wide(route.kind), trip, wide(stop.node))
        stop.route, stop.position, stop.trip_release = number, position + 1, release
        stop.clock, stop.waited, stop.slack, stop.load = trip.walk
        stop.distance, stop.excess = trip.sums.distance, trip.sums.excess
        stop.waiting_cost = trip.sums.waiting_cost
        stop.busy = stop.clock - began - (trip.offset + stop.waited)
        stop.latest_start = began + min(day.slack, trip.offset + stop.slack)
    return trip


@inlined
def _look_back(plan: Solution, vehicle: Record, depot: Record) -> None:
    """From the day's end to its start: what each stop must know of those that follow."""
    tables, later = plan.tables, depot
    depot.latest, depot.remaining, depot.earliest_end = vehicle.closing, 0.0, -UNLIMITED
    depot.latest_start, depot.trip_release = UNLIMITED, -UNLIMITED
    while True:
        stop = plan.stops[later.previous]
        link = link_between(tables, vehicle, stop.node, later.node, later.reloads)
        stop.leg, leaves_by, end = link.distance, later.latest - link.out, later.earliest_end
        if later.reloads or not stop.node:
            later.trip_latest = leaves_by
        if not stop.node:
            break
        if later.reloads:
            leaves_by = min(leaves_by, vehicle.depot_closing + vehicle.reload_time)
            end = max(end, later.trip_release + link.out + later.remaining)
        order = tables.nodes[stop.node]
        stop.trip_load = later.trip_load if later.node and not later.reloads else stop.load
        stop.latest = min(order.due + order.max_late, leaves_by - link.back - order.service)
        stop.remaining = order.service + link.back + link.out + later.remaining
        stop.earliest_end, later = max(end, order.ready + stop.remaining), stop
    if plan.status.releases:
        _share_latest_departures(plan, depot)


@inlined
def _share_latest_departures(plan: Solution, depot: Record) -> None:
    """From each trip's first stop to its others."""
    stop = plan.stops[depot.next]
    while plan.stops[stop.next].node:
        if not plan.stops[stop.next].reloads:
            plan.stops[stop.next].trip_latest = stop.trip_latest
        stop = plan.stops[stop.next]
