"""Columns that ask for what the model lacks. A plan that ignored them would be wrong."""

import re
from collections.abc import Sequence

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import first_few, listed
from gpu_vrp.reading.config.unmodelled import BREAKS, CHANGING_TIMES, SECOND_WINDOWS, refusal
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.clock_times import has_two_windows, read_clock, split_window
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.header import field_of, words_of
from gpu_vrp.reading.sheet.layout import cells_below, unused_columns

_SECOND = re.compile(
    r"(?<!\d)[2-9](?:nd|rd|th)?(?!\d)|\b(?:second|third|ii|alt|alternat\w+|other|afternoon|pm)\b"
)
_TIME_WORDS = r"(?: ?(?:\d|start|end|from|to|until|time|window|duration|length|min\w*|h|hours?))*"
_BREAK = re.compile(rf"(?:(?:driver|lunch|meal|rest) ?)?(?:breaks?|pause){_TIME_WORDS}")
_CLOSED = re.compile(rf"(?:lunch|rest|siesta|closed){_TIME_WORDS}")  # or a count of lunches
_TRAFFIC = re.compile(r"speed ?profile|(?:traffic|congestion) ?(?:factor|profile|delay)|rush ?hour")
_WINDOW_FIELDS = {"ready", "due", "window", "earliest", "latest"}


def check_unmet(sheet: Sheet) -> None:
    faults = []
    for column in unused_columns(sheet):
        cells = zip(sheet.rows, cells_below(sheet, column), strict=True)
        filled = {row: cell for row, cell in cells if re.search("[1-9]", text_of(cell))}
        if filled and (what := _asked(sheet, sheet.header.titles[column], [*filled.values()])):
            rows = f"row{'s' * (len(filled) > 1)} {first_few([*filled], 10)}"
            faults.append(f"column {sheet.header.label(column)}, {rows}: {refusal(what)}.")
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: asks for what cannot be planned:", faults)
            + "\nGive each order one window, and remove these columns."
        )


def _asked(sheet: Sheet, title: str, cells: Sequence[Cell]) -> str | None:
    words = " ".join(words_of(title))
    if _SECOND.search(words) and field_of(_SECOND.sub(" ", words)) in _WINDOW_FIELDS:
        return SECOND_WINDOWS
    if not sheet.header.columns.keys() & _WINDOW_FIELDS and any(map(has_two_windows, cells)):
        return SECOND_WINDOWS
    if _BREAK.fullmatch(words):
        return BREAKS
    if _CLOSED.fullmatch(words) and any(read_clock(c) or split_window(c) for c in cells):
        return BREAKS
    return CHANGING_TIMES if _TRAFFIC.search(words) else None
