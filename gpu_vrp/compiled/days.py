"""The rules of fleets for compiled code. A vehicle's day grows trip by trip.

A day is given as a part of a giant tour: orders, each negated if a trip starts with it.
"""

from typing import NamedTuple

from gpu_vrp.compiled.jit import compiled, inlined, unsigned, wide
from gpu_vrp.compiled.rules import Leg, Walk, arrive, extend, over, overload
from gpu_vrp.model.arrays import Ints, Record
from gpu_vrp.model.tables import ANYWHERE, TOLERANCE, UNLIMITED, Tables


class Consignment(NamedTuple):
    """An order on board a vehicle, whose cooling sets how it decays. `extend` reads these."""

    ready: float
    due: float
    service: float
    demand: float
    value: float
    share: float
    decay_rate: float
    max_early: float
    max_late: float
    max_age: float


class Sums(NamedTuple):
    """What a day adds up to so far."""

    distance: float
    damage: float
    penalty: float
    loss: float
    waiting_cost: float
    excess: float  # over the limits on times and on distance
    overload: float
    breaches: int  # orders that need another skill; at the end, also stops and trips too many


class Day(NamedTuple):
    """A vehicle after whole trips, timed as if each left as early as it may."""

    trips: int
    began: float  # the first trip's earliest start
    home: float  # when the last trip ended
    waited: float  # W and S of the slack rule, over the whole day
    slack: float
    sums: Sums


class Cargo(NamedTuple):
    picked: float
    peak: float  # the most on board, of demand and pickups


class Trip(NamedTuple):
    here: int  # a column of the matrices
    walk: Walk
    earliest: float
    offset: float  # turns the walk's W and S into the day's
    cargo: Cargo
    sums: Sums


class Total(NamedTuple):
    """A whole day."""

    transport: float  # with the wage
    cost: float
    duration: float
    sums: Sums


@inlined
def on_board(vehicle: Record, order: Record) -> Consignment:
    return Consignment(
        order.ready,
        order.due,
        order.service,
        order.demand,
        order.value,
        order.share,
        order.decay_rate * vehicle.decay_factor,
        order.max_early,
        order.max_late,
        min(order.max_age, order.fresh_age * vehicle.age_factor + TOLERANCE),
    )


@inlined
def is_barred(order: Record, kind: int) -> int:
    return (wide(order.barred) >> kind) & 1


@inlined
def change_cost(vehicle: Record, order: Record) -> float:
    return order.change_cost * (order.driver != vehicle.driver)


@inlined
def road(tables: Tables, vehicle: Record, here: int, there: int) -> Leg:
    row, column = unsigned(vehicle.roads + here), unsigned(there)
    return Leg(tables.distance[row, column], tables.travel[row, column])


@inlined
def road_home(tables: Tables, vehicle: Record, here: int) -> Leg:
    return Leg(0.0, 0.0) if vehicle.end == ANYWHERE else road(tables, vehicle, here, vehicle.end)


@inlined
def leave_at(vehicle: Record, earliest: float) -> Walk:
    """A later start counts as waiting that the departure's shift is sure to remove."""
    delay = earliest - vehicle.opening
    return Walk(earliest, delay, vehicle.first_slack + delay, 0.0)


@inlined
def start_day(vehicle: Record) -> Day:
    nothing = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0)
    return Day(0, vehicle.opening, vehicle.opening, 0.0, vehicle.first_slack, nothing)


@inlined
def start_trip(vehicle: Record, day: Day, release: float) -> Trip:
    """`release` is the latest among the orders that it will serve."""
    free = day.home + vehicle.reload_time if day.trips else day.home
    earliest = max(free, release)
    walk = leave_at(vehicle, earliest)
    waited = day.waited + (earliest - free) if day.trips else 0.0
    return Trip(vehicle.depot, walk, earliest, waited - walk.waited, Cargo(0.0, 0.0), day.sums)


@inlined
def serve(tables: Tables, kind: int, trip: Trip, there: int) -> Trip:
    vehicle, order, sums = tables.types[unsigned(kind)], tables.nodes[unsigned(there)], trip.sums
    leg = road(tables, vehicle, trip.here, there)
    walk, visit = extend(vehicle, trip.walk, leg, on_board(vehicle, order))
    sums = Sums(
        sums.distance + leg.distance,
        sums.damage + visit.damage,
        sums.penalty + visit.penalty + change_cost(vehicle, order),
        sums.loss + visit.loss,
        sums.waiting_cost + visit.waiting_cost,
        sums.excess + visit.excess,
        sums.overload,
        sums.breaches + is_barred(order, kind),
    )
    return Trip(there, walk, trip.earliest, trip.offset, take_on(trip.cargo, order), sums)


@inlined
def take_on(cargo: Cargo, order: Record) -> Cargo:
    """One more order's demand rides from the start, and its pickup from its stop."""
    picked = cargo.picked + order.pickup
    return Cargo(picked, max(cargo.peak + order.demand, picked))


@inlined
def trip_overload(
    tables: Tables, vehicle: Record, cargo: Cargo, tour: Ints, first: int, end: int
) -> float:
    beyond = overload(vehicle, cargo.peak)
    for further in range(vehicle.further_loads):
        load = 0.0
        for position in range(first, end):
            load += tables.nodes[abs(tour[position])].loads[further]
        beyond += over(load, vehicle.capacities[further])
    return beyond


@inlined
def end_trip(
    tables: Tables, vehicle: Record, day: Day, trip: Trip, too_heavy: float, is_last: bool
) -> Day:
    """Drive to the day's end, or else back to reload."""
    if is_last:
        leg, closing = road_home(tables, vehicle, trip.here), UNLIMITED
    else:
        leg, closing = road(tables, vehicle, trip.here, vehicle.depot), vehicle.depot_closing
    home, sums = arrive(vehicle, trip.walk, leg.travel), trip.sums
    waited = trip.offset + trip.walk.waited
    # A later start may no more bring the vehicle late to reload than late to an order.
    slack = min(trip.offset + trip.walk.slack, waited + over(closing - TOLERANCE, home))
    sums = Sums(
        sums.distance + leg.distance,
        sums.damage,
        sums.penalty,
        sums.loss,
        sums.waiting_cost,
        sums.excess + over(home, closing),
        sums.overload + too_heavy,
        sums.breaches,
    )
    began = day.began if day.trips else trip.earliest
    return Day(day.trips + 1, began, home, waited, min(day.slack, slack), sums)


@inlined
def end_day(vehicle: Record, day: Day, stops: int) -> Total:
    sums, duration = day.sums, day.home - day.began - min(day.waited, day.slack)
    too_many = max(stops - vehicle.max_stops, 0) + max(day.trips - vehicle.max_trips, 0)
    transport = vehicle.distance_cost * sums.distance + vehicle.duration_cost * duration
    sums = Sums(
        sums.distance,
        sums.damage,
        sums.penalty,
        sums.loss,
        sums.waiting_cost,
        sums.excess + over(day.home, vehicle.closing) + too_long(vehicle, duration, sums.distance),
        sums.overload,
        sums.breaches + too_many,
    )
    cost = vehicle.fixed_cost + transport + sums.damage + sums.penalty
    return Total(transport, cost, duration, sums)


@inlined
def too_long(vehicle: Record, duration: float, distance: float) -> float:
    return over(duration, vehicle.max_duration) + over(distance, vehicle.max_distance)


@inlined
def violation_of(sums: Sums) -> float:
    return sums.excess + sums.overload + sums.breaches


@inlined
def trip_end(tour: Ints, first: int, end: int) -> int:
    """Where the trip that starts at `first` is over."""
    first += 1
    while first < end and tour[unsigned(first)] > 0:
        first += 1
    return first


@inlined
def latest_release(tables: Tables, tour: Ints, first: int, end: int) -> float:
    release = -UNLIMITED
    for position in range(first, end):
        release = max(release, tables.nodes[unsigned(abs(tour[unsigned(position)]))].release)
    return release


@inlined
def drive_trip(tables: Tables, kind: int, day: Day, tour: Ints, first: int, end: int) -> Trip:
    trip = start_trip(tables.types[kind], day, latest_release(tables, tour, first, end))
    for position in range(first, end):
        trip = serve(tables, kind, trip, wide(abs(tour[unsigned(position)])))
    return trip


@compiled
def drive_day(tables: Tables, kind: int, tour: Ints, stops: int) -> Total:
    """A vehicle of this type serves `tour[:stops]`."""
    vehicle = tables.types[kind]
    day, first = start_day(vehicle), wide(0)
    while first < stops:
        end = trip_end(tour, first, stops)
        trip = drive_trip(tables, kind, day, tour, first, end)
        too_heavy = trip_overload(tables, vehicle, trip.cargo, tour, first, end)
        day, first = end_trip(tables, vehicle, day, trip, too_heavy, end == stops), end
    return end_day(vehicle, day, stops)
