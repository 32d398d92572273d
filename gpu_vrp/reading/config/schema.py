"""A run's config: where the orders are, the model's keys, and how to search."""

import math
from typing import Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gpu_vrp.model import limits
from gpu_vrp.model.keys import LIMIT, Key, Preset
from gpu_vrp.model.units import DISTANCE, DURATION, parse_amount
from gpu_vrp.reading.config.model_section import (
    ROAD_KEYS,
    ModelSettings,
    TypeSettings,
    check_one_value,
    checked_amount,
)
from gpu_vrp.reading.config.vehicle_sections import Vehicles, check_unique
from gpu_vrp.settings import BackendName, SearchSettings

_EXTENTS = {"radius": DISTANCE, "horizon": DURATION._replace(assumed="days")}
SHEET_KEYS = ("sheet", "decimal", "columns", "units", "depot", "depots", *_EXTENTS, *ROAD_KEYS)
LISTS = {"fleet": "name", "depots": "id"}  # each with the key that names an entry

Column = int | str | None  # a position from 1, a header, or "none"


def _one_value(value: Any, info: ValidationInfo) -> Any:
    check_one_value(info.field_name, value)
    return value


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _skip_blank_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None}


class Columns(_Keys):
    """Where a sheet holds what, if its header does not tell."""

    id: Column = None
    name: Column = None
    x: Column = None
    y: Column = None
    lat: Column = None
    lon: Column = None
    demand: Column | list[Column] = None  # several are added up
    ready: Column = None
    due: Column = None
    window: Column | list[Column] = None  # two are its start and its end
    service: Column = None
    earliest: Column = None
    latest: Column = None
    unit_value: Column = None
    decay_rate: Column = None
    half_life: Column = None
    min_freshness: Column = None
    shelf_life: Column = None
    requires: Column = None
    release: Column = None
    pickup: Column = None
    skip_cost: Column = None
    ignore: Column | list[Column] = None

    @field_validator("*", mode="before")
    @classmethod
    def _check(cls, given: Any, info: ValidationInfo) -> Any:
        most = {"demand": math.inf, "ignore": math.inf, "window": 2}.get(str(info.field_name), 0)
        is_list = isinstance(given, list | tuple) and 0 < len(given) <= most
        if not all(
            isinstance(column, int | float | str) for column in (given if is_list else [given])
        ):
            several = ", or a list of " + ("two" if most == 2 else "them")
            raise ValueError(f"it must be a header or a position{several * bool(most)}")
        return given


class Units(_Keys):
    """The units of bare numbers in a sheet and its matrices."""

    times: str | None = None
    coordinates: str | None = None
    demand: str | None = None
    unit_value: str | None = None
    service: str | None = None
    decay_rate: str | None = None
    half_life: str | None = None
    shelf_life: str | None = None
    release: str | None = None
    pickup: str | None = None
    distances: str | None = None
    durations: str | None = None


class Depot(_Keys):
    """The depot's row, or cells that take the place of that row's."""

    id: str | None = None
    name: str | None = None
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    ready: float | str | None = None
    due: float | str | None = None
    service: float | str | None = None  # its loading time

    _check_hours = field_validator("ready", "due", mode="before")(_one_value)


class Config(_Keys):
    instance: str = Field(min_length=1)  # a benchmark's name, or a path
    customers: int | None = Field(None, ge=1)  # only the first so many
    preset: Preset = "perishable"
    model: ModelSettings = ModelSettings()
    fleet: list[TypeSettings] | None = None
    search: SearchSettings = SearchSettings.model_validate({})
    backend: BackendName = "auto"
    certify: float | None = Field(None, gt=0, allow_inf_nan=False)  # seconds, after the search

    sheet: str | None = None  # of a workbook
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    skip_bad_rows: bool | None = None
    radius: float | str | None = None  # how far from a depot an order may lie
    horizon: float | str | None = None  # how far apart the windows may lie
    columns: Columns = Columns()
    units: Units = Units()
    depot: Depot = Depot()
    depots: list[Depot] | None = None
    distances: str | None = None  # the path of a road matrix
    durations: str | None = None
    roads: str | None = None  # the address of an OSRM server

    _origin: str = PrivateAttr("")  # its file, for messages
    _matrices: dict[str, Any] = PrivateAttr({})  # tables that stand in for files, by their names

    _check_durations = field_validator("durations", mode="before")(_one_value)

    @field_validator("certify", mode="before")
    @classmethod
    def _check_seconds(cls, seconds: Any) -> Any:
        if isinstance(seconds, bool):
            raise ValueError("give the seconds, such as 60")
        return seconds

    @field_validator("radius", "horizon", mode="before")
    @classmethod
    def _check_extent(cls, value: Any, info: ValidationInfo) -> Any:
        return checked_amount(value, Key("", _EXTENTS[str(info.field_name)], LIMIT))

    @field_validator(*LISTS, mode="before")
    @classmethod
    def _check_list(cls, entries: Any, info: ValidationInfo) -> Any:
        if not (isinstance(entries, list | tuple) and entries):
            first = LISTS[str(info.field_name)]
            raise ValueError(f"it must be a list, in which each entry begins with `- {first}:`")
        return entries

    @model_validator(mode="after")
    def _check_fleet(self) -> "Config":
        self.vehicles.check()
        ids = [depot.id for depot in self.depots or ()]
        if ids and self.depot.model_fields_set:
            raise ValueError("both depot and depots are given. Move the one into the list")
        if len(ids) > 1 and not all(ids):
            raise ValueError("depots: each needs an id, such as north")
        if len(ids) > limits.DEPOTS:
            raise ValueError(f"depots: there are {len(ids):,}, and the limit is {limits.DEPOTS}")
        check_unique("depots", "id", list(map(str, ids)))
        return self

    @property
    def vehicles(self) -> Vehicles:
        return Vehicles(self.model, self.fleet or (), self._origin)

    @property
    def each_depot(self) -> dict[str, Depot]:
        """Each by its key path."""
        return {f"depots.{d.id or 1}": d for d in self.depots or ()} or {"depot": self.depot}

    @property
    def road_files(self) -> list[tuple[str | None, str | None]]:
        """Where distances and durations come from: the config's own, then each vehicle type's."""
        sections: list[Config | TypeSettings] = [self, *(self.fleet or ())]
        return [(keys.distances or keys.roads, keys.durations or keys.roads) for keys in sections]

    @property
    def has_roads(self) -> bool:
        return any(map(any, self.road_files))

    def extent(self, key: str) -> float | None:
        """The radius in kilometres, or the horizon in minutes."""
        if getattr(self, key) is None:
            return None
        number, size = parse_amount(str(getattr(self, key)), _EXTENTS[key])
        return number * (size or _EXTENTS[key].units[_EXTENTS[key].assumed])

    def matrix(self, name: str) -> Any:
        return self._matrices.get(name)

    def with_matrices(self, tables: dict[str, Any]) -> "Config":
        self._matrices = tables
        return self

    def read_from(self, origin: str) -> "Config":
        self._origin = origin
        return self
