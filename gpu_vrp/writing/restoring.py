"""A Problem from its outline in result.json."""

import math
from typing import Any, NoReturn

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import VehicleType
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, NODE_FIELDS
from gpu_vrp.model.straight_lines import Roads, StraightLines, straight_lines
from gpu_vrp.problem import Problem
from gpu_vrp.writing.outline import Outline, TypeOutline


class UnsavedRoads(StraightLines):
    """Stands for matrices, which result.json does not hold. To read a distance is an error."""

    geographic, grid, factor, shift = False, None, 0.0, 0.0

    def __init__(self, nodes: int):
        self._size = nodes

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return "UnsavedRoads"

    @property
    def points(self) -> NoReturn:  # type: ignore[override]
        raise InputError(
            "This problem comes from a result.json that does not hold its roads. "
            "Read it from its own files with gpu_vrp.load(...)."
        )


def problem_of(outline: Outline) -> Problem:
    nodes = outline.nodes
    numbers: dict[str, Any] = {
        key: [_number(key, getattr(node, key)) for node in nodes]
        for key in NODE_FIELDS | FLEET_NODE_FIELDS
    }
    model = {key: _number(key, value) for key, value in outline.model.items()}
    model["vehicles"] = None if outline.has_fleet else outline.model.get("vehicles")
    loads: Any = {load: [node.loads.get(load, 0.0) for node in nodes] for load in outline.loads}
    places: Any = [node.place for node in nodes] if nodes[0].place else None
    return Problem(
        name=outline.name,
        distance=_roads(outline, places),
        vehicle_types=tuple(map(_vehicle_type, outline.vehicle_types)),
        extra_depots=len(outline.depot_nodes) - 1,
        loading=[depot.loading for depot in outline.depots] or 0.0,
        requires=[node.requires for node in nodes],
        loads=loads,
        ids=tuple(node.id for node in nodes),
        names=tuple(node.name for node in nodes),
        coordinates=places,
        geographic=outline.geographic,
        real_units=outline.real_units,
        notes=outline.notes,
        details=outline.details,
        numbered=outline.numbered,
        skipped_rows=outline.skipped_rows,
        **numbers | model,
    )


def _roads(outline: Outline, places: Any) -> Roads:
    if outline.straight_lines is None or places is None:
        return UnsavedRoads(len(outline.nodes))
    return straight_lines(places, outline.geographic, outline.straight_lines.rounding)


def _vehicle_type(kind: TypeOutline) -> VehicleType:
    keys = {key: _number(key, value) for key, value in vars(kind).items()}
    keys["capacity"] = {load: _number(load, most) for load, most in kind.capacity.items()}
    return VehicleType(**keys)


def _number(key: str, value: Any) -> Any:
    """The file has null for "no limit"."""
    return value if value is not None else -math.inf if key == "release" else math.inf
