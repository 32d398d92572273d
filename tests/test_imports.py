"""Imports run one way, and the package exports only what it means to keep."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import gpu_vrp

ROOT = Path(__file__).parents[1]
# A part may import only from the layers before its own. docs/architecture.md draws them.
LAYERS = [
    {"errors", "kernels", "settings"},
    {"model.arrays", "model.keys", "model.limits", "model.rows", "model.units", "model.wording"},
    {"fleet", "model.memory", "model.straight_lines", "model.given_values"},
    {"problem"},
    {"model"},
    {"compiled", "reading"},
    {"backends"},
    {"plan"},
    {"proof"},
    {"writing"},
    {"result"},
    {"evaluation", "search"},
    {"solver"},
    {"bounds", "replanning"},
    {"experiments"},
    {"cli"},
]
LAYER_OF = {part: number for number, layer in enumerate(LAYERS) for part in layer}


def name_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(part for part in parts if part not in ("gpu_vrp", "__init__"))


MODULES = {
    name: path
    for folder in ("gpu_vrp", "cli", "kernels")
    for path in (ROOT / folder).rglob("*.py")
    if (name := name_of(path))
}


def imports_of(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("gpu_vrp") for alias in node.names), module
        elif isinstance(node, ast.ImportFrom) and (node.level or "gpu_vrp" in node.module):
            source = f"cli.{node.module or ''}" if node.level else node.module[len("gpu_vrp.") :]
            for alias in node.names:
                whole = f"{source.strip('.')}.{alias.name}".strip(".")
                yield whole if whole in MODULES else source


def part_of(module):
    return module if module in LAYER_OF else module.partition(".")[0]


def test_a_part_imports_only_from_earlier_layers():
    for module in MODULES:
        own = part_of(module)
        for part in set(map(part_of, imports_of(module))):
            are_siblings = part.partition(".")[0] == own.partition(".")[0]
            assert LAYER_OF[part] < LAYER_OF[own] + are_siblings, f"{module} imports {part}"


def test_no_module_name_repeats():
    names = Counter(path.stem for path in MODULES.values() if path.stem != "__init__")
    assert [name for name in names if names[name] > 1] == []


def test_no_modules_import_each_other():
    order = TopologicalSorter({module: set(imports_of(module)) for module in MODULES})
    assert set(order.static_order()) == MODULES.keys()


def test_the_python_page_lists_each_exported_name():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    listed = re.findall(r"^\| `(\w+)", page.partition("## Names")[2].partition("\n#")[0], re.M)
    assert sorted(listed) == gpu_vrp.__all__
    assert all(getattr(gpu_vrp, name).__doc__ for name in listed)
