"""The keys of `model:` and of each type in `fleet:`, as model/keys.py declares them."""

import math
import os
import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, create_model, field_validator

from gpu_vrp.model import units
from gpu_vrp.model.keys import MODEL_KEYS, TYPE_KEYS, Key
from gpu_vrp.reading.config.unmodelled import CHANGING_TIMES, SECOND_WINDOWS, refusal

MATRIX_KEYS = ("distances", "durations")
ROAD_KEYS = (*MATRIX_KEYS, "roads")
SECTION_KEYS = MODEL_KEYS | TYPE_KEYS

_ONE_VALUE = dict.fromkeys(("speed", "durations"), CHANGING_TIMES)
_ONE_VALUE |= dict.fromkeys(("ready", "due"), SECOND_WINDOWS)


def checked_amount(value: Any, key: Key) -> Any:
    """A number, or text with a unit. Raises ValueError with what was expected."""
    number, size = units.parse_amount(str(value), key.unit)
    if not key.allowed.admits(number):
        raise ValueError(f"it must be {key.allowed}")
    if number == math.inf:
        return "unlimited"  # JSON has no infinity
    if key.allowed.whole and not number.is_integer():
        raise ValueError("it must be a whole number")
    return number if size is None else value


def check_one_value(name: str | None, value: Any) -> None:
    if name in _ONE_VALUE and isinstance(value, Mapping | list | tuple):
        raise ValueError(f"it must be one value, as {refusal(_ONE_VALUE[name])}")


def spellings(names: Iterable[str]) -> dict[str, str]:
    """The first spelling of each name, by its lower case."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(name.casefold(), name)
    return first


def _checked_capacities(capacities: Mapping, key: Key) -> dict[str, Any]:
    checked = {}
    for load, most in capacities.items():
        try:
            checked[str(load).strip()] = checked_amount(most, key)
        except ValueError as error:
            shown = "blank" if most is None else reprlib.repr(most)
            raise ValueError(f"{load} is {shown}; {error}") from None
    if len(spellings(checked)) < len(capacities):
        raise ValueError("a load stands twice; keep one")
    return checked


def _checked_skills(skills: Any) -> tuple[str, ...]:
    names = skills if isinstance(skills, list | tuple | set | frozenset) else [skills]
    if not all(isinstance(name, str | int) and not isinstance(name, bool) for name in names):
        raise ValueError("it must be a list of names, such as [cold]")
    parts = (" ".join(part.split()) for name in names for part in re.split("[,;]", str(name)))
    return tuple(sorted(set(parts) - {""}))


def _checked(name: str, value: Any) -> Any:
    check_one_value(name, value)
    key = SECTION_KEYS.get(name)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "skills":
        return _checked_skills(value)
    if key is None or not key.is_number:
        return value
    if name == "capacity" and isinstance(value, Mapping):
        return _checked_capacities(value, key)
    if key.unit is units.CLOCK:  # it is read with the instance's own times
        return value if isinstance(value, int | float) and math.isfinite(value) else str(value)
    return checked_amount(value, key)


def _setting(name: str, key: Key) -> Any:
    """The type and default of a key in a config, where None is "not set"."""
    if not key.is_number:
        return key.allowed | None, None
    amount = (int if key.allowed.whole else float) | str | None
    return (amount | dict[str, float | str] if name == "capacity" else amount), None


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _check(cls, value: Any, info: ValidationInfo) -> Any:
        return None if value is None else _checked(str(info.field_name), value)

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...


if TYPE_CHECKING:

    class ModelSettings(_Section): ...

    class TypeSettings(_Section): ...

else:
    ModelSettings = create_model(
        "ModelSettings",
        __base__=_Section,
        __module__=__name__,
        __doc__="A key that is not set is taken from the instance, and else from the preset.",
        **{name: _setting(name, key) for name, key in MODEL_KEYS.items()},
    )
    TypeSettings = create_model(
        "TypeSettings",
        __base__=_Section,
        __module__=__name__,
        __doc__="A vehicle type. A key that is not set is the model's.",
        name=(str, ...),
        **{name: _setting(name, key) for name, key in TYPE_KEYS.items()}
        | {"count": (int | str, ...)}
        | dict.fromkeys(ROAD_KEYS, (str | None, None)),
    )
