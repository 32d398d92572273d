"""From a config, a path or a benchmark's name to a Problem."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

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
from gpu_vrp.reading.config import Config, Preset
from gpu_vrp.reading.config.overrides import configure
from gpu_vrp.reading.config.schema import SHEET_KEYS
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.reading.instance import Instance

_SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def load(
    source: str | Path,
    *,
    customers: int | None = None,
    preset: Preset | None = None,
    fleet: Sequence[dict[str, Any]] | None = None,
    depots: Sequence[dict[str, Any]] | None = None,
    **model_keys: Any,
) -> Problem:
    """The problem of a benchmark's name, an instance file, an order sheet or a YAML config.

    `customers` keeps only the first so many. `fleet` and `depots` are a config's lists, and the
    other keywords its `model:` keys, as in `load("RC101", vehicles=50, capacity=300)`.
    """
    changes = {"customers": customers, "preset": preset, "fleet": fleet, "depots": depots}
    changes = {key: value for key, value in changes.items() if value is not None}
    changes |= {f"model.{key}": value for key, value in model_keys.items()}
    return load_problem(configure(source, changes))


def load_problem(config: Config) -> Problem:
    try:
        instance = _read_instance(config)
        if config.customers is not None:
            instance = instance.first(config.customers)
        return build_problem(instance, config.preset, config.vehicles)
    except MemoryError:
        raise InputError(
            f"{config.instance}: does not fit in this machine's memory. "
            "Split the orders by region or by day."
        ) from None


def _read_instance(config: Config) -> Instance:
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


def _read_sheet(config: Config) -> Instance:
    from gpu_vrp.reading.sheet.orders import read_orders  # a benchmark need not wait for it

    return read_orders(config)


def _nearest(path: Path) -> str:
    try:
        neighbours = [neighbour.name for neighbour in islice(path.parent.iterdir(), 1000)]
    except (OSError, ValueError):
        neighbours = []
    return did_you_mean(path.name, [*neighbours, *benchmarks()])
