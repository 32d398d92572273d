"""The runs that a grid asks for, each known by its settings and by its problem's content."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.experiments.grid import Grid, Keys
from gpu_vrp.experiments.records import Label
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config import Config, validate
from gpu_vrp.reading.config.overrides import anchored
from gpu_vrp.reading.config.schema import LISTS
from gpu_vrp.reading.generator import Recipe, plant
from gpu_vrp.reading.loading import load_problem

# Fields of a Problem that cannot change a run.
_FOR_PEOPLE = ("name", "names", "notes", "details", "numbered", "skipped_rows", "road_servers")
_MOST_STORED_NODES = 30_100  # up to this size, stored runs are known by their matrix's bytes
# Stored runs are known by these fields in this order. Any other counts unless it is at its default.
_FIRST_FIELDS = (
    *("distance", "duration", "speed", "demand", "ready", "due", "service", "unit_value"),
    *("decay_rate", "min_freshness", "shelf_life", "early_tolerance", "late_tolerance"),
    *("vehicles", "capacity", "fixed_cost", "distance_cost", "early_penalty", "late_penalty"),
    *("late_exponent", "departure", "ids", "coordinates", "geographic", "real_units"),
)


@dataclass(frozen=True)
class Trial:
    label: Label
    config: Config
    recipe: Recipe | None  # of a generated problem

    @property
    def threads(self) -> int:
        return self.config.search.threads or 1


class _Identity(NamedTuple):
    name: str
    orders: int
    fingerprint: str


def plan_trials(grid: Grid) -> dict[str, list[Trial]]:
    """Each sweep's runs. It loads every problem, so that no mistake is left for a run to find."""
    checked = {
        name: [_check(keys, grid, name) for keys in runs] for name, runs in grid.sweeps.items()
    }
    identities: dict[str, _Identity] = {}
    sweeps = {}
    for name, runs in checked.items():
        trials = {}
        for case, config, recipe in runs:
            if (key := _digest(case)) not in identities:
                identities[key] = _identify(config, recipe, grid)
            label = _label(case, config, identities[key])
            trials[label.id] = Trial(label, config, recipe)
        sweeps[name] = list(trials.values())
    return sweeps


def build(config: Config, recipe: Recipe | None) -> Problem:
    if recipe is None:
        return load_problem(config)
    return plant(recipe, config.preset, config.model, config.fleet or ())[0]


def fingerprint(problem: Problem) -> str:
    digest = hashlib.sha256()
    for name in _FIRST_FIELDS:
        for piece in _pieces(getattr(problem, name)):
            digest.update(_bytes(piece))
    for chunk in _changed_fields(problem, skipped=(*_FIRST_FIELDS, *_FOR_PEOPLE)):
        digest.update(chunk)
    return digest.hexdigest()[:16]


def _pieces(value: Any) -> Iterable[Any]:
    """Straight lines come row by row, or as their points, so that no matrix is built."""
    if not isinstance(value, StraightLines):
        return (value,)
    if len(value) > _MOST_STORED_NODES:
        return value.points, value.geographic, value.grid
    return (value[node] for node in range(len(value)))


def _bytes(value: Any) -> Any:
    is_array = isinstance(value, np.ndarray)
    return np.ascontiguousarray(value).data if is_array else repr(value).encode()


def _changed_fields(holder: Any, skipped: tuple[str, ...] = ()) -> Iterator[Any]:
    for field in sorted(fields(holder), key=lambda field: field.name):
        value = getattr(holder, field.name)
        default = field.default_factory() if callable(field.default_factory) else field.default
        if field.name not in skipped and not np.all(value == default):
            yield field.name.encode()
            yield from _content(value)


def _content(value: Any) -> Iterator[Any]:
    """All of a value, where its repr would cut the arrays short."""
    if is_dataclass(value):
        yield from _changed_fields(value)
    elif isinstance(value, Mapping | tuple):
        yield _bytes(len(value))
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _content(item)
    else:
        yield _bytes(value)


def _check(keys: Keys, grid: Grid, sweep: str) -> tuple[Keys, Config, Recipe | None]:
    """The problem's keys as they were written, and the config with its paths resolved."""
    where = f"{grid.path}, sweep {sweep}" if sweep else str(grid.path)
    recipe, generated = None, {}
    if isinstance(keys.get("instance"), dict):
        recipe = validate(Recipe, keys["instance"], f"{where}, generated instance")
        keys, generated = keys | {"instance": recipe.name}, recipe.model_dump()
        if keys.get("customers") is not None:
            raise InputError(f"{where}: a generated instance takes orders, not customers.")
        if keys.get("depots") is not None:
            raise InputError(f"{where}: `depots:` is for order sheets. Remove it.")
    written = validate(Config, keys, where)
    of_method = {"search", "backend", "certify"}
    case = written.model_dump(mode="json", exclude=of_method, exclude_none=True)
    config = validate(Config, anchored(keys, grid.path.parent), where)
    search = config.search.model_copy(update={"threads": config.search.threads or 1})
    case = _flat(case) | _flat({"instance": generated})
    return case, config.model_copy(update={"search": search}), recipe


def _identify(config: Config, recipe: Recipe | None, grid: Grid) -> _Identity:
    try:
        problem = build(config, recipe)
    except InputError as error:
        raise InputError(f"{grid.path}: {error}") from None
    name = f"{problem.name}_{problem.orders}" if config.customers else problem.name
    return _Identity(name, problem.orders, fingerprint(problem))


def _label(case: Keys, config: Config, problem: _Identity) -> Label:
    method = config.search.model_dump() | {"backend": config.backend}
    if config.certify:  # without it, a run keeps the id that it had in earlier releases
        method["certify"] = config.certify
    return Label(
        id="r" + _digest([case, method, problem.fingerprint]),  # a spreadsheet keeps it as text
        problem=problem.name,
        orders=problem.orders,
        fingerprint=problem.fingerprint,
        case=case,
        method=method,
    )


def _flat(keys: Keys, prefix: str = "") -> Keys:
    flat: Keys = {}
    for key, value in keys.items():
        name = f"{prefix}{key}"
        if name in LISTS:
            value = {entry.pop(LISTS[name], "1"): entry for entry in value}
        elif isinstance(value, list):  # skills
            value = " ".join(value)
        flat |= _flat(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
