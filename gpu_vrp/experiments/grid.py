"""An experiment's YAML: a run's config in which any value may be a list of alternatives."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config import Config, read_yaml, validate
from gpu_vrp.reading.config.overrides import MOST_DOTS, changed
from gpu_vrp.reading.config.schema import LISTS
from gpu_vrp.reading.config.unmodelled import hint_for_key
from gpu_vrp.settings import SearchSettings

MOST_RUNS = 100_000

Keys = dict[str, Any]
Report = Literal["paper", "scaling"]


class _Outline(BaseModel):
    """The keys that an experiment has beyond a run's."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    cases: list[Keys] = Field([{}], min_length=1)
    sweeps: dict[str, Keys | None] = Field({"": None}, min_length=1)
    seeds: int | None = Field(None, ge=1, le=MOST_RUNS)
    workers: int | None = Field(None, ge=1)
    report: Report | None = None


class Grid(NamedTuple):
    path: Path
    sweeps: dict[str, list[Keys]]  # each run's keys, not yet validated
    workers: int | None
    report: Report | None


def read_grid(path: Path) -> Grid:
    """Each sweep's keys lie over each case's, and those over the shared ones."""
    data = read_yaml(path)
    known = [*Config.model_fields, *_Outline.model_fields]
    for key in (str(key) for key in data if _parts(key)[0] not in known):
        hint = hint_for_key(key) or did_you_mean(key, known) or f" The keys are {', '.join(known)}."
        hint = " Put it under search." if key in SearchSettings.model_fields else hint
        raise InputError(f"{path}: unknown key {key}.{hint}")
    outline = validate(_Outline, data, str(path))
    shared = {key: value for key, value in data.items() if key not in _Outline.model_fields}
    sweeps: dict[str, list[Keys]] = {}
    room = MOST_RUNS
    for name, sweep in outline.sweeps.items():
        layers = [_alternatives(keys, path) for keys in (shared, outline.cases, sweep or {})]
        merged = (_merged(keys, path) for keys in product(*layers))
        runs = (run for keys in merged for run in _seeded(keys, outline.seeds, path))
        sweeps[name] = _at_most(room, runs, path)
        room -= len(sweeps[name])
    return Grid(path, sweeps, outline.workers, outline.report)


def _alternatives(value: Any, path: Path, key: str = "") -> list[Any]:
    """A list offers each of its items, and a mapping each combination of its values."""
    if isinstance(value, dict):
        choices = [_alternatives(item, path, str(name)) for name, item in value.items()]
        combinations = (dict(zip(value, chosen, strict=True)) for chosen in product(*choices))
        return _at_most(MOST_RUNS, combinations, path)
    if _is_one_list(value, key):
        if key.endswith("skills"):
            return [value]
        entries = product(*(_alternatives(entry, path) for entry in value))
        return _at_most(MOST_RUNS, map(list, entries), path)
    if value == []:
        raise InputError(f"{path}: {key} is an empty list. Give it a value, or leave it out.")
    if not isinstance(value, list):
        return [value]
    options = (
        _alternatives(item, path, key)
        if isinstance(item, dict) or _is_one_list(item, key)
        else [item]
        for item in value
    )
    return _at_most(MOST_RUNS, (one for several in options for one in several), path)


def _is_one_list(value: Any, key: str) -> bool:
    """A fleet or a type's skills are one value. Only a list of such lists is swept."""
    if not isinstance(value, list) or any(isinstance(item, list) for item in value):
        return False
    if key in LISTS:  # but [{van: {count: 1}}, {van: {count: 2}}] are changes to choose from
        return (
            bool(value)
            and all(isinstance(item, dict) for item in value)
            and not all(isinstance(keys, dict) for item in value for keys in item.values())
        )
    return key.rpartition(".")[2] == "skills"


def _merged(layers: Sequence[Keys], path: Path) -> Keys:
    """Each layer's keys over those before it. A dotted key, as `--set` takes it, comes last."""
    merged: Keys = {}
    for layer in layers:
        for key in sorted(layer, key=lambda key: len(_parts(key)) > 1):
            for parts, value in _leaves(_parts(key), layer[key]):
                merged = changed(merged, parts, value, str(path))
    return merged


def _parts(key: Any) -> list[str]:
    return str(key).split(".", MOST_DOTS)


def _leaves(parts: list[str], value: Any) -> Iterator[tuple[list[str], Any]]:
    if not isinstance(value, dict):
        yield parts, value
    else:
        for key, item in value.items():
            yield from _leaves([*parts, str(key)], item)


def _seeded(keys: Keys, seeds: int | None, path: Path) -> Iterator[Keys]:
    search = keys.get("search") or {}
    if seeds is None or not isinstance(search, dict):
        yield keys
    elif "seed" in search:
        raise InputError(f"{path}: both seeds and search.seed are given. Keep one.")
    else:
        yield from (keys | {"search": search | {"seed": seed + 1}} for seed in range(seeds))


def _at_most(count: int, items: Iterator[Any], path: Path) -> list[Any]:
    taken = list(islice(items, count + 1))
    if len(taken) > count:
        raise InputError(f"{path}: the grid has more than {MOST_RUNS:,} runs. Split it.")
    return taken
