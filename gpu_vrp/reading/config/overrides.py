"""From what a user typed (a source, and `--set` overrides) to a Config."""

import os
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.reading.config.schema import Config
from gpu_vrp.reading.config.validation import validate
from gpu_vrp.reading.config.yaml_files import parse_yaml, read_yaml

_PATH_KEYS = ("instance", "distances", "durations")
_KEYWORD_KEYS = (
    *("preset", "backend", "decimal"),
    *("departure", "distance_rounding", "algorithm", "precision"),
)


def read_config(source: str | Path, overrides: Sequence[str] = ()) -> Config:
    """`source` is a YAML file, an instance file or a benchmark's name.

    Each override is `key=value`, such as `model.capacity=200`.
    """
    changes = dict(map(_parse_override, overrides))
    return configure(source, changes, typed=changes)


def configure(source: str | Path, changes: dict[str, Any], typed: Collection[str] = ()) -> Config:
    """The source's config, changed at the given dotted keys."""
    path = Path(source)
    is_config = path.suffix.lower() in (".yaml", ".yml")
    data = anchored(read_yaml(path), path.parent) if is_config else {"instance": str(source)}
    if changes.get("search.time_limit") is not None:
        changes = {"search.generations": None} | changes
    for key, value in changes.items():
        data = _changed(data, key.split("."), value)
    return validate(Config, _folded(data), str(source), typed)


def _folded(data: dict[str, Any]) -> dict[str, Any]:
    """Keywords may be typed in any letter case."""
    folded = dict(data)
    for key, value in data.items():
        if key in ("model", "search") and isinstance(value, dict):
            folded[key] = _folded(value)
        elif key in _KEYWORD_KEYS and isinstance(value, str):
            folded[key] = unicodedata.normalize("NFKC", value).strip().lower()
    return folded


def _parse_override(override: str) -> tuple[str, Any]:
    key, equals, value = override.partition("=")
    if not equals or not all(key.strip().split(".")) or key.count(".") > 2:
        raise InputError(f"--set {override}: write key=value, such as model.capacity=200.")
    return key.strip(), parse_yaml(value, f"--set {key}")


def _changed(data: Any, path: list[str], value: Any) -> dict[str, Any]:
    data = data if isinstance(data, dict) else {}
    key, *below = path
    return data | {key: _changed(data.get(key), below, value) if below else value}


def anchored(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Make the paths of a config relative to its own folder. A benchmark's name stays."""
    for key in _PATH_KEYS:
        if isinstance(name := data.get(key), str) and name.isprintable():
            path = folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111
            if Path(name).suffix or os.path.isfile(path):  # noqa: PTH113 (these never raise)
                data[key] = str(path)
    return data
