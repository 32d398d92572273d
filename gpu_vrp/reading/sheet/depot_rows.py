"""The rows of a sheet that look like a depot's, and how far each lies from a place."""

import math
import re
from contextlib import suppress

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.reading.config.schema import Depot
from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.numbers import number_in, read_degrees
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import dimension_of, words_of

Place = tuple[float, float]  # x and y, or lon and lat

_WORDS = r"depot|warehouse|distribution cent(?:er|re)"
_IS_DEPOT = re.compile(
    rf"(?:main |central )?(?:{_WORDS}|dc|hub|base|start)[-_ #]*\d*", re.IGNORECASE
)
_NAMES_DEPOT = re.compile(  # by its first word or its last
    rf"^(?:main |central |the )?(?:{_WORDS})(?![a-z]| (?:road|rd|street|st|lane)\b)"
    rf"|(?<![a-z])(?<!home )(?<!office )(?:{_WORDS})[\W\d]*(?:\(.*)?$"
)
_YES = ("1", "true", "yes", "y", "x")
_NEAR = 0.1  # km


def idle_rows(sheet: Sheet) -> list[int]:
    """The indices of the rows that order nothing; all, where no column holds an amount."""
    idle = list(range(len(sheet.rows)))
    for cells in (cells for f, cells in sheet.cells.items() if dimension_of(f) is units.LOAD):
        empty = {cell for cell in set(cells) if not re.search("[1-9]", text_of(cell))}
        idle = [index for index in idle if cells[index] in empty]
    return idle


def marked_rows(sheet: Sheet) -> list[int]:
    """Those that say in some cell that they are a depot, the surest first."""
    header, idle = sheet.header, idle_rows(sheet)
    ids, names = ([text_of(cell) for cell in sheet.column(name)] for name in ("id", "name"))
    found = [index for index, text in enumerate(ids) if text.casefold() == "depot"]
    words = {index: (english(ids[index]), english(names[index])) for index in idle}
    found += [index for index in idle if any(map(_IS_DEPOT.fullmatch, words[index]))]
    for column in header.free_columns() if idle else ():
        cells = [text_of(cell).lower() for cell in sheet.cells_below(column)]
        is_flag = words_of(header.title(column)) in (["depot"], ["is", "depot"], ["isdepot"])
        marks = {
            text
            for text in {cells[i] for i in idle}
            if _IS_DEPOT.fullmatch(english(text)) or (is_flag and text in _YES)
        }
        marked = [index for index, text in enumerate(cells) if text in marks]
        # Else the column says where the orders come from.
        if set(marked) <= set(idle) and 2 * len(marked) <= len(cells):
            found += marked
    if "demand" in sheet.cells:
        found += [index for index in idle if any(map(_NAMES_DEPOT.search, words[index]))]
    return list(dict.fromkeys(found))


def _axes(sheet: Sheet) -> tuple[str, str]:
    return ("lon", "lat") if "lat" in sheet.cells else ("x", "y")


def place_of_row(sheet: Sheet, index: int) -> Place | None:
    with suppress(ValueError, KeyError):
        first, second = (sheet.cells[axis][index] for axis in _axes(sheet))
        if "lat" in sheet.cells:
            return read_degrees(first, "ew"), read_degrees(second, "ns")
        return None if "" in (first, second) else (number_in(first), number_in(second))
    return None


def place_in_config(sheet: Sheet, depot: Depot) -> Place | None:
    first, second = (getattr(depot, axis) for axis in _axes(sheet))
    return None if None in (first, second) else (first, second)


def are_together(sheet: Sheet, one: Place | None, other: Place | None) -> bool:
    if one is None or other is None:
        return False
    return math.dist(one, other) <= (_NEAR / 111 if "lat" in sheet.cells else 0)


def gap(sheet: Sheet, one: Place, other: Place) -> str:
    if "lat" not in sheet.cells:
        return f"{math.dist(one, other):,.4g}"
    with np.errstate(invalid="ignore"):
        return f"{great_circle(np.array([one]), np.array([other]))[0]:,.2f} km"
