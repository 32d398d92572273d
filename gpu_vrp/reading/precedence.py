"""The model's keys as numbers: the config's over the file's, and those over the defaults."""

import math
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.keys import DIMENSIONS, KEYS, PRESETS, REAL_DEFAULTS, REQUIRED, Preset
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.config.model_section import ModelSettings

Keys = dict[str, Any]

_TIMELESS = (units.NUMBER, units.FRACTION, units.LOAD)


def preset_keys(
    model: ModelSettings, stated: Keys, preset: Preset, load_unit: float | None, where: str
) -> tuple[Keys, list[str]]:
    """The keys of a problem that has no units, and notes for its user."""
    given = _given(model)
    for key in given.keys() & DIMENSIONS.keys():
        number, size = units.parse_amount(str(given[key]), DIMENSIONS[key])
        if size is not None and DIMENSIONS[key] not in _TIMELESS:
            raise InputError(
                f"{where}: has no units, so model.{key} must be a bare number, not {given[key]}. "
                "If a sheet's numbers do have units, state them under `units:`."
            )
        given[key] = number * _loads(size, load_unit, where)
    defaults = {key: value for key, value in PRESETS[preset].items() if key != "service_times"}
    return _filled(defaults, stated) | given, _overridden(given, stated)


def real_keys(
    model: ModelSettings, stated: Keys, load_unit: float | None, timed: bool, where: str
) -> tuple[Keys, list[str]]:
    """The keys in kilometres and minutes, and notes. `timed`: a matrix gives the travel times."""
    given, notes = _given(model), []
    exponent = float(given.get("late_exponent", 1.0))
    for key in (key for key in DIMENSIONS if key in given):
        dimension = DIMENSIONS[key]
        number, size = units.parse_amount(str(given[key]), dimension)
        if dimension in _TIMELESS:
            size = _loads(size, load_unit, where)
        elif size is None:
            size = dimension.units[dimension.assumed]
            if 0 < number < math.inf:
                notes.append(f"model.{key} has no unit: taken as {number:g} {dimension.assumed}.")
        given[key] = number * size ** (exponent if key == "late_penalty" else 1)

    keys = _filled(REAL_DEFAULTS, stated) | given
    if missing := missing_keys(keys, timed):
        raise InputError(_ask_for(missing, stated, where))
    if used := [
        key.unset for name, key in KEYS.items() if key.unset and name not in stated | given
    ]:
        notes.append(f"Defaults: {'; '.join(used)}.")
    if timed and "speed" in given:
        notes.append("model.speed is not used, as a matrix gives the travel times.")
    return {"late_penalty": 0.0} | keys, notes + _overridden(given, stated)


def missing_keys(keys: Keys, timed: bool) -> list[str]:
    """The required keys that are absent, or blank for some order."""
    may_be_late = np.any(keys.get("late_tolerance", 0.0) > 0)
    needed = dict.fromkeys(REQUIRED, True) | {"speed": not timed, "late_penalty": may_be_late}
    return [key for key in REQUIRED if needed[key] and np.isnan(keys.get(key, np.nan)).any()]


def _given(model: ModelSettings) -> Keys:
    return model.model_dump(exclude_none=True, exclude={"service_times"})


def _loads(size: float | None, load_unit: float | None, where: str) -> float:
    """How many units of demand make the unit that the capacity was given in."""
    if size is None:
        return 1.0
    if load_unit is None:
        raise InputError(
            f"{where}: its demands state no unit of weight, so model.capacity must be a bare "
            "number, in the same unit as they are."
        )
    return size / load_unit


def _filled(defaults: Keys, stated: Keys) -> Keys:
    """A blank cell takes the default."""
    filled = defaults | stated
    for key in (key for key in stated if key in defaults and np.ndim(stated[key])):
        filled[key] = np.where(np.isnan(stated[key]), defaults[key], stated[key])
    return filled


def _overridden(given: Keys, stated: Keys) -> list[str]:
    columns = [key for key in given if np.ndim(stated.get(key, 0))]
    return [f"model.{key} takes the place of each order's own {key}." for key in columns]


def _ask_for(missing: list[str], stated: Keys, where: str) -> str:
    lines = [
        f"{key}: {KEYS[key].phrase} (such as {KEYS[key].example})"
        + ("; some orders' cells are blank" if key in stated else "")
        for key in missing
    ]
    return (
        listed(f"{where}: is in real units, and these keys of `model:` need your values:", lines)
        + "\nSet them in your config. If you have none, `gpu-vrp init` writes one for a sheet."
    )
