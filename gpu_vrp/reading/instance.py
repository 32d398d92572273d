"""What a file says about a problem, and how a config and a preset complete it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import PRESETS, Preset
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config.model_section import ModelSettings
from gpu_vrp.reading.distances import GRIDS, Grid, straight_lines
from gpu_vrp.reading.precedence import preset_keys, real_keys


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Arrays hold one value for each node, the depot's first."""

    name: str
    file: str = ""
    demand: Floats
    ready: Floats
    due: Floats
    service: Floats | None = None  # counts only under `service_times`
    vehicles: int | None = None
    capacity: float | None = None
    columns: dict[str, Floats] = field(default_factory=dict)  # per-order model keys; NaN is blank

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
        """The depot and the first so many orders."""
        if customers >= len(self.demand):
            raise InputError(
                f"{self.name}: customers is {customers}, but there are {len(self.demand) - 1}."
            )
        kept = slice(customers + 1)
        cut: dict[str, Any] = {
            key: value[kept, kept] if key in ("distance", "duration") else value[kept]
            for key, value in vars(self).items()
            if isinstance(value, np.ndarray) or key in ("ids", "names")
        }
        return replace(self, columns={k: v[kept] for k, v in self.columns.items()}, **cut)


def build_problem(instance: Instance, preset: Preset, model: ModelSettings) -> Problem:
    """The config's keys win over the instance's, and those over the preset's."""
    stated: dict[str, Any] = {
        "vehicles": instance.vehicles,
        "capacity": instance.capacity,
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
        vehicles=None if vehicles == math.inf else vehicles,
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
