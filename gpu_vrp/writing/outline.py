"""A problem without its matrices: all that route sheets and pictures need to know of it."""

import math
from dataclasses import MISSING, dataclass, field, fields, make_dataclass, replace
from typing import Any

import numpy as np

from gpu_vrp.fleet import ONLY_TYPE, VehicleType
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, NODE_FIELDS, SCALAR_FIELDS, TYPE_KEYS
from gpu_vrp.model.straight_lines import Grid
from gpu_vrp.plan import Plan, Route
from gpu_vrp.problem import Problem
from gpu_vrp.reading.distances import lines_of
from gpu_vrp.writing.vehicles import in_fleet_order

_RANGES = NODE_FIELDS | FLEET_NODE_FIELDS


def _limit(value: Any) -> Any:
    return None if value in (math.inf, -math.inf) else value


def _node_field(key: str, default: Any) -> tuple[str, Any, Any]:
    """A key with a default may be newer than the file that is read."""
    kind = float | None if _RANGES[key].unlimited or default == -math.inf else float
    return key, kind, field() if default is MISSING else field(default=_limit(default))


_Numbers: Any = make_dataclass(
    "_Numbers",
    [_node_field(item.name, item.default) for item in fields(Problem) if item.name in _RANGES],
    frozen=True,
    kw_only=True,
)


@dataclass(frozen=True)
class Node(_Numbers):
    """A depot or an order, with each of its numbers. None stands for "no limit"."""

    id: str
    name: str
    place: tuple[float, float] | None  # x and y, or longitude and latitude
    requires: tuple[str, ...] = ()
    loads: dict[str, float] = field(default_factory=dict)  # beside the demand


@dataclass(frozen=True)
class Depot:
    node: int
    id: str
    loading: float


@dataclass(frozen=True)
class TypeOutline:
    """A vehicle type with each key filled in. None stands for "no limit"."""

    name: str
    count: int | None
    depot: str
    end: str
    capacity: dict[str, float | None]  # by load
    fixed_cost: float
    distance_cost: float
    duration_cost: float
    speed: float
    decay_factor: float
    ready: float
    due: float | None
    max_trips: int | None
    reload_time: float
    max_duration: float | None
    max_distance: float | None
    max_stops: int | None
    skills: tuple[str, ...]


@dataclass(frozen=True)
class Lines:
    rounding: Grid | None


@dataclass(frozen=True)
class Outline:
    name: str
    real_units: bool
    geographic: bool
    model: dict[str, Any]  # the fleet, the prices and the departure rule
    notes: tuple[str, ...]
    nodes: tuple[Node, ...]  # the first depot, the orders, and any further depots
    depots: tuple[Depot, ...] = ()  # these two are empty without a fleet
    vehicle_types: tuple[TypeOutline, ...] = ()
    details: dict[str, tuple[str, ...]] = field(default_factory=dict)  # a text for each node
    numbered: bool = False
    skipped_rows: tuple[str, ...] = ()
    straight_lines: Lines | None = None  # None where a matrix gives any distance or duration
    road_shapes: dict[str, dict[str, str]] = field(default_factory=dict)  # see along_roads.py

    @property
    def has_fleet(self) -> bool:
        return bool(self.vehicle_types)

    @property
    def depot_nodes(self) -> list[int]:
        return [depot.node for depot in self.depots] or [0]

    @property
    def orders(self) -> int:
        return len(self.nodes) - len(self.depot_nodes)

    @property
    def loads(self) -> list[str]:
        """The names of those beside the demand."""
        return list(self.nodes[0].loads)

    @property
    def type_names(self) -> list[str]:
        return [kind.name for kind in self.vehicle_types] or [ONLY_TYPE]

    def vehicles(self, plan: Plan) -> list[list[Route]]:
        """Each vehicle's trips, by its type and number."""
        if not self.has_fleet:
            return [[route] for route in plan.routes]
        return in_fleet_order(plan, self.type_names)

    def left_out(self, plan: Plan) -> list[int]:
        skipped = set(plan.skipped)
        return [k for k, node in enumerate(self.nodes) if node.id in skipped] if skipped else []


def outline_of(problem: Problem) -> Outline:
    model = {key: _limit(getattr(problem, key)) for key in SCALAR_FIELDS}
    model |= {"vehicles": problem.vehicles, "departure": problem.departure}
    plain = Outline(
        name=problem.name,
        real_units=problem.real_units,
        geographic=problem.geographic,
        model=model,
        notes=problem.notes,
        nodes=_nodes(problem),
        details=dict(problem.details),
        numbered=problem.numbered,
        skipped_rows=problem.skipped_rows,
        straight_lines=_lines(problem),
    )
    if not problem.has_fleet:
        return plain
    depots = zip(problem.depots, problem.loading.tolist(), strict=True)
    return replace(
        plain,
        depots=tuple(Depot(node, problem.ids[node], loading) for node, loading in depots),
        vehicle_types=tuple(map(_type_outline, problem.types)),
    )


def _lines(problem: Problem) -> Lines | None:
    own = (matrix for kind in problem.vehicle_types for matrix in (kind.distance, kind.duration))
    if any(matrix is not None for matrix in (problem.duration, *own)):
        return None
    lines = lines_of(problem)
    return None if lines is None else Lines(lines.grid)


def _nodes(problem: Problem) -> tuple[Node, ...]:
    columns: dict[str, Any] = {"id": problem.ids, "name": problem.names}
    for key in _RANGES if problem.has_fleet else NODE_FIELDS:
        values = getattr(problem, key)
        columns[key] = np.where(np.isinf(values), np.array(None), values).tolist()
    points = problem.coordinates
    columns["place"] = [None] * len(problem.ids) if points is None else map(tuple, points.tolist())
    if problem.requires:
        columns["requires"] = problem.requires
    if problem.loads:
        amounts = np.transpose(list(problem.loads.values())).tolist()
        columns["loads"] = [dict(zip(problem.loads, own, strict=True)) for own in amounts]
    rows = zip(*columns.values(), strict=True)
    return tuple(Node(**dict(zip(columns, row, strict=True))) for row in rows)


def _type_outline(kind: VehicleType) -> TypeOutline:
    keys = {key: _limit(getattr(kind, key)) for key in TYPE_KEYS}
    keys["capacity"] = {load: _limit(most) for load, most in kind.capacities.items()}
    return TypeOutline(kind.name, **keys)
