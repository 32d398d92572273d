"""A run's config: where the orders are, the model's keys, and how to search."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gpu_vrp.model.keys import Preset
from gpu_vrp.reading.config.model_section import ModelSettings
from gpu_vrp.settings import BackendName, SearchSettings

SHEET_KEYS = ("sheet", "decimal", "columns", "units", "depot", "distances", "durations")

Column = int | str | None  # a position from 1, a header, or "none"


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
    demand: Column = None
    ready: Column = None
    due: Column = None
    window: Column = None
    service: Column = None
    earliest: Column = None
    latest: Column = None
    unit_value: Column = None
    decay_rate: Column = None
    half_life: Column = None
    min_freshness: Column = None
    shelf_life: Column = None


class Units(_Keys):
    """The units of bare numbers in a sheet and its matrices."""

    times: str | None = None
    coordinates: str | None = None
    service: str | None = None
    decay_rate: str | None = None
    half_life: str | None = None
    shelf_life: str | None = None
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


class Config(_Keys):
    instance: str = Field(min_length=1)  # a benchmark's name, or a path
    customers: int | None = Field(None, ge=1)  # only the first so many
    preset: Preset = "perishable"
    model: ModelSettings = ModelSettings()
    search: SearchSettings = SearchSettings.model_validate({})
    backend: BackendName = "auto"

    sheet: str | None = None  # of a workbook
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    columns: Columns = Columns()
    units: Units = Units()
    depot: Depot = Depot()
    distances: str | None = None  # the path of a road matrix
    durations: str | None = None
