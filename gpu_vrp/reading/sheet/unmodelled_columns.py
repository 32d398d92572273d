"""Columns that ask for what the model lacks. A plan that ignored them would be wrong."""

import re
from collections.abc import Sequence

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.config.unmodelled import BREAKS, CHANGING_TIMES, SECOND_WINDOWS, refusal
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.clock_times import has_two_windows, is_time, read_clock, split_window
from gpu_vrp.reading.sheet.faults import named_rows
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import WINDOW_FIELDS, field_of, words_of

_SECOND = re.compile(
    r"(?<!\d)[2-9](?:nd|rd|th)?(?!\d)|\b(?:second|third|ii|alt|alternat\w+|other|afternoon|pm|again)\b"
)
_TIME_WORDS = r"(?: ?(?:\d|start|end|from|to|until|time|window|duration|length|min\w*|h|hours?))*"
_BREAK = re.compile(rf"(?:(?:driver|lunch|meal|rest) ?)?(?:breaks?|pause){_TIME_WORDS}")
_CLOSED = re.compile(rf"(?:lunch|rest|siesta|closed){_TIME_WORDS}")  # or a count of lunches
_TRAFFIC = re.compile(r"speed ?profile|(?:traffic|congestion) ?(?:factor|profile|delay)|rush ?hour")


def refuse_unmodelled(sheet: Sheet) -> None:
    header, faults, columns = sheet.header, [], []
    for column in header.free_columns():
        if not (what := _asked(sheet, header.title(column), header.sample(column))):
            continue
        cells = zip(sheet.rows, sheet.cells_below(column), strict=True)
        if filled := [row for row, cell in cells if re.search("[1-9]", text_of(cell))]:
            faults.append(f"column {header.label(column)}, {named_rows(filled)}: {refusal(what)}.")
            columns.append(header.reference(column))
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: asks for what cannot be planned:", faults)
            + "\nGive each order one window, and remove these columns, or plan without them: "
            + f"`columns: {{ignore: [{', '.join(columns[:20])}]}}`."
        )


def _asked(sheet: Sheet, title: str, cells: Sequence[Cell]) -> str | None:
    words, header = english(" ".join(words_of(title))), sheet.header
    used = [header.title(header.columns[f]) for f in WINDOW_FIELDS if f in header.columns]
    stems = {_stem(title) for title in used if title}
    if _SECOND.search(words) and field_of(_SECOND.sub(" ", words)) in WINDOW_FIELDS:
        return SECOND_WINDOWS
    if _stem(title) in stems and all(is_time(cell) or split_window(cell) for cell in cells):
        return None if title in used else SECOND_WINDOWS
    if not used and any(map(has_two_windows, cells)):
        return SECOND_WINDOWS
    if _BREAK.fullmatch(words):
        return BREAKS
    is_end = re.search(r"(?:from|to|start|end|until)$", words)
    if _CLOSED.fullmatch(words) and any(
        is_time(cell) if is_end else read_clock(cell) or split_window(cell) for cell in cells
    ):
        return BREAKS
    return CHANGING_TIMES if _TRAFFIC.search(words) else None


def _stem(title: str) -> str:
    """What `Von 1` and `Von 2` share, or `ready` and `ready_b`."""
    words = " ".join(words_of(title))
    return re.sub(r"1(?:st)?|\b(?:first|am|morning)\b| [ab]$", "", _SECOND.sub("", words)).replace(
        " ", ""
    )
