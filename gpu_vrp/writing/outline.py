"""A problem without its matrices: all that route sheets and pictures need to know of it."""

import math
from dataclasses import dataclass
from typing import Any

from gpu_vrp.problem import NODE_FIELDS, SCALAR_FIELDS, Problem


@dataclass(frozen=True)
class Node:
    """The depot or an order. None stands for "no limit"."""

    id: str
    name: str
    place: tuple[float, float] | None  # x and y, or longitude and latitude
    demand: float
    ready: float
    due: float | None
    service: float
    unit_value: float
    decay_rate: float
    min_freshness: float
    shelf_life: float | None
    early_tolerance: float | None
    late_tolerance: float | None


@dataclass(frozen=True)
class Outline:
    name: str
    real_units: bool
    geographic: bool
    model: dict[str, Any]  # the fleet, the prices and the departure rule
    notes: tuple[str, ...]
    nodes: tuple[Node, ...]  # the depot first


def outline_of(problem: Problem) -> Outline:
    columns = {key: getattr(problem, key).tolist() for key in NODE_FIELDS}
    points = None if problem.coordinates is None else problem.coordinates.tolist()
    nodes = tuple(
        Node(
            id=problem.ids[node],
            name=problem.names[node],
            place=points and tuple(points[node]),
            **{key: _limit(values[node]) for key, values in columns.items()},
        )
        for node in range(len(problem.ids))
    )
    model = {key: _limit(getattr(problem, key)) for key in SCALAR_FIELDS}
    model |= {"vehicles": problem.vehicles, "departure": problem.departure}
    return Outline(
        problem.name, problem.real_units, problem.geographic, model, problem.notes, nodes
    )


def _limit(value: float) -> Any:
    return None if value == math.inf else value
