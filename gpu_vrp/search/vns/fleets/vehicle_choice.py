"""Choosing a day's vehicle type, and with it its depot.

Types that differ only in size and prices form a family. Within one, a day needs no new timing, so
its vehicle grows and shrinks with its load. Any other change drives the day again.
"""

import math
from typing import NamedTuple

from gpu_vrp.compiled import days
from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.rules import overload
from gpu_vrp.model.arrays import Record
from gpu_vrp.search.vns.fleets.summaries import list_day, weigh
from gpu_vrp.search.vns.state import NO_KIND, Solution


class Choice(NamedTuple):
    kind: int
    value: float


@inlined
def is_free(plan: Solution, kind: int) -> bool:
    return plan.kinds[kind].used < plan.tables.types[kind].fleet


@inlined
def set_kind(plan: Solution, route: Record, kind: int) -> None:
    """The route must then be refreshed."""
    plan.kinds[route.kind].used -= route.size > 0
    plan.kinds[kind].used += route.size > 0
    route.kind = kind


@inlined
def best_size(plan: Solution, route: Record, load: float, distance: float) -> Choice:
    """The family's best free type for this load and distance, and what it saves, as a value."""
    own = _price(plan, route.kind, load, distance)
    best, kind = Choice(wide(route.kind), 0.0), plan.kinds[route.kind].relative
    while kind != route.kind:
        if is_free(plan, kind):
            change = _price(plan, kind, load, distance) - own
            if change < best.value:
                best = Choice(wide(kind), change)
        kind = plan.kinds[kind].relative
    return best


@inlined
def _price(plan: Solution, kind: int, load: float, distance: float) -> float:
    vehicle = plan.tables.types[kind]
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    return cost + plan.prices.overload * overload(vehicle, load)


@compiled
def best_kind(plan: Solution, stops: int, limit: float) -> Choice:
    """The free type that serves `plan.tour[:stops]` best; NO_KIND if none is below `limit`."""
    best = Choice(wide(NO_KIND), limit)
    for kind in range(len(plan.kinds)):
        if is_free(plan, kind) and _least_cost(plan, kind, stops) < best.value:
            value = weigh(plan, days.drive_day(plan.tables, kind, plan.tour, stops))
            if value < best.value:
                best = Choice(kind, value)
    return best


@inlined
def _least_cost(plan: Solution, kind: int, stops: int) -> float:
    """The vehicle, and the day's first road and its last."""
    tables, vehicle = plan.tables, plan.tables.types[kind]
    out = days.road(tables, vehicle, vehicle.depot, wide(abs(plan.tour[0])))
    home = days.road_home(tables, vehicle, wide(abs(plan.tour[stops - 1])))
    return vehicle.fixed_cost + vehicle.distance_cost * (out.distance + home.distance)


@inlined
def value_as(plan: Solution, route: int, kind: int) -> float:
    """A day's value on a vehicle of another type."""
    stops = list_day(plan, route)
    return weigh(plan, days.drive_day(plan.tables, kind, plan.tour, stops)) if stops else math.inf
