"""The delivery problem: frozen, validated per-node arrays and matrices. Node 0 is the depot."""

from dataclasses import MISSING, dataclass, field, fields
from typing import get_args

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import LARGEST, NODE_FIELDS, PROBLEM_KEYS, SCALAR_FIELDS, ModelKeys, Range


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(ModelKeys):
    """Orders, roads, fleet and prices. docs/model.md gives the rules that score a plan.

    It has a field for each key of model/keys.py, and those below.
    A per-node field holds one value for each node; a single number fills it.
    An infinite entry of a matrix is a road that cannot be used.
    """

    name: str = "problem"
    distance: Floats = field(repr=False)  # (nodes, nodes), from row to column
    duration: Floats | None = field(default=None, repr=False)  # else distance / speed

    demand: Floats = field(repr=False)
    ready: Floats = field(repr=False)
    due: Floats = field(repr=False)

    # For people. The rules read none of these.
    ids: tuple[str, ...] = field(default=(), repr=False)  # the node numbers by default
    names: tuple[str, ...] = field(default=(), repr=False)
    coordinates: Floats | None = field(default=None, repr=False)  # (nodes, 2): x, y or lon, lat
    geographic: bool = False  # the coordinates are longitude and latitude
    real_units: bool = False  # kilometres, and minutes since the first day's midnight
    notes: tuple[str, ...] = field(default=(), repr=False)  # what the reader mapped or assumed

    def __post_init__(self) -> None:
        nodes = len(self.distance)
        if nodes < 2:
            raise InputError(f"{self.name}: there are no orders. Add one beside the depot.")
        self._set("ids", tuple(self.ids) or tuple(map(str, range(nodes))))
        self._set("names", tuple(self.names) or ("",) * nodes)
        if len(self.names) != nodes or not len(set(self.ids)) == len(self.ids) == nodes:
            raise InputError(f"{self.name}: give each of the {nodes} nodes a name and its own id.")
        self._set("distance", self._matrix("distance"))
        if self.duration is not None:
            self._set("duration", self._matrix("duration"))
        if self.coordinates is not None:
            self._set("coordinates", self._coordinates())
        for key in NODE_FIELDS:
            self._set(key, self._per_node(key))
        self._check_windows()
        self._check_scalars()

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle thaws its arrays, and numba would compile everything again for those."""
        for key, value in state.items():
            self._set(key, value)
        for item in fields(self):  # those that are newer than the pickle
            if item.name not in state and item.default is not MISSING:
                is_per_node = item.name in NODE_FIELDS
                self._set(item.name, self._per_node(item.name) if is_per_node else item.default)

    @property
    def orders(self) -> int:
        return len(self.distance) - 1

    @property
    def fleet(self) -> int:
        """The most routes that a plan can have."""
        return min(self.vehicles or self.orders, self.orders)

    @property
    def max_age(self) -> Floats:
        """The oldest that each order's goods may be: its shelf life, or its freshness floor."""
        decays = (self.decay_rate > 0) & (self.min_freshness > 0)
        age = np.full(len(decays), np.inf)
        with np.errstate(over="ignore"):
            age[decays] = -np.log(self.min_freshness[decays]) / self.decay_rate[decays]
        return np.minimum(age, self.shelf_life)

    def _set(self, key: str, value: object) -> None:
        if isinstance(value, np.ndarray):
            value = value.view()
            value.flags.writeable = False
        object.__setattr__(self, key, value)

    def _matrix(self, key: str) -> Floats:
        matrix = np.ascontiguousarray(getattr(self, key), dtype=np.float64)
        nodes = len(self.ids)
        if matrix.shape != (nodes, nodes):
            raise InputError(f"{self.name}: {key} is {matrix.shape}; it must be {(nodes, nodes)}.")
        allowed = Range(unlimited=True)
        if matrix.min() >= 0 and matrix.max() <= LARGEST:
            return matrix
        for origin, roads in enumerate(matrix):
            for target in np.flatnonzero(~allowed.admits(roads)):
                raise InputError(
                    f"{self.name}: the {key} from {self.ids[origin]} to {self.ids[target]} "
                    f"is {roads[target]:g}; it must be {allowed}."
                )
        return matrix

    def _coordinates(self) -> Floats:
        points = np.array(self.coordinates, dtype=np.float64)
        if points.shape != (len(self.ids), 2) or not np.isfinite(points).all():
            raise InputError(f"{self.name}: coordinates must be two finite numbers for each node.")
        return points

    def _per_node(self, key: str) -> Floats:
        given = np.asarray(getattr(self, key), dtype=np.float64)
        if given.shape not in ((), (len(self.ids),)):
            raise InputError(
                f"{self.name}: {key} has {given.size} values. "
                f"Give one, or {len(self.ids)} with the depot's first."
            )
        values = np.full(len(self.ids), given)
        for node in np.flatnonzero(~NODE_FIELDS[key].admits(values)):
            raise InputError(
                f"{self.name}: the {key} of {self.ids[node]} is {values[node]:g}; "
                f"it must be {NODE_FIELDS[key]}."
            )
        return values

    def _check_windows(self) -> None:
        for node in np.flatnonzero(self.due < self.ready):
            raise InputError(
                f"{self.name}: the window of {self.ids[node]} ends at {self.due[node]:g}, "
                f"before it starts at {self.ready[node]:g}. Swap or correct them."
            )

    def _check_scalars(self) -> None:
        for key, allowed in SCALAR_FIELDS.items():
            value = float(getattr(self, key))
            if not allowed.admits(value):
                raise InputError(f"{self.name}: {key} is {value:g}; it must be {allowed}.")
            self._set(key, value)
        if self.vehicles is not None:
            if not (self.vehicles >= 1 and float(self.vehicles).is_integer()):
                raise InputError(
                    f"{self.name}: vehicles is {self.vehicles}; it must be a whole number from 1."
                )
            self._set("vehicles", int(self.vehicles))
        for name, declared in PROBLEM_KEYS.items():
            words, word = get_args(declared.allowed), getattr(self, name)
            if words and word not in words:
                raise InputError(f"{self.name}: {name} is {word!r}; use {' or '.join(words)}.")
