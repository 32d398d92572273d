"""From a config, a path or a benchmark's name to a Problem."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_vrp import limits
from gpu_vrp.config import Config, Preset
from gpu_vrp.config.reading import configure
from gpu_vrp.errors import InputError
from gpu_vrp.instances.instance import Instance, build_problem
from gpu_vrp.instances.lines import lines_of
from gpu_vrp.instances.named import benchmarks, find_benchmark
from gpu_vrp.instances.solomon import read_solomon
from gpu_vrp.instances.vrplib import read_vrplib
from gpu_vrp.instances.vrplib_syntax import is_vrplib
from gpu_vrp.problem import Problem
from gpu_vrp.text import read_text
from gpu_vrp.wording import did_you_mean


def load(
    source: str | Path,
    *,
    customers: int | None = None,
    preset: Preset | None = None,
    **model_keys: Any,
) -> Problem:
    """The problem of a benchmark's name, an instance file, an order sheet or a YAML config.

    `customers` keeps only the first so many. The other keywords are the `model:` keys of a
    config, as in `load("RC101", vehicles=50, capacity=300)`.
    """
    changes = {"customers": customers, "preset": preset}
    changes = {key: value for key, value in changes.items() if value is not None}
    changes |= {f"model.{key}": value for key, value in model_keys.items()}
    return load_problem(configure(source, changes, str(source)))


def load_problem(config: Config) -> Problem:
    instance = read_instance(config)
    if config.customers is not None:
        instance = instance.first(config.customers)
    return build_problem(instance, config.preset, config.model)


def read_instance(config: Config) -> Instance:
    path = Path(config.instance)
    if os.path.isfile(path):  # noqa: PTH113 (this one never raises)
        return _read_file(path)
    if not (found := find_benchmark(config.instance)):
        hint = did_you_mean(config.instance, benchmarks())
        raise InputError(f"{path}: there is no such file, nor a benchmark of that name.{hint}")
    path, customers = found
    instance = _read_file(path)
    if customers is None:
        return instance
    return replace(instance.first(customers), name=f"{path.stem}_{customers}")


def _read_file(path: Path) -> Instance:
    lines = lines_of(read_text(path, limits.MATRIX_BYTES).content, str(path))
    return read_vrplib(lines, path) if is_vrplib(lines) else read_solomon(lines, path)
