"""Exact pricing: a depth-first search over a type's feasible days, under the model's own rules.

No day dominates another here, since an earlier vehicle may have to wait where a later one need
not. Only the completion bounds prune.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.bounds.completions import Completions, Situation, least_rest
from gpu_vrp.bounds.relaxation import MARGIN, Subproblem
from gpu_vrp.compiled.days import (
    Day,
    Trip,
    drive_day,
    end_trip,
    latest_release,
    serve,
    start_day,
    start_trip,
    trip_end,
    trip_overload,
    violation_of,
)
from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.rules import over
from gpu_vrp.model.arrays import Bools, Floats, Ints, Record, Records

# A stop that the search has yet to try, with a bound on the reduced cost of all days that have it.
BRANCH = np.dtype([("bound", "f8"), ("release", "f8"), ("entry", "i4"), ("position", "i4")])
FOUND = np.dtype([("cost", "f8"), ("loss", "f8"), ("size", "i8")])
TALLY = np.dtype(
    [
        ("threshold", "f8"),  # only days of a lower reduced cost are wanted
        ("branches", "i8"),
        ("days", "i8"),
        ("stops", "i8"),
        ("steps", "i8"),
    ]
)


class Search(NamedTuple):
    """A trip's start depends on the releases of orders yet to come, so each start is a branch."""

    ways: Ints  # [here]: the entries that may follow, by rising Completions.arcs
    releases: Floats  # the distinct ones, rising
    tour: Ints  # the day in hand
    assumed: Floats  # for each of its stops, the latest release in that trip
    visited: Bools
    stack: Records  # of BRANCH
    found: Records  # of FOUND
    found_stops: Ints  # end to end
    least: Floats  # [first order]: the least reduced cost of the days that were found
    unexplored: Floats  # the same, as a bound on the days that were neither listed nor ruled out
    tally: Record


@compiled
def _drive(sub: Subproblem, search: Search, stops: int) -> tuple[Day, Trip, int]:
    """The whole trips of the day in hand, the one under way, and the position where that began."""
    tables, tour, vehicle = sub.tables, search.tour, sub.tables.types[sub.kind]
    day, first = start_day(vehicle), wide(0)
    while True:
        end, trip = trip_end(tour, first, stops), start_trip(vehicle, day, search.assumed[first])
        for position in range(first, end):
            trip = serve(tables, sub.kind, trip, wide(abs(tour[position])))
        if end == stops:
            return day, trip, first
        day, first = end_trip(tables, vehicle, day, trip, 0.0, False), end


@inlined
def _so_far(sub: Subproblem, day: Day, trip: Trip) -> tuple[float, float, float]:
    """The day's value and duration, and how far its start can still shift."""
    vehicle, walk, sums = sub.tables.types[sub.kind], trip.walk, trip.sums
    waited, slack = trip.offset + walk.waited, min(day.slack, trip.offset + walk.slack)
    duration = walk.clock - (day.began if day.trips else trip.earliest) - min(waited, slack)
    transport = vehicle.distance_cost * sums.distance + vehicle.duration_cost * duration
    value = vehicle.fixed_cost + transport + sums.damage + sums.penalty + sub.weight * sums.loss
    return value, duration, over(slack, waited)


@compiled
def _try(
    sub: Subproblem,
    completions: Completions,
    search: Search,
    day: Day,
    trip: Trip,
    first: int,
    stops: int,
    duals: float,
) -> None:
    """Put the last of the tour's stops on the stack, unless no wanted day can have it."""
    tables, vehicle, tally = sub.tables, sub.tables.types[sub.kind], search.tally
    entry = wide(search.tour[stops - 1])
    there, trip = abs(entry), serve(tables, sub.kind, trip, abs(entry))
    too_heavy = trip_overload(tables, vehicle, trip.cargo, search.tour, first, stops)
    if violation_of(trip.sums) + too_heavy > MARGIN:
        return
    memory, walk = 0, trip.walk
    for position in range(stops):
        memory |= sub.ng.bits[there, abs(search.tour[position])]
    value, duration, shift = _so_far(sub, day, trip)
    now = Situation(
        walk.clock,
        walk.clock + over(walk.slack, walk.waited),
        walk.clock + shift,
        walk.clock - vehicle.opening - min(walk.waited, walk.slack),
        trip.earliest,
        memory,
        vehicle.max_load - walk.load,
        vehicle.max_distance - trip.sums.distance,
        vehicle.max_duration - duration if sub.counted.duration else np.inf,
        float(vehicle.max_stops - stops),
        float(vehicle.max_trips - day.trips - 1),
    )
    reduced = value - duals - sub.duals[there]
    most = tally.threshold - reduced
    rest = least_rest(vehicle, sub.places[there], completions, there, now, most)
    if rest < most:
        _push(search, reduced + rest, search.assumed[first], entry, stops - 1)


@inlined
def _pass_over(search: Search, bound: float) -> None:
    search.unexplored[search.tour[0]] = min(search.unexplored[search.tour[0]], bound)


@inlined
def _push(search: Search, bound: float, release: float, entry: int, position: int) -> None:
    """Of one stop's branches, the most promising lies on top."""
    stack, tally = search.stack, search.tally
    if tally.branches == len(stack):
        _pass_over(search, bound)
        return
    slot = tally.branches
    while slot and stack[slot - 1].position == position and stack[slot - 1].bound < bound:
        stack[slot] = stack[slot - 1]
        slot -= 1
    branch = stack[slot]
    branch.bound, branch.release, branch.entry, branch.position = bound, release, entry, position
    tally.branches += 1


@compiled
def _try_trips(
    sub: Subproblem, completions: Completions, search: Search, day: Day, stops: int, duals: float
) -> None:
    """The last of the tour's stops begins a trip, which may be held up by any release."""
    vehicle, first, there = sub.tables.types[sub.kind], stops - 1, abs(search.tour[stops - 1])
    release = start_trip(vehicle, day, sub.tables.nodes[there].release).earliest
    later = 0
    while release <= sub.places[there].latest:
        search.assumed[first] = release
        _try(sub, completions, search, day, start_trip(vehicle, day, release), first, stops, duals)
        while later < len(search.releases) and search.releases[later] <= release:
            later += 1
        if later == len(search.releases):
            return
        release = search.releases[later]


@inlined
def _record(sub: Subproblem, search: Search, stops: int, duals: float, best_only: bool) -> None:
    total, tally = drive_day(sub.tables, sub.kind, search.tour, stops), search.tally
    reduced = total.cost + sub.weight * total.sums.loss - duals
    if violation_of(total.sums) > MARGIN or reduced >= tally.threshold:
        return
    search.least[search.tour[0]] = min(search.least[search.tour[0]], reduced)
    tally.threshold = reduced if best_only else tally.threshold
    if tally.days == len(search.found) or tally.stops + stops > len(search.found_stops):
        _pass_over(search, reduced)
        return
    found = search.found[tally.days]
    found.cost, found.loss, found.size = total.cost, total.sums.loss, stops
    for position in range(stops):
        search.found_stops[tally.stops + position] = search.tour[position]
    tally.days, tally.stops = tally.days + 1, tally.stops + stops


@inlined
def _expand(
    sub: Subproblem, completions: Completions, search: Search, stops: int, best_only: bool
) -> None:
    """End the day in hand here, and try each stop that may follow."""
    tables, tour, vehicle = sub.tables, search.tour, sub.tables.types[sub.kind]
    (day, trip, first), duals = _drive(sub, search, stops), sub.duals[0]
    for position in range(stops):
        duals += sub.duals[abs(tour[position])]
        search.visited[abs(tour[position])] = True
    reduced = _so_far(sub, day, trip)[0] - duals
    release = latest_release(tables, tour, first, stops)
    may_end = start_trip(vehicle, day, release).earliest == trip.earliest  # as it was assumed
    if may_end and reduced + completions.homes[trip.here].value < search.tally.threshold:
        _record(sub, search, stops, duals, best_only)
    for way in range(search.ways.shape[1] if stops < vehicle.max_stops else 0):
        entry = search.ways[trip.here, way]
        if reduced + completions.arcs[trip.here, entry] >= search.tally.threshold:
            break
        if search.visited[abs(entry)]:
            continue
        tour[stops] = entry
        if entry > 0 and tables.nodes[entry].release <= trip.earliest:
            _try(sub, completions, search, day, trip, first, stops + 1, duals)
        elif entry < 0 and may_end and day.trips + 1 < vehicle.max_trips:
            reloaded = end_trip(tables, vehicle, day, trip, 0.0, False)
            _try_trips(sub, completions, search, reloaded, stops + 1, duals)
    for position in range(stops):
        search.visited[abs(tour[position])] = False


@kernel
def search_days(
    sub: Subproblem,
    completions: Completions,
    search: Search,
    steps: int,
    best_only: bool,
    alarm: Bools,
) -> None:
    """List the days below the threshold, within so many steps for each first order.

    With `best_only`, each day that is found lowers the threshold for its first order.
    """
    vehicle, tally, threshold = sub.tables.types[sub.kind], search.tally, search.tally.threshold
    for first in range(1, len(sub.places)):
        search.tour[0], tally.threshold, last_step = first, threshold, tally.steps + steps
        _try_trips(sub, completions, search, start_day(vehicle), 1, sub.duals[0])
        while tally.branches:
            tally.branches -= 1
            branch = search.stack[tally.branches]
            if branch.bound >= tally.threshold:
                continue
            if tally.steps == last_step or tally.days == len(search.found) or alarm[0]:
                _pass_over(search, branch.bound)
                continue
            search.tour[branch.position] = branch.entry
            search.assumed[branch.position] = branch.release
            tally.steps += 1
            _expand(sub, completions, search, branch.position + 1, best_only)
