"""A run's config: where the orders are, the model's keys, and how to search."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gpu_vrp.config.model import ModelSettings, Preset
from gpu_vrp.settings import BackendName, SearchSettings


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    instance: str = Field(min_length=1)  # a benchmark's name, or a path
    customers: int | None = Field(None, ge=1)  # only the first so many
    preset: Preset = "perishable"
    model: ModelSettings = ModelSettings()
    search: SearchSettings = SearchSettings.model_validate({})
    backend: BackendName = "auto"

    @model_validator(mode="before")
    @classmethod
    def _skip_blank_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None}
