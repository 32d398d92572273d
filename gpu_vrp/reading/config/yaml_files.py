"""YAML as people mean it: `6:30`, `007` and `no` stay text, and `1e-3` is a number."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.reading.files.text import read_text

_WHOLE = r"[-+]?(?:0|[1-9][0-9]{0,30})"
_SCALARS = {
    "null": r"~|null|",
    "bool": r"true|false",
    "int": _WHOLE,
    "float": rf"(?:{_WHOLE}(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|[-+]?\.inf",
    "merge": r"<<",
}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        None: [
            (f"tag:yaml.org,2002:{kind}", re.compile(rf"(?:{pattern})\Z", re.IGNORECASE))
            for kind, pattern in _SCALARS.items()
        ]
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        mapping, seen = super().compose_mapping_node(anchor), set()
        for key, _ in mapping.value:
            if str(key.value) in seen:
                problem = f"the key {key.value} stands twice; keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return mapping


def read_yaml(path: str | Path) -> dict[str, Any]:
    """A file of `key: value` lines."""
    data = parse_yaml(read_text(Path(path), limits.CONFIG_BYTES).content, str(path))
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold `key: value` lines, such as `instance: RC101`.")
    return data


def parse_yaml(text: str, where: str) -> Any:
    text = text.replace("\xa0", " ")  # as pasted from a page
    text = re.sub(r"^```\w* *$", "", text, flags=re.MULTILINE)  # and with its code fence
    indent = re.search(r"^ +(?=[\w-])", text, re.MULTILINE)
    text = text.expandtabs(len(indent[0]) if indent and len(indent[0]) <= 8 else 2)
    try:
        _check_size(text, where)
        return yaml.load(text, _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{where}{line}: this is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # a misused !!tag
        raise InputError(f"{where}: this is not valid YAML: {error}.") from None


def _check_size(text: str, where: str) -> None:
    """Measure the document as it would be with its aliases written out, without building it."""
    values, sizes, opened = 0, dict[str | None, int](), []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            sizes[event.anchor] = limits.CONFIG_VALUES  # an alias inside it would never end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = values - before
        values += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > limits.CONFIG_DEPTH:
            raise InputError(f"{where}: is nested more than {limits.CONFIG_DEPTH} levels deep.")
        if values > limits.CONFIG_VALUES:
            raise InputError(
                f"{where}: holds more than {limits.CONFIG_VALUES:,} values, "
                "once its aliases are written out."
            )
