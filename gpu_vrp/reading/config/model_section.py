"""The `model:` keys of a config, and the presets that stand behind them."""

import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from gpu_vrp.model import units
from gpu_vrp.problem import LARGEST, NODE_FIELDS, SCALAR_FIELDS, Range

Preset = Literal["perishable", "vrptw"]
Rounding = Literal["none", "round", "dimacs"]
Setting = float | str | None  # a number, text with a unit, or not set

DIMENSIONS = {
    "vehicles": units.NUMBER,
    "capacity": units.LOAD,
    "fixed_cost": units.NUMBER,
    "distance_cost": units.PER_DISTANCE,
    "speed": units.SPEED,
    "service": units.DURATION,
    "unit_value": units.NUMBER,
    "decay_rate": units.DECAY,
    "min_freshness": units.FRACTION,
    "shelf_life": units.DURATION,
    "early_penalty": units.PER_TIME,
    "late_penalty": units.PER_TIME,
    "late_exponent": units.NUMBER,
    "early_tolerance": units.DURATION,
    "late_tolerance": units.DURATION,
}
RANGES = NODE_FIELDS | SCALAR_FIELDS | {"vehicles": Range(1, LARGEST, unlimited=True)}


class ModelSettings(BaseModel):
    """A key that is not set is taken from the instance, and else from the preset."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    vehicles: int | str | None = None
    capacity: Setting = None
    fixed_cost: Setting = None
    distance_cost: Setting = None
    speed: Setting = None
    service: Setting = None
    service_times: bool | None = None
    distance_rounding: Rounding | None = None
    unit_value: Setting = None
    decay_rate: Setting = None
    min_freshness: Setting = None
    shelf_life: Setting = None
    early_penalty: Setting = None
    late_penalty: Setting = None
    late_exponent: Setting = None
    early_tolerance: Setting = None
    late_tolerance: Setting = None
    departure: Literal["slack", "opening"] | None = None

    @field_validator(*DIMENSIONS, mode="before")
    @classmethod
    def _check_amount(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        key = str(info.field_name)
        number, size = units.parse_amount(str(value), DIMENSIONS[key])
        if not RANGES[key].admits(number):
            raise ValueError(f"it must be {RANGES[key]}")
        if number == math.inf:
            return "unlimited"  # JSON has no infinity
        if key == "vehicles" and not number.is_integer():
            raise ValueError("it must be a whole number")
        return number if size is None else value


PRESETS: dict[str, dict[str, Any]] = {
    "perishable": {
        "vehicles": 50,
        "capacity": 300,
        "fixed_cost": 50,
        "distance_cost": 2.5,
        "speed": 3,
        "service": 0,
        "service_times": False,
        "distance_rounding": "none",
        "unit_value": 30,
        "decay_rate": 0.005,
        "min_freshness": 0.75,
        "shelf_life": 240,
        "early_penalty": 1.5,
        "late_penalty": 1,
        "late_exponent": 1.5,
        "early_tolerance": 10,
        "late_tolerance": 10,
        "departure": "slack",
    },
    "vrptw": {
        "vehicles": math.inf,
        "capacity": math.inf,
        "fixed_cost": 0,
        "distance_cost": 1,
        "speed": 1,
        "service": 0,
        "service_times": True,
        "distance_rounding": "dimacs",
        "unit_value": 0,
        "decay_rate": 0,
        "min_freshness": 0,
        "shelf_life": math.inf,
        "early_penalty": 0,
        "late_penalty": 0,
        "late_exponent": 1,
        "early_tolerance": math.inf,
        "late_tolerance": 0,
        "departure": "slack",
    },
}
