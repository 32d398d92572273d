"""What a file says about a problem."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import VehicleType
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.straight_lines import Grid

DOUBT = "Check: "  # begins a note on something that may well be wrong
RoadFiles = tuple[str | None, str | None]  # of distances and of durations: files, or a server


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
    loading: tuple[float, ...] = ()  # for each depot
    release: Floats | None = None
    pickup: Floats | None = None
    skip_cost: Floats | None = None
    requires: tuple[tuple[str, ...], ...] = ()
    loads: dict[str, Floats] = field(default_factory=dict)
    demand_names: tuple[str, ...] = ()  # the config's loads whose column is the demand's
    shifts: dict[str, dict[str, float]] = field(default_factory=dict)  # by the config's key path
    own_roads: dict[RoadFiles, dict[str, Floats]] = field(default_factory=dict)  # of types
    road_servers: dict[str, str] = field(default_factory=dict)  # as a Problem has them

    coordinates: Floats | None = None
    distance: Floats | None = None  # else it follows from the coordinates
    duration: Floats | None = None
    grids: dict[str, Grid | None] = field(default_factory=dict)  # the file's rounding, by preset

    ids: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    geographic: bool = False
    real_units: bool = False
    load_units: dict[str, float | None] = field(default_factory=dict)  # kilograms, where known
    units: dict[str, str] = field(default_factory=dict)  # of a sheet's bare numbers, by field
    titles: tuple[str, ...] = ()  # of a sheet's columns
    details: dict[str, tuple[str, ...]] = field(default_factory=dict)  # its other columns, as text
    numbered: bool = False  # the ids are only the orders' positions
    skipped_rows: tuple[str, ...] = ()  # each with its fault
    notes: tuple[str, ...] = ()

    @property
    def where(self) -> str:
        return self.file or self.name

    @property
    def depot_ids(self) -> tuple[str, ...]:
        ids = self.ids or ("0",)
        return (ids[0], *ids[len(ids) - self.extra_depots :])

    def first(self, customers: int) -> "Instance":
        """The depots and the first so many orders."""
        nodes = len(self.demand)
        orders = nodes - 1 - self.extra_depots
        if customers > orders:
            raise InputError(f"{self.name}: customers is {customers}, but there are {orders}.")
        return self.only(np.r_[: customers + 1, orders + 1 : nodes])

    def only(self, nodes: Ints) -> "Instance":
        return replace(self, **{key: _at(nodes, key, value) for key, value in vars(self).items()})


def _at(nodes: Ints, key: str, value: Any) -> Any:
    """A field of an Instance, for only some of its nodes."""
    if isinstance(value, dict):
        return {name: _at(nodes, key, item) for name, item in value.items()}
    if key in ("ids", "names", "requires", "details"):
        return tuple(value[node] for node in nodes) if value else ()
    if not isinstance(value, np.ndarray):
        return value
    return (
        value[np.ix_(nodes, nodes)]
        if key in ("distance", "duration", "own_roads")
        else value[nodes]
    )
