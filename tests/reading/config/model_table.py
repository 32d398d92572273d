"""The table of `model:` keys. `python -m tests.reading.config.model_table` rewrites the page's."""

import math
import re
from pathlib import Path

from gpu_vrp.model.keys import KEYS, Required

PAGE = Path(__file__).parents[3] / "docs" / "configuration.md"
HEAD = "| key | `perishable` | `vrptw` | real units | meaning |\n|---|---|---|---|---|\n"


def cell(value):
    if isinstance(value, Required):
        return f"required {value.when}".strip()
    if isinstance(value, float):
        return "unlimited" if value == math.inf else f"{value:g}"
    return "" if value is None else str(value).lower()


def with_table(page):
    rows = [(f"`{n}`", *map(cell, (*key.presets, key.real)), key.help) for n, key in KEYS.items()]
    table = HEAD + "".join(f"| {' | '.join(row)} |\n" for row in rows)
    before, after = re.split(re.escape(HEAD) + r"(?:\|.*\n)*", page)
    return before + table + after


if __name__ == "__main__":
    PAGE.write_text(with_table(PAGE.read_text("utf-8")), "utf-8")
