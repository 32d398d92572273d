"""pydantic's errors, reworded for the person who wrote the config."""

import reprlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config.schema import LISTS
from gpu_vrp.reading.config.unmodelled import hint_for_key

Model = TypeVar("Model", bound=BaseModel)

_NOT_KEYS = ("[key]", "int", "float", "str")  # pydantic adds these to a fault's place


def validate(model_class: type[Model], data: Any, where: str, typed: Collection[str] = ()) -> Model:
    """Raises InputError, with every fault and the nearest key to each unknown one.

    `typed` holds the dotted keys that came from the command line, and not from `where`.
    """
    try:
        return model_class.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
    lines = (
        f"{_origin(path, fault, where, typed)}: {_reword(model_class, path, fault)}"
        for fault in faults
        for path in [_key_path(fault["loc"], data)]
    )
    raise InputError("\n".join(dict.fromkeys(lines)))


def _key_path(place: Sequence[str | int], data: Any) -> list[str]:
    """As `--set` takes it: an entry of the fleet goes by its name, or else counts from 1."""
    path = [str(part) for part in place if part not in _NOT_KEYS]
    if len(place) > 1 and place[0] in LISTS and isinstance(place[1], int):
        entry = data[place[0]][place[1]]
        name = entry.get(LISTS[path[0]]) if isinstance(entry, dict) else None
        path[1] = str(name if name and isinstance(name, str | int | float) else place[1] + 1)
    return path


def _origin(path: Sequence[str], fault: Any, where: str, typed: Collection[str]) -> str:
    at = "".join(f"{part}." for part in path)
    unknown = fault["type"] == "extra_forbidden"  # then also if a typed key lies below it
    is_typed = any(at.startswith(f"{key}.") or (unknown and key.startswith(at)) for key in typed)
    return "the command line" if is_typed else where


def _reword(model_class: type[BaseModel], path: Sequence[str], fault: Any) -> str:
    key, value = ".".join(path), reprlib.repr(fault["input"])
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key}.{hint_for_key(path[-1]) or _suggest_key(model_class, path)}"
    if fault["type"] == "missing":
        return f"the key {key} is missing."
    if fault["type"] in ("model_type", "dict_type"):
        return f"{key} is {value}; it must hold `key: value` lines."
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if isinstance(fault["input"], dict):
        return f"{key}: {reason}." if key else f"{reason}."
    return f"{key} is {'blank' if fault['input'] is None else value}; {reason}."


def _suggest_key(model_class: type[BaseModel], path: Sequence[str]) -> str:
    if list(path[-2:]) == ["model", "half_life"]:  # a sheet's column may have that name
        return " Write it as a rate, such as `decay_rate: half-life 36 h`."
    known = list(_keys(model_class))
    parent = [part for part in path[:-1] if not part.isdigit()]
    if parent and parent[0] in LISTS:
        parent = parent[:1]
    for key in known:
        if key[-1] == path[-1] and key[:-1] != parent:
            return f" Did you mean {'.'.join(key)}?"
    siblings = [key[-1] for key in known if key[:-1] == parent]
    return did_you_mean(path[-1], siblings) or f" The keys there are {', '.join(siblings)}."


def _keys(annotation: Any) -> Iterator[list[str]]:
    """The path of every key below a type."""
    for argument in get_args(annotation):
        yield from _keys(argument)
    for name, field in getattr(annotation, "model_fields", {}).items():
        yield [name]
        yield from ([name, *below] for below in _keys(field.annotation))
