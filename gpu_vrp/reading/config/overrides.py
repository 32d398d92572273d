"""From what a user typed (a source, and `--set` overrides) to a Config."""

import os
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import DEMAND
from gpu_vrp.model.wording import did_you_mean, first_few
from gpu_vrp.reading.config.model_section import MATRIX_KEYS
from gpu_vrp.reading.config.schema import LISTS, Config
from gpu_vrp.reading.config.validation import validate
from gpu_vrp.reading.config.yaml_files import parse_yaml, read_yaml

_PATH_KEYS = ("instance", *MATRIX_KEYS)
MOST_DOTS = 8  # in a key; a type's name may hold some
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
        data = changed(data, key.split("."), value, "--set" if key in typed else str(source))
    return validate(Config, _folded(data), str(source), typed).read_from(str(source) * is_config)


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
    if not equals or not all(key.strip().split(".")) or key.count(".") > MOST_DOTS:
        raise InputError(f"--set {override}: write key=value, such as model.capacity=200.")
    return key.strip(), parse_yaml(value, f"--set {key}")


def changed(data: dict[str, Any], path: Sequence[str], value: Any, where: str) -> dict[str, Any]:
    """A copy with one key set. In `fleet` and `depots`, the path goes on with an entry's name."""
    if path[0] not in LISTS or len(path) == 1:
        return _with(data, path, value)
    section, dotted = path[0], ".".join(path[1:])
    entries = list(data[section]) if isinstance(data.get(section), list) else []
    names = [str(e.get(LISTS[section])) if isinstance(e, dict) else "" for e in entries]
    fitting = [name for name in names if name and dotted.startswith(f"{name}.")]
    if not fitting:
        if dotted in names:
            fix = f" Name one of its keys, as in {section}.{dotted}.due."
        elif entries:
            fix = did_you_mean(path[1], names) or f" It has {first_few(names)}."
        else:
            fix = f" Write `{section}:` as a list of its entries."
        raise InputError(f"{where}: {section}.{dotted} is no key of an entry of {section}.{fix}")
    name = max(fitting, key=len)
    index = names.index(name)
    entries[index] = _with(entries[index], dotted.removeprefix(f"{name}.").split("."), value)
    return data | {section: entries}


def _with(data: dict[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    key, *below = path
    if not below:
        return data | {key: value}
    inner = data.get(key)
    if not isinstance(inner, dict):  # a capacity that is one number is that of the demand
        inner = {DEMAND: inner} if key == "capacity" and inner is not None else {}
    return data | {key: _with(inner, below, value)}


def anchored(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Make the paths of a config relative to its own folder. A benchmark's name stays."""
    data = dict(data)
    if isinstance(data.get("fleet"), list):
        data["fleet"] = [anchored(t, folder) if isinstance(t, dict) else t for t in data["fleet"]]
    for key in _PATH_KEYS:
        if isinstance(name := data.get(key), str) and name.isprintable():
            path = folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111
            if Path(name).suffix or os.path.isfile(path):  # noqa: PTH113 (these never raise)
                data[key] = str(path)
    return data
