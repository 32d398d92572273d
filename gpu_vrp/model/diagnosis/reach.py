"""The least time and distance in which any route gets from a depot to an order, and back."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.model.tables import TOLERANCE, closed_roads
from gpu_vrp.problem import Problem

MOST_PAIRS = 10**8  # of orders that a test looks at, so that it takes seconds at most


def exceeds(value: Floats | float, limit: Floats | float) -> np.ndarray:
    """With room for the rounding by which a route's own sums may differ from ours."""
    return np.greater(value, limit + 1.5 * TOLERANCE + 1e-11 * np.abs(limit))


def travel(roads: Any, origins: int | slice, targets: int | slice) -> Floats:
    """One row or column of a problem's or a type's travel times; infinite on closed roads."""
    if roads.duration is None:
        return roads.distance[origins, targets] / roads.speed
    return np.where(closed_roads(roads, origins, targets), np.inf, roads.duration[origins, targets])


def fastest(problem: Problem, roads: Any, depot: int, backward: bool = False) -> Floats:
    """The least time from a depot, or to it, with each order on the way served."""
    service = _service(problem)
    if (bound := _without_search(roads, depot, _shortest_stop(problem, roads))) is not None:
        return bound / roads.speed
    return _dijkstra(
        lambda node: travel(roads, *_from(node, backward)),
        depot,
        leave=lambda node, clock: clock + service[node],
    )


def earliest(problem: Problem, roads: Any, depot: int, opening: float) -> Floats:
    """The earliest arrival, with the orders on the way served within their windows."""
    if (bound := _without_search(roads, depot, _shortest_stop(problem, roads))) is not None:
        return opening + bound / roads.speed
    service, latest = _service(problem), problem.due + problem.late_tolerance

    def leave(node: int, clock: float) -> float:
        if node > problem.orders or node == 0:
            return clock
        too_late = exceeds(clock, latest[node])
        return math.inf if too_late else max(clock, problem.ready[node]) + service[node]

    return _dijkstra(lambda node: travel(roads, node, slice(None)), depot, leave, opening)


def shortest(roads: Any, depot: int, backward: bool = False) -> Floats:
    """The least distance from a depot, or to it."""
    if (bound := _without_search(roads, depot, 0.0)) is not None:
        return bound
    return _dijkstra(lambda node: roads.distance[_from(node, backward)], depot, lambda _, far: far)


def _without_search(roads: Any, depot: int, stop: float) -> Floats | None:
    """A bound on the way between a depot and each node, if straight lines give one.

    A detour gains only what rounding cuts off, and each stop on it counts as the distance `stop`.
    """
    lines = roads.distance
    if not isinstance(lines, StraightLines) or roads.duration is not None:
        return None
    if stop >= 2 * lines.rounding_error or lines.factor < 0:
        return lines[depot]
    return np.zeros(len(lines)) if len(lines) ** 2 > MOST_PAIRS else None


def _shortest_stop(problem: Problem, roads: Any) -> float:
    """How far a vehicle could drive during the shortest service."""
    return problem.service[1 : problem.orders + 1].min() * roads.speed


def _from(node: int, backward: bool) -> tuple[Any, Any]:
    return (slice(None), node) if backward else (node, slice(None))


def _service(problem: Problem) -> Floats:
    service = problem.service.copy()
    service[list(problem.depots)] = 0.0
    return service


def _dijkstra(
    roads_from: Callable[[int], Floats],
    source: int,
    leave: Callable[[int, float], float],
    start: float = 0.0,
) -> Floats:
    """`leave` turns the arrival at a node into the value with which a path goes on from it."""
    best = start + roads_from(source)
    settled = np.zeros(len(best))  # infinite once settled
    node = source
    for _ in range(len(best) - 1):
        settled[node] = np.inf
        node = int(np.argmin(best + settled))
        if math.isinf(best[node] + settled[node]):
            break
        np.minimum(best, leave(node, best[node]) + roads_from(node), out=best)
    return best
