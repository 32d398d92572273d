"""An old plan with today's new orders put in, as a dispatcher would: each where it costs least."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.keys import LARGEST
from gpu_vrp.model.rows import RELOAD, day_of, encode, stack, trips_of, type_mark
from gpu_vrp.problem import Problem

MOST_ADDED = 200  # beyond this it is a new day, and putting them in would take seconds
PLACES = 200  # tried for each order: those of the shortest detour


class _Place(NamedTuple):
    day: int
    position: int  # of the entry that the order goes before
    here: int  # the nodes that it goes between
    there: int
    before: tuple[int, ...] = ()  # the RELOAD that gives it a trip of its own
    after: tuple[int, ...] = ()


def lacking(problem: Problem, days: Sequence[Sequence[int]]) -> list[int]:
    """The orders that must be served, and are not."""
    served = {node for day in days for node in day}
    required = np.flatnonzero(np.isinf(problem.skip_cost[1 : problem.orders + 1])) + 1
    return [order for order in required.tolist() if order not in served]


def with_new_orders(problem: Problem, routes: Sequence[Sequence[int]]) -> list[list[int]]:
    """The old orders keep their trips and sequence. A limit is broken only for lack of a place."""
    backend = NumpyBackend(problem)
    days = [day_of(*trips_of(day)) for day in routes if len(day)]
    unmarked = 0 if problem.has_fleet else 1

    def row(day: list[int]) -> np.ndarray:
        return encode([day[unmarked:] if len(day) > 1 else []])

    for order in lacking(problem, days):
        days += _spare_vehicles(problem, days)
        places = _nearest_places(problem, days, order)
        before = [days[place.day] for place in places]
        after = [
            [*day[: place.position], *place.before, order, *place.after, *day[place.position :]]
            for day, place in zip(before, places, strict=True)
        ]
        scores = backend.evaluate(stack([row(day) for day in before + after]))
        cost, violation = (
            values[len(places) :] - values[: len(places)]
            for values in (scores.cost, scores.violation)
        )
        best = np.lexsort((cost, violation.round(9)))[0]
        days[places[best].day] = after[best]
        days = [day for day in days if len(day) > 1]
    return [day[unmarked:] for day in days]


def _spare_vehicles(problem: Problem, days: list[list[int]]) -> list[list[int]]:
    """An empty day for each type that has a vehicle left."""
    used = Counter(type_mark(day[0]) for day in days)
    return [[type_mark(k)] for k, kind in enumerate(problem.types) if used[k] < kind.count]


def _nearest_places(problem: Problem, days: list[list[int]], order: int) -> list[_Place]:
    """Among the stops, as a trip of its own, and on each spare vehicle."""
    needs = set(problem.requires[order] if problem.requires else ())
    able = [needs <= set(kind.skills or ()) for kind in problem.types]
    usable = [d for d, day in enumerate(days) if able[type_mark(day[0])]] or range(len(days))
    depots = {problem.ids[node]: node for node in problem.depots}
    among: list[_Place] = []
    alone: list[_Place] = []
    spare: list[_Place] = []
    for number in usable:
        day, kind = days[number], problem.types[type_mark(days[number][0])]
        depot = depots[str(kind.depot)]
        path = [node if node > 0 else depot for node in day] + [depots.get(str(kind.end), order)]
        legs = [_Place(number, i + 1, path[i], path[i + 1]) for i in range(len(day))]
        (among if len(day) > 1 else spare).extend(legs)
        if len(day) > 1 and day.count(RELOAD) + 1 < (kind.max_trips or 1):
            starts = [i + 1 for i, entry in enumerate(day) if entry < 0]
            alone += [_Place(number, start, depot, depot, after=(RELOAD,)) for start in starts]
            alone.append(_Place(number, len(day), depot, depot, before=(RELOAD,)))
    return [*spare, *_nearest(problem, among, order), *_nearest(problem, alone, order)]


def _nearest(problem: Problem, places: list[_Place], order: int) -> list[_Place]:
    here, there = [place.here for place in places], [place.there for place in places]
    legs = (here, order), (order, there), (here, there)
    out, back, direct = (np.minimum(problem.distance[leg], LARGEST) for leg in legs)
    return [places[place] for place in np.argsort(out + back - direct, kind="stable")[:PLACES]]
