"""A VRPLIB file's vehicles. Those that are alike and stand together form one type."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import VehicleType, checked_value
from gpu_vrp.model import limits
from gpu_vrp.model.keys import TYPE_KEYS
from gpu_vrp.reading.benchmarks.lines import Line
from gpu_vrp.reading.benchmarks.vrplib_syntax import VEHICLE_NUMBERS, Parts

Keys = dict[str, Any]

_DEPOT = "VEHICLES_DEPOT_SECTION"
_RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
_CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"


def read_vehicles(parts: Parts, depots: Sequence[int], clients: Sequence[int]) -> Keys:
    """The fields of an Instance that describe its vehicles. Nodes have the file's numbers."""
    count = parts.keys["VEHICLES"].count("VEHICLES") if "VEHICLES" in parts.keys else None
    shared = {
        key: _number(parts.keys[name], name, parts.keys[name].numbers(name)[0])
        for name, key in VEHICLE_NUMBERS.items()
        if name in parts.keys
    }
    if not any(name.startswith(("VEHICLES_", "CAPACITY_")) for name in parts.sections):
        return {"vehicles": count, "vehicle_keys": shared}
    parts.require("VEHICLES")
    vehicles = _each_vehicle(parts, shared, depots, clients)
    kinds = [(keys, len(list(alike))) for keys, alike in groupby(vehicles)]
    if len(kinds) > limits.VEHICLE_TYPES:
        raise InputError(
            f"{parts.file}: has {len(kinds):,} types of vehicle, and the limit is "
            f"{limits.VEHICLE_TYPES}. Let vehicles that are alike follow each other."
        )
    barred = {f"type{number}": keys.pop("barred") for number, (keys, _) in enumerate(kinds, 1)}
    for client in frozenset.intersection(*barred.values()):
        raise InputError(f"{parts.file}: {_CLIENTS} allows no vehicle at node {client}.")
    if len(kinds) == 1 and "depot" not in kinds[0][0]:
        return {"vehicles": count, "vehicle_keys": kinds[0][0]}

    # One skill for each type that some client bars, which all the other types have.
    skills = {name: f"a vehicle other than {name}" for name in barred if barred[name]}
    types = [
        VehicleType(name, alike, skills=[s for to, s in skills.items() if to != name], **keys)
        for name, (keys, alike) in zip(barred, kinds, strict=True)
    ]
    requires = tuple(
        tuple(skill for name, skill in skills.items() if node in barred[name])
        for node in (depots[0], *clients, *depots[1:])
    )
    return {"vehicle_types": tuple(types), "vehicle_keys": shared, "requires": requires}


def _each_vehicle(
    parts: Parts, shared: Keys, depots: Sequence[int], clients: Sequence[int]
) -> list[Keys]:
    """Each vehicle's keys, and under `barred` the clients that it may not visit."""
    count = parts.keys["VEHICLES"].count("VEHICLES")
    if count > limits.LISTED_VEHICLES:
        raise parts.keys["VEHICLES"].fault(f"the limit is {limits.LISTED_VEHICLES:,} vehicles.")
    numbers = range(1, count + 1)
    vehicles: dict[int, Keys] = {number: shared | {"barred": frozenset()} for number in numbers}

    def lines(section: str, *meanings: str) -> list[tuple[Keys, Line, list[float]]]:
        found = parts.rows(section, "vehicle", numbers, meanings)
        return [(vehicles[number], line, values) for number, (line, values) in found.items()]

    for name, key in VEHICLE_NUMBERS.items():
        for keys, line, (value,) in lines(f"{name}_SECTION", key.replace("_", " ")):
            keys[key] = _number(line, name, value)
    for keys, line, (depot,) in lines(_DEPOT, "depot"):
        if depot not in depots:
            raise line.fault(f"node {depot:g} is not a depot. Add it to DEPOT_SECTION.")
        if depot != depots[0]:
            keys["depot"] = str(depots.index(depot))
    reloads = parts.rows(_RELOADS, "vehicle", numbers, ())
    for number, keys in vehicles.items() if _RELOADS in parts.sections else ():
        at = set(reloads[number][1]) if number in reloads else set()
        if at - {depots[int(keys.get("depot", 0))]}:
            raise reloads[number][0].fault("a reload at another depot is not modelled.")
        keys["max_trips"] = keys.get("max_trips", math.inf) if at else 1
    for keys, line, allowed in lines(_CLIENTS):
        for node in set(allowed).difference(clients, depots):
            raise line.fault(f"there is no node {node:g}. Check DIMENSION.")
        keys["barred"] = frozenset(clients).difference(allowed)
    return list(vehicles.values())


def _number(line: Line, name: str, value: float) -> float:
    key = VEHICLE_NUMBERS[name]
    first_trip = key == "max_trips"  # the file counts reloads
    try:
        return checked_value(value + first_trip, TYPE_KEYS[key], name)
    except InputError as error:
        raise line.fault(str(error)) from None
