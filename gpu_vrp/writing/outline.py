"""A problem without its matrices: all that route sheets and pictures need to know of it."""

import math
from dataclasses import MISSING, dataclass, field, fields, make_dataclass
from typing import Any

from gpu_vrp.model.keys import NODE_FIELDS, SCALAR_FIELDS
from gpu_vrp.problem import Problem


def _limit(value: Any) -> Any:
    return None if value == math.inf else value


def _node_field(key: str, default: Any) -> tuple[str, Any, Any]:
    """A key with a default may be newer than the file that is read."""
    kind = float | None if NODE_FIELDS[key].unlimited else float
    return key, kind, field() if default is MISSING else field(default=_limit(default))


_Numbers: Any = make_dataclass(
    "_Numbers",
    [_node_field(item.name, item.default) for item in fields(Problem) if item.name in NODE_FIELDS],
    frozen=True,
    kw_only=True,
)


@dataclass(frozen=True)
class Node(_Numbers):
    """The depot or an order, with its value of each of NODE_FIELDS. None stands for "no limit"."""

    id: str
    name: str
    place: tuple[float, float] | None  # x and y, or longitude and latitude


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
