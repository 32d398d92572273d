"""Where each vehicle stands at the moment of re-planning, and what is still open in its day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from gpu_vrp.problem import Problem
from gpu_vrp.replanning.given_day import GivenDay, Trip, depot_of, served_by


@dataclass(frozen=True, eq=False)
class Vehicle:
    given: GivenDay
    past: list[Trip]  # those that have left, with only the stops that can no longer change
    aboard: list[int]  # the rest of the last of those
    later: list[Trip]  # those that have not left
    is_out: bool  # whether the last of `past` has yet to turn for home
    pause: float  # how long it stays at that trip's last settled stop, once that is served
    held: float  # it cannot leave its depot before this time; infinite if it is lost
    is_late: bool

    @property
    def kind(self) -> int:
        return self.given.kind

    @property
    def is_lost(self) -> bool:
        return self.held == math.inf

    @property
    def settled(self) -> list[int]:
        return [order for trip in self.past for order in trip.orders]

    @property
    def open_orders(self) -> list[int]:
        return [*self.aboard, *(order for trip in self.later for order in trip.orders)]

    @property
    def place(self) -> int | None:
        """The node from which it drives on, if it has left at all."""
        return self.past[-1].orders[-1] if self.is_out else self.past[-1].end

    @property
    def free(self) -> float:
        """When it does so."""
        return self.past[-1].leaves[-1] + self.pause if self.is_out else self.past[-1].home


@dataclass(frozen=True)
class Situation:
    problem: Problem
    now: float
    vehicles: list[Vehicle]

    @property
    def loose(self) -> list[int]:
        """The orders that no vehicle has: new ones, a lost vehicle's, and those left out."""
        taken = {order for v in self.vehicles for order in (*v.settled, *v.open_orders)}
        return [order for order in range(1, self.problem.orders + 1) if order not in taken]

    def legs(self, vehicle: Vehicle) -> list[tuple[int, int]]:
        """The roads that it has driven, or is driving."""
        depot = depot_of(self.problem, vehicle.kind)
        path = [depot, *(n for t in vehicle.past for n in (*t.orders, t.end) if n is not None)]
        ends_ahead = vehicle.is_out and vehicle.past[-1].end is not None
        return list(pairwise(path[:-1] if ends_ahead else path))

    def can_leave_again(self, vehicle: Vehicle) -> bool:
        kind = self.problem.types[vehicle.kind]
        if vehicle.is_lost or not vehicle.past:
            return not vehicle.is_lost
        can_reload = vehicle.is_out or vehicle.place == depot_of(self.problem, vehicle.kind)
        stops = len(vehicle.settled) + len(vehicle.aboard)
        has_room = len(vehicle.past) < (kind.max_trips or 1) and stops < (kind.max_stops or 1)
        return can_reload and has_room


def situation_at(
    problem: Problem, days: list[GivenDay], now: float, delays: Mapping[int, float]
) -> Situation:
    """`delays` go by the place in `days`. An infinite one is a vehicle that is lost."""
    vehicles = [
        _lost(problem, day, now)
        if math.inf in (delays.get(place), day.absent_until)
        else _working(problem, day, now, delays.get(place, 0.0))
        for place, day in enumerate(days)
    ]
    return Situation(problem, now, vehicles)


def _first_stops(trip: Trip, stops: int) -> Trip:
    return trip._replace(
        orders=trip.orders[:stops], arrivals=trip.arrivals[:stops], leaves=trip.leaves[:stops]
    )


def _lost(problem: Problem, day: GivenDay, now: float) -> Vehicle:
    """Its day ends at the last stop that it has begun to serve."""
    now = math.inf if day.absent_until == math.inf else now  # that day is cut short already
    past = [trip for trip in day.trips if trip.departure < now]
    if past and past[-1].home > now:
        trip = past.pop()
        starts = map(max, trip.arrivals, problem.ready[trip.orders])
        if served := sum(start <= now for start in starts):
            past.append(_first_stops(trip, served)._replace(end=None, home=trip.leaves[served - 1]))
    return Vehicle(day, past, [], [], False, 0.0, math.inf, False)


def _working(problem: Problem, day: GivenDay, now: float, delay: float) -> Vehicle:
    past = [trip for trip in day.trips if trip.departure < now]
    later = day.trips[len(past) :]
    held = day.absent_until
    if day.empty_run:
        held = max(held, day.empty_run[1] + (problem.types[day.kind].reload_time or 0.0))
    if not past or (past[-1].home <= now and past[-1].leaves[-1] < now):
        if delay:
            held = max(held, later[0].departure if later else now) + delay
        return Vehicle(day, past, [], later, False, 0.0, held, delay > 0)

    trip = past.pop()
    if trip.leaves[-1] < now:
        past.append(trip._replace(home=trip.home + delay))
        return Vehicle(day, past, [], later, False, 0.0, held, delay > 0)

    sets_off = [trip.departure, *trip.leaves[:-1]]
    stops = sum(left < now or at <= now for left, at in zip(sets_off, trip.arrivals, strict=True))
    begun, pause = _first_stops(trip, stops), delay
    if begun.arrivals[-1] > now:
        begun.arrivals[-1], pause = begun.arrivals[-1] + delay, 0.0
        begun.leaves[-1] = served_by(problem, begun.orders[-1], begun.arrivals[-1])
    return Vehicle(day, [*past, begun], trip.orders[stops:], later, True, pause, held, delay > 0)
