"""An old plan with today's new orders put in, as a dispatcher would: each where it costs least."""

from collections.abc import Sequence

import numpy as np

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import encode, stack
from gpu_vrp.problem import Problem

MOST_ADDED = 200  # beyond this it is a new day, and putting them in would take seconds
PLACES = 200  # tried for each order: those of the shortest detour


def with_new_orders(problem: Problem, routes: Sequence[Sequence[int]]) -> list[list[int]]:
    """The old orders keep their routes and sequence. A limit is broken only for lack of a place."""
    backend, plan = NumpyBackend(problem), [list(route) for route in routes]
    known = {node for route in plan for node in route}
    for order in sorted(set(range(1, problem.orders + 1)) - known):
        if all(plan) and len(plan) < problem.fleet:
            plan.append([])  # a spare vehicle
        places = _nearest_places(backend.tables.distance, plan, order)
        before = [plan[route] for route, _ in places]
        after = [[*plan[route][:stop], order, *plan[route][stop:]] for route, stop in places]
        scores = backend.evaluate(stack([encode([route]) for route in before + after]))
        cost, violation = (
            values[len(places) :] - values[: len(places)]
            for values in (scores.cost, scores.violation)
        )
        best = np.lexsort((cost, violation))[0]
        plan[places[best][0]] = after[best]
    return [route for route in plan if route]


def _nearest_places(
    distance: np.ndarray, plan: list[list[int]], order: int
) -> list[tuple[int, int]]:
    """Each is a route, and the number of its stops that come before the order."""
    places = [(number, stop) for number, route in enumerate(plan) for stop in range(len(route) + 1)]
    path = np.array([0, *(node for route in plan for node in (*route, 0))])
    here, there = path[:-1], path[1:]
    detour = distance[here, order] + distance[order, there] - distance[here, there]
    detour[here == there] = -np.inf  # the spare vehicle is always tried
    return [places[place] for place in np.argsort(detour, kind="stable")[:PLACES]]
