"""How a config and a preset complete an Instance to a Problem."""

import math
from dataclasses import replace
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import DEMAND, VehicleType
from gpu_vrp.model.arrays import frozen
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, PRESETS, TYPE_FIELDS, Preset
from gpu_vrp.model.straight_lines import Grid, Roads, straight_lines
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config.vehicle_sections import Vehicles
from gpu_vrp.reading.conversion import Converter, Keys
from gpu_vrp.reading.distances import GRIDS
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.precedence import preset_keys, real_keys


def build_problem(instance: Instance, preset: Preset, vehicles: Vehicles) -> Problem:
    """The config's keys win over the instance's, and those over the preset's."""
    converter = Converter(instance, vehicles)
    given = converter.section("model")
    types = _config_types(converter, given) if vehicles.fleet else _file_types(converter, given)
    capacities = given.pop("capacity", {})
    if DEMAND in capacities:
        given["capacity"] = capacities.pop(DEMAND)
    stated = _stated(instance, given.pop("service_times", PRESETS[preset]["service_times"]))
    if types:
        stated["vehicles"] = math.inf
    if instance.real_units:
        keys, notes = real_keys(given, stated, instance, types)
    else:
        keys, notes = preset_keys(given, stated, preset)
    grid = GRIDS[keys.pop("distance_rounding")]
    if "distance_rounding" in given:
        types = tuple(replace(kind, distance=_rounded(kind.distance, grid)) for kind in types)
    else:
        grid = instance.grids.get(preset, grid) if instance.distance is None else None
    keys |= {key: v for key in FLEET_NODE_FIELDS if (v := getattr(instance, key)) is not None}
    return Problem(
        name=instance.name,
        distance=_distance(instance, grid),
        duration=frozen(instance.duration),
        demand=instance.demand,
        ready=instance.ready,
        due=instance.due,
        vehicle_types=types,
        extra_depots=instance.extra_depots,
        loading=instance.loading or 0.0,
        requires=instance.requires,
        loads=instance.loads,
        capacities=capacities,
        ids=instance.ids,
        names=instance.names,
        coordinates=instance.coordinates,
        geographic=instance.geographic,
        real_units=instance.real_units,
        details=instance.details,
        road_servers=instance.road_servers,
        numbered=instance.numbered,
        skipped_rows=instance.skipped_rows,
        notes=(*instance.notes, *converter.notes, *notes),
        **{TYPE_FIELDS.get(key, key): value for key, value in keys.items()},
    )


def _stated(instance: Instance, service_times: bool) -> Keys:
    stated: Keys = {"vehicles": instance.vehicles, **instance.vehicle_keys, **instance.columns}
    if service_times:
        stated.setdefault("service", instance.service)
    return {key: value for key, value in stated.items() if value is not None}


def _config_types(converter: Converter, model: Keys) -> tuple[VehicleType, ...]:
    instance, types = converter.instance, []
    for kind in converter.vehicles.fleet:
        path = f"fleet.{kind.name}"
        keys = converter.section(path)
        if any(files := (kind.distances or kind.roads, kind.durations or kind.roads)):
            if files not in instance.own_roads:
                place = converter.vehicles.place(path)
                raise InputError(f"{place}: its own roads are for order sheets. Remove them.")
            keys |= {key: frozen(matrix) for key, matrix in instance.own_roads[files].items()}
        if "duration" in keys and "speed" in keys:
            converter.notes.append(f"{path}.speed is not used, as it has its own travel times.")
        limited = model.get("capacity", {}) | keys.get("capacity", {})
        if unlimited := [load for load in instance.loads if load not in limited]:
            converter.notes.append(f"{path} carries any amount of {' and '.join(unlimited)}.")
        types.append(VehicleType(**keys))
    if instance.vehicle_types:
        converter.notes.append("The config's fleet takes the place of the file's vehicles.")
    return tuple(types)


def _file_types(converter: Converter, model: Keys) -> tuple[VehicleType, ...]:
    types = converter.instance.vehicle_types
    if types and "vehicles" in model:
        raise InputError(
            f"{converter.instance.where}: has its own types of vehicle, so model.vehicles cannot "
            "be set. Remove it, or replace them with `fleet:`."
        )
    overridden: Keys = dict.fromkeys(model.keys() & TYPE_FIELDS.keys() - {"skills"})
    return tuple(replace(kind, **overridden) for kind in types)


def _distance(instance: Instance, grid: Grid | None) -> Roads:
    if instance.distance is None:
        assert instance.coordinates is not None
        return straight_lines(instance.coordinates, instance.geographic, grid)
    return _rounded(instance.distance, grid)


def _rounded(matrix: Any, grid: Grid | None) -> Any:
    if matrix is not None and grid is not None:
        matrix = matrix.copy()
        grid.snap(matrix)
    return frozen(matrix)
