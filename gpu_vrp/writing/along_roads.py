"""The roads that trips take. They are kept with a result, so that its maps need no server.

`Outline.road_shapes` has, by vehicle type, an encoded polyline for each leg such as "0-17".
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import pairwise
from typing import Any

from gpu_vrp.plan import Plan, Route
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import landmarks
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.outline import Outline

MOST_LEGS = 20_000  # a few megabytes; further ones are drawn straight

Place = tuple[float, float]  # longitude and latitude


def along_roads(
    document: Document, problem: Problem, stop: threading.Event | None = None
) -> Document:
    """With the roads that its plans take, from the problem's server. The named plans come first."""
    first = landmarks(document.points).values() if document.plans else ()
    plans = [*(document.plans[index] for index in first), *document.plans]
    return replace(document, problem=with_road_shapes(document.problem, problem, plans, stop))


def with_road_shapes(
    outline: Outline, problem: Problem, plans: Sequence[Plan], stop: threading.Event | None = None
) -> Outline:
    """Asks the problem's road server, if it has one. The most wanted plans come first."""
    if not problem.road_servers:
        return outline
    road_shapes = import_module("gpu_vrp.reading.roads.shapes").road_shapes
    found = road_shapes(problem, _trips_with_new_legs(plans), stop=stop)
    shapes = {kind: {_key(*leg): legs[leg] for leg in legs} for kind, legs in found.items()}
    return replace(outline, road_shapes=shapes)


def path_of(problem: Outline, route: Route) -> list[Place]:
    """From the trip's depot through its stops, along the roads where they are known."""
    shapes = problem.road_shapes.get(route.vehicle_type, {})
    path: list[Any] = [problem.nodes[route.origin].place]
    for here, there in pairwise(_nodes_of(route)):
        if shape := shapes.get(_key(here, there)):
            import polyline

            path += polyline.decode(shape, geojson=True)
        path.append(problem.nodes[there].place)
    return path


def _trips_with_new_legs(plans: Sequence[Plan]) -> Iterator[tuple[str, list[int]]]:
    known: set[tuple[str, tuple[int, int]]] = set()
    for route in (route for plan in plans for route in plan.routes):
        legs = {(route.vehicle_type, leg) for leg in pairwise(_nodes_of(route))}
        if len(known) < MOST_LEGS and not legs <= known:
            known |= legs
            yield route.vehicle_type, _nodes_of(route)


def _nodes_of(route: Route) -> list[int]:
    end = [] if route.destination is None else [route.destination]
    return [route.origin, *(stop.node for stop in route.stops), *end]


def _key(here: int, there: int) -> str:
    return f"{here}-{there}"
