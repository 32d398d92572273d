"""The delivery problem: frozen, validated per-node arrays and matrices. Node 0 is the depot."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from typing import Any, get_args

import numpy as np

from gpu_vrp import fleet as fleets
from gpu_vrp.errors import InputError
from gpu_vrp.fleet import DEMAND, ONLY_TYPE, VehicleType
from gpu_vrp.model import given_values as given
from gpu_vrp.model.arrays import Floats, frozen
from gpu_vrp.model.keys import (
    DIMENSIONS,
    FLEET_KEYS,
    FLEET_NODE_FIELDS,
    LARGEST,
    NODE_FIELDS,
    PROBLEM_KEYS,
    SCALAR_FIELDS,
    TYPE_FIELDS,
    FleetKeys,
    ModelKeys,
    Range,
)
from gpu_vrp.model.straight_lines import Roads, StraightLines, straight_lines


def _default(item: Field) -> Any:
    return item.default if item.default_factory is MISSING else item.default_factory()


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(FleetKeys, ModelKeys):
    """Orders, roads, fleet and prices. docs/model.md and docs/fleets.md give the rules.

    It has a field for each key of model/keys.py, and those below.
    The nodes are the first depot, the orders, and then any further depots.
    A per-node field holds one value for each node; a single number fills it.
    A number is in the problem's own units. With `real_units`, text may give another: "0.02/h".
    An infinite entry of a matrix is a road that cannot be used.
    Without `distance`, the roads are straight lines between the `coordinates`. Between thousands
    of those, `distance` only reads like a matrix, and stores none.
    """

    name: str = "problem"
    distance: Roads = field(default=None, repr=False)  # (nodes, nodes), from row to column
    duration: Floats | None = field(default=None, repr=False)  # else distance / speed

    demand: Any = field(default=0.0, repr=False)
    ready: Any = field(default=0.0, repr=False)
    due: Any = field(default=math.inf, repr=False)

    vehicle_types: tuple[VehicleType, ...] = ()  # then `vehicles` must be None
    extra_depots: int = 0
    loading: Any = field(default=0.0, repr=False)  # (depots,): the time before a first trip
    release: Any = field(default=-math.inf, repr=False)  # per node: when its goods are ready
    pickup: Any = field(default=0.0, repr=False)  # per node, in the unit of the demand
    skip_cost: Any = field(default=math.inf, repr=False)  # per node; inf if it must be served
    requires: Sequence[Sequence[str]] = field(default=(), repr=False)  # each node's skills
    loads: Mapping[str, Floats] = field(default_factory=dict, repr=False)  # beside the demand
    capacities: Mapping[str, float] = field(default_factory=dict)  # for those, if a type names none

    # For people. The rules read none of these.
    ids: tuple[str, ...] = field(default=(), repr=False)  # the node numbers by default
    names: tuple[str, ...] = field(default=(), repr=False)
    coordinates: Floats | None = field(default=None, repr=False)  # (nodes, 2): x, y or lon, lat
    geographic: bool = False  # the coordinates are longitude and latitude
    real_units: bool = False  # kilometres, and minutes since the first day's midnight
    notes: tuple[str, ...] = field(default=(), repr=False)  # what the reader mapped or assumed
    # A sheet's other columns, such as the address: a text for each node.
    details: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    numbered: bool = False  # the ids are only the orders' positions in a sheet
    skipped_rows: tuple[str, ...] = field(default=(), repr=False)  # of a sheet, each with its fault
    # The address of OSRM, to draw the routes: by vehicle type, and under "" for the rest.
    road_servers: Mapping[str, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        try:
            self._read_units()
            self._check_nodes()
            self._check_scalars()
            self._check_fleet()
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def __getstate__(self) -> dict[str, object]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle thaws its arrays, and numba would compile everything again for those."""
        newer = {item.name: _default(item) for item in fields(self) if item.name not in state}
        for key, value in (state | newer).items():
            self._set(key, frozen(value))
        if newer:
            self.__post_init__()

    @property
    def orders(self) -> int:
        return len(self.distance) - 1 - self.extra_depots

    @property
    def depots(self) -> tuple[int, ...]:
        """Their node numbers."""
        return (0, *range(self.orders + 1, len(self.distance)))

    @property
    def fleet(self) -> int:
        """The most vehicles that a plan can use."""
        return int(min(sum(kind.count for kind in self.types), self.orders))

    @cached_property
    def types(self) -> tuple[VehicleType, ...]:
        """The vehicle types with every key filled in, and a capacity for every load.

        Only `duration` may still be None: then time follows from the speed.
        """
        only = VehicleType(ONLY_TYPE, min(self.vehicles, LARGEST) if self.vehicles else math.inf)
        return tuple(map(self._filled, self.vehicle_types or (only,)))

    @cached_property
    def has_fleet(self) -> bool:
        """Whether any rule of docs/fleets.md is in play."""
        orders = slice(1, self.orders + 1)
        return bool(
            self.vehicle_types
            or self.extra_depots
            or self.loading.any()
            or self.loads
            or any(self.requires[orders])
            or any(getattr(self, key) != _DEFAULTS[key] for key in FLEET_KEYS)
            or any(
                (getattr(self, key)[orders] != _DEFAULTS[key]).any() for key in FLEET_NODE_FIELDS
            )
        )

    @property
    def max_age(self) -> Floats:
        """The oldest that each order's goods may be: its shelf life, or its freshness floor."""
        return np.minimum(self.fresh_age, self.shelf_life)

    @property
    def fresh_age(self) -> Floats:
        """The age at which each order's goods reach their freshness floor, if not refrigerated."""
        decays = (self.decay_rate > 0) & (self.min_freshness > 0)
        age = np.full(len(decays), np.inf)
        with np.errstate(over="ignore"):
            age[decays] = -np.log(self.min_freshness[decays]) / self.decay_rate[decays]
        return age

    def travel_time(self, origins: Any, targets: Any) -> Any:
        """From node to node, with or without a `duration` matrix. Arrays index as in numpy."""
        if self.duration is None:
            return self.distance[origins, targets] / self.speed
        closed = np.isinf(self.distance[origins, targets])
        return np.where(closed, np.inf, self.duration[origins, targets])[()]

    def _set(self, key: str, value: object) -> None:
        if isinstance(value, np.ndarray):
            value = value.view()
            value.flags.writeable = False
        object.__setattr__(self, key, value)

    def _filled(self, kind: VehicleType) -> VehicleType:
        keys = {key: getattr(self, name) for key, name in TYPE_FIELDS.items()}
        keys |= {"depot": self.ids[0], "distance": self.distance}
        keys["duration"] = self.duration if kind.speed is None else None
        keys |= {key: value for key, value in vars(kind).items() if value is not None}
        keys["capacity"] = {DEMAND: self.capacity, **dict.fromkeys(self.loads, math.inf)}
        keys["capacity"] |= {**self.capacities, **kind.capacities}
        for node, loading in zip(self.depots, self.loading, strict=True):
            if self.ids[node] == keys["depot"]:
                own = {"end": keys["depot"], "ready": self.ready[node], "reload_time": loading}
                keys |= {key: value for key, value in own.items() if keys[key] is None}
        return VehicleType(**keys)

    def _read_units(self) -> None:
        for name, dimension in DIMENSIONS.items():
            if isinstance(text := getattr(self, name, None), str):
                number, size = given.amount(name, text, dimension, self.real_units)
                power = float(self.late_exponent) if name == "late_penalty" else 1
                self._set(name, number * size**power)

    def _check_nodes(self) -> None:
        if self.coordinates is not None:
            self._set("coordinates", given.coordinates(self.coordinates, self.distance))
        if self.distance is None:
            if self.coordinates is None:
                raise InputError("give `coordinates`, or a matrix as `distance`.")
            self._set("distance", straight_lines(self.coordinates, self.geographic, None))
        nodes = len(self.distance)
        if not (isinstance(self.extra_depots, Integral) and self.extra_depots >= 0):
            raise InputError(f"extra_depots is {self.extra_depots}; it must be a whole number.")
        self._set("extra_depots", int(self.extra_depots))
        if self.orders < 1:
            raise InputError("there are no orders. Add one beside the depot.")
        self._set("ids", tuple(self.ids) or tuple(map(str, range(nodes))))
        self._set("names", tuple(self.names) or ("",) * nodes)
        if len(self.names) != nodes or not len(set(self.ids)) == len(self.ids) == nodes:
            raise InputError(f"give each of the {nodes} nodes a name and its own id.")
        self._set("details", {k: tuple(v) for k, v in self.details.items() if len(v) == nodes})
        if not isinstance(self.distance, StraightLines):
            self._set("distance", given.matrix("distance", self.distance, self.ids))
        if self.duration is not None:
            self._set("duration", given.matrix("duration", self.duration, self.ids))
        for key, allowed in (NODE_FIELDS | FLEET_NODE_FIELDS).items():
            self._set(
                key, given.one_each(key, getattr(self, key), allowed, self.ids, _DEFAULTS[key])
            )
        for node in np.flatnonzero(self.due < self.ready):
            raise InputError(
                f"the window of {self.ids[node]} ends at {self.due[node]:g}, "
                f"before it starts at {self.ready[node]:g}. Swap or correct them."
            )

    def _check_scalars(self) -> None:
        for name in SCALAR_FIELDS:
            self._set(name, fleets.checked_value(getattr(self, name), PROBLEM_KEYS[name], name))
        for name, key in FLEET_KEYS.items():
            value = getattr(self, name)
            self._set(name, key.real if value is None else fleets.checked_value(value, key, name))
        if self.vehicles == math.inf:
            self._set("vehicles", None)
        if self.vehicles is not None:
            if not (self.vehicles >= 1 and float(self.vehicles).is_integer()):
                raise InputError(f"vehicles is {self.vehicles}; it must be a whole number from 1.")
            self._set("vehicles", int(self.vehicles))
        for name, key in PROBLEM_KEYS.items():
            words, word = get_args(key.allowed), getattr(self, name)
            if words and word not in words:
                raise InputError(f"{name} is {word!r}; use {' or '.join(words)}.")

    def _check_fleet(self) -> None:
        depots = [self.ids[node] for node in self.depots]
        self._set(
            "loading",
            given.one_each("loading", self.loading, Range(), depots, _DEFAULTS["loading"]),
        )
        self._check_loads()
        self._set("requires", self._requirements())
        self._set("vehicle_types", self._own_types())
        if self.has_fleet:
            fleets.check_types(self.types, depots, [DEMAND, *self.loads])
            needs = zip(self.ids[1 : self.orders + 1], self.requires[1:], strict=False)
            fleets.check_requirements(self.types, dict(needs))
            self._check_shifts()

    def _check_loads(self) -> None:
        if not isinstance(self.loads, Mapping) or DEMAND in (*self.loads, *self.capacities):
            raise InputError("loads and capacities hold the loads beside the demand, by name.")
        loads = {
            str(n): given.one_each(n, load, Range(), self.ids) for n, load in self.loads.items()
        }
        self._set("loads", loads)
        self._set("capacities", fleets.checked_capacities(self.capacities, "the capacity"))
        for load in self.capacities.keys() - loads.keys():
            raise InputError(f"there is a capacity for {load}, but no such load. Add or remove it.")

    def _requirements(self) -> tuple[tuple[str, ...], ...]:
        """Each node's skills, or nothing if no node needs any."""
        if isinstance(self.requires, str) or len(self.requires) not in (0, len(self.ids)):
            raise InputError(f"requires must hold a list for each of the {len(self.ids)} nodes.")
        needs = tuple(
            fleets.checked_skills(() if skills is None else skills, f"what {node} requires")
            for node, skills in zip(self.ids, self.requires, strict=False)
        )
        return needs if any(needs) else ()

    def _own_types(self) -> tuple[VehicleType, ...]:
        types = self.vehicle_types
        if not (isinstance(types, Sequence) and all(isinstance(t, VehicleType) for t in types)):
            raise InputError("vehicle_types must be a list of gpu_vrp.VehicleType.")
        if types and self.vehicles is not None:
            raise InputError("each vehicle type has its own count, so vehicles must not be set.")
        return tuple(map(self._with_checked_roads, types))

    def _with_checked_roads(self, kind: VehicleType) -> VehicleType:
        matrices: dict[str, Any] = {
            key: given.matrix(f"{key} of the vehicle type {kind.name}", matrix, self.ids)
            for key, matrix in (("distance", kind.distance), ("duration", kind.duration))
            if matrix is not None
        }
        return replace(kind, **matrices) if matrices else kind

    def _check_shifts(self) -> None:
        filled: Any = self.types
        for kind in (kind for kind in filled if kind.due < kind.ready):
            raise InputError(
                f"the shift of the vehicle type {kind.name} ends at {kind.due:g}, "
                f"before it starts at {kind.ready:g}. Swap or correct them."
            )


_DEFAULTS = {item.name: _default(item) for item in fields(Problem)}
