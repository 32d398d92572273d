"""What each stop knows of its day and its trip, so that an insertion is priced in constant time."""

from typing import NamedTuple

from gpu_vrp.compiled import days
from gpu_vrp.compiled.days import Cargo, Day, Sums, Total, Trip
from gpu_vrp.compiled.jit import inlined, unsigned, wide
from gpu_vrp.model.arrays import Record
from gpu_vrp.model.tables import UNLIMITED, Tables
from gpu_vrp.search.vns.fleets.kinds import BOUNDED_LOADS
from gpu_vrp.search.vns.prefixes import walk_at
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


@inlined
def trip_load(plan: Solution, stop: Record) -> float:
    return stop.trip_load if plan.status.reloads else plan.routes[stop.route].load


@inlined
def summarise_day(plan: Solution, head: int) -> None:
    """Bring a day up to date after an edit behind `head`. Only a simple one resumes there."""
    tables, stops, last = plan.tables, plan.stops, plan.stops[head]
    route, depot = plan.routes[last.route], stops[depot_of(plan, last.route)]
    vehicle, kind = vehicle_of(plan, route), wide(route.kind)
    stops[depot.next].reloads = False
    day, release = days.start_day(vehicle), _release_of_trip(plan, stops[depot.next])
    trip, first, heaviest = days.start_trip(vehicle, day, release), wide(0), 0.0
    if last.node and plan.status.simple and route.overload == 0:
        sums = Sums(
            last.distance, last.cost, 0.0, last.loss, last.waiting_cost, last.excess, 0.0, 0
        )
        cargo = Cargo(0.0, last.load)
        trip = Trip(wide(last.node), walk_at(last), trip.earliest, trip.offset, cargo, sums)
    else:
        last = depot
        depot.clock, depot.waited, depot.slack, depot.load = days.leave_at(vehicle, vehicle.opening)
    unedited, began = last.position, trip.earliest

    while stops[last.next].node:
        stop = stops[last.next]
        if stop.reloads:
            day = _end_trip(plan, vehicle, day, trip, first, last)
            release, heaviest = _release_of_trip(plan, stop), max(heaviest, last.load)
            trip, first = days.start_trip(vehicle, day, release), last.position
        trip = days.serve(tables, kind, trip, wide(stop.node))
        plan.tour[unsigned(last.position)] = stop.node
        stop.route, stop.position, stop.trip_release = last.route, last.position + 1, release
        _note_trip(stop, day, trip, began)
        last = stop

    route.load = max(heaviest, last.load)
    _note_day(plan, route, _end_trip(plan, vehicle, day, trip, first, last), last.position)
    _look_back(plan, vehicle, depot, 0 if plan.status.spans else unedited)


@inlined
def _release_of_trip(plan: Solution, stop: Record) -> float:
    """Of the trip that starts with this stop."""
    release = -UNLIMITED
    while plan.status.releases and stop.node:
        release, stop = max(release, plan.tables.nodes[stop.node].release), plan.stops[stop.next]
        if stop.reloads:
            break
    return release


@inlined
def _end_trip(
    plan: Solution, vehicle: Record, day: Day, trip: Trip, first: int, last: Record
) -> Day:
    too_heavy = days.trip_overload(
        plan.tables, vehicle, trip.cargo, plan.tour, first, last.position
    )
    return days.end_trip(plan.tables, vehicle, day, trip, too_heavy, not plan.stops[last.next].node)


@inlined
def _note_trip(stop: Record, day: Day, trip: Trip, began: float) -> None:
    sums = trip.sums
    stop.clock, stop.waited, stop.slack, stop.load = trip.walk
    stop.distance, stop.excess, stop.waiting_cost = sums.distance, sums.excess, sums.waiting_cost
    stop.cost, stop.loss = sums.damage + sums.penalty, sums.loss
    stop.gain_before = trip.cargo.peak - trip.walk.load
    stop.gain_after = trip.cargo.picked - trip.walk.load  # until `_share_loads`
    stop.busy = trip.walk.clock - began - (trip.offset + trip.walk.waited)
    stop.latest_start = began + min(day.slack, trip.offset + trip.walk.slack)


@inlined
def _note_day(plan: Solution, route: Record, day: Day, size: int) -> None:
    total, works = days.end_day(vehicle_of(plan, route), day, size), size > 0
    plan.kinds[route.kind].used += works - (route.size > 0)
    plan.status.used += works - (route.size > 0)
    route.size, route.trips = size, works * day.trips
    route.began, route.duration, route.distance = day.began, total.duration, total.sums.distance
    route.cost, route.loss = works * total.cost, total.sums.loss
    route.excess, route.waiting_cost = works * total.sums.excess, total.sums.waiting_cost
    route.overload = total.sums.overload + plan.status.breach * total.sums.breaches


@inlined
def _look_back(plan: Solution, vehicle: Record, depot: Record, unedited: int) -> None:
    """What each stop must know of those that follow, until the first `unedited` do not change."""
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
        latest = min(order.due + order.max_late, leaves_by - link.back - order.service)
        if stop.position <= unedited and latest == stop.latest:
            break
        stop.latest = latest
        stop.remaining = order.service + link.back + link.out + later.remaining
        stop.earliest_end, later = max(end, order.ready + stop.remaining), stop
    if plan.status.releases:
        _share_latest_departures(plan, depot)
    if plan.status.other_loads:
        _share_loads(plan, depot)


@inlined
def _share_latest_departures(plan: Solution, depot: Record) -> None:
    """From each trip's first stop to its others."""
    stop = plan.stops[depot.next]
    while plan.stops[stop.next].node:
        if not plan.stops[stop.next].reloads:
            plan.stops[stop.next].trip_latest = stop.trip_latest
        stop = plan.stops[stop.next]


@inlined
def _share_loads(plan: Solution, depot: Record) -> None:
    """Sum each trip's further loads from its first stop on, and hand the sums back."""
    last, stop = depot, plan.stops[depot.next]
    while stop.node:
        for load in range(BOUNDED_LOADS):
            so_far = 0.0 if stop.reloads else last.trip_loads[load]
            stop.trip_loads[load] = so_far + plan.tables.nodes[stop.node].loads[load]
        last, stop = stop, plan.stops[stop.next]
    while last.node:
        stop = plan.stops[last.previous]
        if stop.node and not last.reloads:
            stop.gain_after = max(stop.gain_after, last.gain_after)
            for load in range(BOUNDED_LOADS):
                stop.trip_loads[load] = last.trip_loads[load]
        last = stop
