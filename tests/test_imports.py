"""Imports run one way, and the package exports only what it means to keep."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import gpu_vrp

ROOT = Path(__file__).parents[1]
# A part may import only from the layers before its own. docs/architecture.md draws them.
LAYERS = [
    {"arrays", "errors", "jit", "kernels", "settings", "wording"},
    {"encoding", "limits", "problem", "units"},
    {"memory"},
    {"tables", "text"},
    {"backends", "config", "diagnosis"},
    {"evaluation", "instances", "plan"},
    {"result"},
    {"checkpoints", "results", "search"},
    {"solver"},
    {"checkup", "experiments"},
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


def test_a_part_imports_only_from_earlier_layers():
    for module in MODULES:
        own = module.partition(".")[0]
        for part in {imported.partition(".")[0] for imported in imports_of(module)} - {own}:
            assert LAYER_OF[part] < LAYER_OF[own], f"{module} imports {part}"


def test_no_modules_import_each_other():
    order = TopologicalSorter({module: set(imports_of(module)) for module in MODULES})
    assert set(order.static_order()) == MODULES.keys()


def test_the_python_page_lists_each_exported_name():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    listed = re.findall(r"^\| `(\w+)", page.partition("## Names")[2].partition("\n#")[0], re.M)
    assert sorted(listed) == gpu_vrp.__all__
    assert all(getattr(gpu_vrp, name).__doc__ for name in listed)
