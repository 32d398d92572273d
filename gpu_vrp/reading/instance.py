"""What a file says about a problem, and how a config and a preset complete it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import VehicleType
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, PRESETS, Preset
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config.model_section import ModelSettings
from gpu_vrp.reading.distances import GRIDS, Grid, straight_lines
from gpu_vrp.reading.precedence import preset_keys, real_keys


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Arrays hold one value for each node, in the order of a Problem's."""

    name: str
    file: str = ""
    demand: Floats
    ready: Floats
    due: Floats
    service: Floats | None = None  # counts only under `service_times`
    vehicles: int | None = None
    vehicle_keys: dict[str, float] = field(default_factory=dict)  # such as the capacity of all
    columns: dict[str, Floats] = field(default_factory=dict)  # per-order model keys; NaN is blank

    vehicle_types: tuple[VehicleType, ...] = ()
    extra_depots: int = 0
    release: Floats | None = None
    pickup: Floats | None = None
    skip_cost: Floats | None = None
    requires: tuple[tuple[str, ...], ...] = ()
    loads: dict[str, Floats] = field(default_factory=dict)

    coordinates: Floats | None = None
    distance: Floats | None = None  # else it follows from the coordinates
    duration: Floats | None = None
    grids: dict[str, Grid | None] = field(default_factory=dict)  # the file's rounding, by preset

    ids: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    geographic: bool = False
    real_units: bool = False
    load_unit: float | None = None  # the kilograms in one unit of demand, where the file tells
    notes: tuple[str, ...] = ()

    def first(self, customers: int) -> "Instance":
        """The depots and the first so many orders."""
        nodes = len(self.demand)
        orders = nodes - 1 - self.extra_depots
        if customers > orders:
            raise InputError(f"{self.name}: customers is {customers}, but there are {orders}.")
        kept = np.r_[: customers + 1, orders + 1 : nodes]
        cut = {key: _at(kept, key, value) for key, value in vars(self).items()}
        return replace(self, **cut)


def _at(nodes: Ints, key: str, value: Any) -> Any:
    """A field of an Instance, for only some of its nodes."""
    if key in ("columns", "loads"):
        return {name: column[nodes] for name, column in value.items()}
    if key in ("ids", "names", "requires"):
        return tuple(value[node] for node in nodes) if value else ()
    if not isinstance(value, np.ndarray):
        return value
    return value[np.ix_(nodes, nodes)] if key in ("distance", "duration") else value[nodes]


def build_problem(instance: Instance, preset: Preset, model: ModelSettings) -> Problem:
    """The config's keys win over the instance's, and those over the preset's."""
    stated: dict[str, Any] = {
        "vehicles": instance.vehicles,
        **instance.vehicle_keys,
        **instance.columns,
    }
    if PRESETS[preset]["service_times"] if model.service_times is None else model.service_times:
        stated.setdefault("service", instance.service)
    stated = {key: value for key, value in stated.items() if value is not None}
    where = instance.file or instance.name
    if instance.real_units:
        timed = instance.duration is not None
        keys, notes = real_keys(model, stated, instance.load_unit, timed, where)
    else:
        keys, notes = preset_keys(model, stated, preset, instance.load_unit, where)
    grid = GRIDS[keys.pop("distance_rounding")]
    if model.distance_rounding is None:
        grid = instance.grids.get(preset, grid) if instance.distance is None else None
    vehicles = keys.pop("vehicles")
    return Problem(
        name=instance.name,
        distance=_distance(instance, grid),
        duration=instance.duration,
        demand=instance.demand,
        ready=instance.ready,
        due=instance.due,
        vehicles=None if vehicles == math.inf or instance.vehicle_types else vehicles,
        vehicle_types=instance.vehicle_types,
        extra_depots=instance.extra_depots,
        requires=instance.requires,
        **{key: v for key in FLEET_NODE_FIELDS if (v := getattr(instance, key)) is not None},
        ids=instance.ids,
        names=instance.names,
        coordinates=instance.coordinates,
        geographic=instance.geographic,
        real_units=instance.real_units,
        notes=(*instance.notes, *notes),
        **keys,
    )


def _distance(instance: Instance, grid: Grid | None) -> Floats:
    if instance.distance is None:
        assert instance.coordinates is not None
        return straight_lines(instance.coordinates, instance.geographic, grid)
    if grid is None:
        return instance.distance
    matrix = instance.distance.copy()
    grid.snap(matrix)
    return matrix
