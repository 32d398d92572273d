"""From a config, a path or a benchmark's name to a Problem."""

import datetime
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.problem import Problem
from gpu_vrp.reading.benchmarks.lines import lines_of
from gpu_vrp.reading.benchmarks.named import benchmarks, find_benchmark
from gpu_vrp.reading.benchmarks.solomon import is_solomon, read_solomon
from gpu_vrp.reading.benchmarks.vrplib import read_vrplib
from gpu_vrp.reading.benchmarks.vrplib_syntax import is_vrplib
from gpu_vrp.reading.building import build_problem
from gpu_vrp.reading.config import Config, ModelSettings, Preset
from gpu_vrp.reading.config.model_section import MATRIX_KEYS
from gpu_vrp.reading.config.overrides import configure
from gpu_vrp.reading.config.schema import LISTS, SHEET_KEYS
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.reading.instance import Instance

if TYPE_CHECKING:
    from gpu_vrp.reading.files.table import Table

_SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def load(
    source: str | Path | Mapping[str, Iterable[Any]] | Any,
    *,
    customers: int | None = None,
    preset: Preset | None = None,
    fleet: Sequence[dict[str, Any]] | None = None,
    depots: Sequence[dict[str, Any]] | None = None,
    **model_keys: Any,
) -> Problem:
    """The problem of a benchmark's name, an instance file, an order sheet or a YAML config.

    A DataFrame, a dict of columns or a list of dicts is read like a sheet, and `distances` and
    `durations` may be arrays. The keywords are a config's top-level keys, such as
    `depot={"lat": 52.1, "lon": 5.1}`, and its `model:` keys, as in
    `load("RC101", vehicles=50, capacity=300)`. `customers` keeps only the first so many.
    """
    keys = {"customers": customers, "preset": preset, "fleet": fleet, "depots": depots}
    keys = {key: value for key, value in keys.items() if value is not None} | model_keys
    if isinstance(source, Mapping) and isinstance(source.get("instance"), str | os.PathLike):
        keys = dict(source) | keys  # a whole config
        source = keys.pop("instance")
    matrices = _take_matrices(keys)
    changes = _changes(keys)
    if isinstance(source, str | os.PathLike):
        config, table = configure(os.fspath(source), changes), None
    else:
        from gpu_vrp.reading.frames import NAME, table_of  # a file need not wait for it

        config, table = configure(NAME, changes), table_of(source)
    _warn_of_search(config)
    return load_problem(config.with_matrices(matrices), table)


def _take_matrices(keywords: dict[str, Any]) -> dict[str, "Table"]:
    """Those that are no files, each of which leaves a name in its place."""
    matrices = {}
    for key in MATRIX_KEYS:
        if not isinstance(keywords.get(key), str | os.PathLike | None):
            from gpu_vrp.reading.frames import matrix_table

            name = f"the {key} given"
            matrices[name], keywords[key] = matrix_table(keywords[key], name), name
    return matrices


def _plain(value: Any) -> Any:
    """Paths and times, as a config writes them."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():f} s"
    if isinstance(value, datetime.time | datetime.datetime):
        return str(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _changes(keywords: dict[str, Any]) -> dict[str, Any]:
    """By their dotted keys. A section's keys are added to those that a config has there."""
    changes = {}
    for key, value in _plain(keywords).items():
        if key == "instance":
            raise InputError("load takes the instance as its first argument.")
        if key not in Config.model_fields:
            hint = did_you_mean(key, [*Config.model_fields, *ModelSettings.model_fields])
            if hint and hint == did_you_mean(key, Config.model_fields):
                raise InputError(f"load has no keyword {key}.{hint}")
            changes[f"model.{key}"] = value
        elif isinstance(value, Mapping) and value and key not in LISTS:
            changes |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            changes[key] = value
    return changes


def _warn_of_search(config: Config) -> None:
    keys = config.search.model_dump(exclude_unset=True, exclude_none=True)
    keys |= config.model_dump(include={"backend"}, exclude_defaults=True)
    if keys:
        quiet = ", ".join(
            f"{key}=None" for key in ("search", "backend") if key in config.model_fields_set
        )
        call = ", ".join(f"{key}={value!r}" for key, value in keys.items())
        warnings.warn(
            f"A problem does not hold how to search: call solve(problem, {call}) to use the "
            f"config's settings. load(..., {quiet}) leaves them out.",
            stacklevel=3,
        )


def load_problem(config: Config, table: "Table | None" = None) -> Problem:
    """`table` holds the orders, in place of the config's file."""
    try:
        return build_problem(read_instance(config, table), config.preset, config.vehicles)
    except MemoryError:
        raise InputError(
            f"{config.instance}: does not fit in this machine's memory. "
            "Split the orders by region or by day."
        ) from None


def read_instance(config: Config, table: "Table | None" = None) -> Instance:
    instance = _read_named(config) if table is None else _read_sheet(config, table)
    return instance if config.customers is None else instance.first(config.customers)


def _read_named(config: Config) -> Instance:
    path = Path(config.instance)
    found = None if os.path.isfile(path) else find_benchmark(config.instance)  # noqa: PTH113
    if found is None:
        return _read_file(path, config)
    path, customers = found
    instance = _read_file(path, config)
    if customers is None:
        return instance
    return replace(instance.first(customers), name=f"{path.stem}_{customers}")


def _read_file(path: Path, config: Config) -> Instance:
    if not os.path.exists(path):  # noqa: PTH110 (unlike Path's, these never raise)
        raise InputError(f"{path}: there is no such file or benchmark.{_nearest(path)}")
    if path.suffix.lower() in _SHEET_SUFFIXES:
        return _read_sheet(config)
    lines = lines_of(read_text(path, limits.MATRIX_BYTES, config.encoding).content, str(path))
    if not is_vrplib(lines) and not is_solomon(lines):
        return _read_sheet(config)
    for key in SHEET_KEYS:
        if getattr(config, key) != Config.model_fields[key].default:
            raise InputError(f"{path}: `{key}:` is for order sheets, not benchmarks. Remove it.")
    return read_vrplib(lines, path) if is_vrplib(lines) else read_solomon(lines, path)


def _read_sheet(config: Config, table: "Table | None" = None) -> Instance:
    from gpu_vrp.reading.sheet.orders import read_orders  # a benchmark need not wait for it

    return read_orders(config, table)


def _nearest(path: Path) -> str:
    try:
        neighbours = [neighbour.name for neighbour in islice(path.parent.iterdir(), 1000)]
    except (OSError, ValueError):
        neighbours = []
    return did_you_mean(path.name, [*neighbours, *benchmarks()])
