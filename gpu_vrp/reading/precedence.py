"""The model's keys: the config's over the file's, and those over the defaults."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import DEMAND, VehicleType
from gpu_vrp.model.keys import KEYS, PRESETS, REAL_DEFAULTS, REQUIRED, TYPE_KEYS, Preset
from gpu_vrp.model.wording import first_few, listed
from gpu_vrp.reading.instance import Instance

Keys = dict[str, Any]


def preset_keys(given: Keys, stated: Keys, preset: Preset) -> tuple[Keys, list[str]]:
    """The keys of a problem that has no units, and notes for its user."""
    defaults = {key: value for key, value in PRESETS[preset].items() if key != "service_times"}
    return _filled(defaults, stated) | given, _overridden(given, stated)


def real_keys(
    given: Keys, stated: Keys, instance: Instance, types: Sequence[VehicleType]
) -> tuple[Keys, list[str]]:
    """The keys of a problem in real units, and notes."""
    keys, notes = _of_every_type(types) | _filled(REAL_DEFAULTS, stated) | given, []
    timed = instance.duration is not None
    if missing := missing_keys(keys, timed or (bool(types) and not _lacking(types, "speed"))):
        raise InputError(_ask_for(missing, stated, types, instance))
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


def _own(kind: VehicleType, key: str) -> float | None:
    return kind.capacities.get(DEMAND) if key == "capacity" else getattr(kind, key)


def _lacking(types: Sequence[VehicleType], key: str) -> list[str]:
    """The names of the types that need the model's value."""
    needing = (kind for kind in types if key != "speed" or kind.duration is None)
    return [kind.name for kind in needing if key in TYPE_KEYS and _own(kind, key) is None]


def _of_every_type(types: Sequence[VehicleType]) -> Keys:
    """A required key that every type gives is not asked for. The first type's value stands in."""
    given = (key for key in REQUIRED if types and key in TYPE_KEYS and not _lacking(types, key))
    return {key: value for key in given if (value := _own(types[0], key)) is not None}


def _filled(defaults: Keys, stated: Keys) -> Keys:
    """A blank cell takes the default."""
    filled = defaults | stated
    for key in (key for key in stated if key in defaults and np.ndim(stated[key])):
        filled[key] = np.where(np.isnan(stated[key]), defaults[key], stated[key])
    return filled


def _overridden(given: Keys, stated: Keys) -> list[str]:
    columns = [key for key in given if np.ndim(stated.get(key, 0))]
    return [f"model.{key} takes the place of each order's own {key}." for key in columns]


def _offer_column(key: str, stated: Keys, instance: Instance) -> str:
    """A bare `Price` may as well be the whole order's, so it is not read unasked."""
    prices = [title for title in instance.details if re.search("price|value", title.lower())]
    if key != "unit_value" or key in stated or not prices:
        return ""
    return f"; or `columns: {{unit_value: {prices[0]}}}`, if that is the price of one unit"


def _ask_for(
    missing: list[str], stated: Keys, types: Sequence[VehicleType], instance: Instance
) -> str:
    lines = [
        f"{key}: {KEYS[key].phrase} (such as {KEYS[key].example})"
        + ("; some orders' cells are blank" if key in stated else "")
        + _offer_column(key, stated, instance)
        + (f"; or give it to {first_few(names)}" if (names := _lacking(types, key)) else "")
        for key in missing
    ]
    return (
        listed(
            f"{instance.where}: is in real units, and these keys of `model:` need your values:",
            lines,
        )
        + "\nSet them in your config. If you have none, `gpu-vrp init` writes one for a sheet."
    )
