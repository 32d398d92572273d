"""Which rows of a sheet are orders, and the cells that they have for each field."""

import math
import re
from functools import cache

from gpu_vrp.reading.config import Config
from gpu_vrp.reading.files.cells import Cell, Unsaved, cell_at, text_of
from gpu_vrp.reading.files.table import Table, read_table
from gpu_vrp.reading.sheet.clock_times import mentions_window, open_window, read_clock, split_window
from gpu_vrp.reading.sheet.faults import Fault
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import NOTHING, Header
from gpu_vrp.reading.sheet.mapping import find_header, has_orders
from gpu_vrp.reading.sheet.numbers import number_in, read_amount
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import PLACE, dimension_of

_ANY_TIME = re.compile(r"|any ?(?:time)?|all[- ]day|24 ?h|24/7", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[a-z]{3}|[a-z]{3}-\d\d?", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_TOTAL = re.compile(r"(?:grand |sub)?totals?\b|sum\b|.* total$")


def open_sheet(config: Config, table: Table | None = None) -> Sheet:
    """The rows below the header, in the file's order and with nothing checked."""
    table = table or read_table(
        config.instance,
        sheet=config.sheet,
        encoding=config.encoding,
        fits=lambda table: has_orders(table, config),
    )
    header = find_header(table, config)
    sheet = Sheet(config, table, header, [], {}, notes=list(table.notes))
    header_rows = [header.titles, *table.rows[: header.end][-2:]]
    for number, row in enumerate(header.body, start=header.end + 1):
        if row and (row in header_rows or _is_remark(row, header) or _is_total(row, sheet)):
            sheet.notes.append(f"Row {number} is no order, and was left out.")
        elif row:
            sheet.rows.append(number)
    for field, column in header.columns.items():
        blanks = () if field in ("id", "name") else NOTHING
        sheet.cells[field] = ["" if cell in blanks else cell for cell in sheet.cells_below(column)]
    _drop_lookalikes(sheet)
    return sheet


def _drop_lookalikes(sheet: Sheet) -> None:
    """A column called Pickup may hold places, Release a yes or a date, and Service a class."""
    for field, what in (("pickup", "amounts"), ("release", "times"), ("service", "times")):
        cells = set(sheet.cells.get(field, ())) - {""}
        is_mapped = getattr(sheet.config.columns, field) is not None
        if cells and not is_mapped and not any(_could_be(field, cell) for cell in cells):
            sheet.notes.append(f"The column {sheet.label(field)} holds no {what}, and is not used.")
            del sheet.cells[field], sheet.header.columns[field]


def _could_be(field: str, cell: Cell) -> bool:
    if isinstance(cell, Unsaved):
        return True
    if field == "service":
        return bool(re.search(r"\d|^#|min|hour", text_of(cell)))
    if read_clock(cell):
        return field == "release"
    try:
        read_amount(cell, dimension_of(field), ".")
    except ValueError:  # but `3 crates` is a faulty amount, and no place
        return field == "pickup" and bool(re.fullmatch(r"[\d.,]+ ?[a-z]+", text_of(cell)))
    return True


def _is_remark(row: list[Cell], header: Header) -> bool:
    """A line of text, perhaps in cells that are merged."""
    text, filled = text_of(row[-1]), len(row) - row.count("")
    if filled == 1:
        return bool(re.search(r"^\W|\s", text)) or mentions_window(text)
    if row.count(row[-1]) == filled > 2:
        return any(map(str.isalpha, text)) or mentions_window(text)
    return text_of(row[0]).startswith("# ") and not _has_place(row, header)


def _is_total(row: list[Cell], sheet: Sheet) -> bool:
    """A shop may be called Total too, so the row must lack a place, or sum the demands."""
    header, is_last = sheet.header, row is sheet.table.rows[-1]
    lacks_place = not header.columns.keys().isdisjoint(PLACE) and not _has_place(row, header)
    if "demand" not in header.columns or not sheet.rows or not (lacks_place or is_last):
        return False
    column, texts = header.columns["demand"], [text_of(cell) for cell in row if cell != ""]
    is_named = bool(_TOTAL.match(english(texts[0])))
    if is_named and lacks_place:
        return True
    is_bare = lacks_place and len(sheet.rows) > (1 if len(texts) == 1 else 3)
    above = (number_in(cell_at(sheet.table.rows[number - 1], column)) for number in sheet.rows)
    own = number_in(cell_at(row, column))
    return is_last and (is_named or (is_bare and own > 0)) and math.isclose(sum(above), own)


def _has_place(row: list[Cell], header: Header) -> bool:
    places = (cell_at(row, header.columns[field]) for field in PLACE if field in header.columns)
    return any(not isinstance(cell, str) or _DIGIT.search(cell) for cell in places)


def unused_columns(sheet: Sheet) -> list[int]:
    used = sheet.header.columns.values()
    return [c for c, title in enumerate(sheet.header.titles) if title and c not in used]


def check_widths(sheet: Sheet) -> None:
    """A delimiter inside a cell without quotes shifts the rest of its row."""
    table, titles = sheet.table, sheet.header.titles
    width = 1 + max([len(titles) - 1, *sheet.header.columns.values(), *sheet.header.ignored])
    reason = (
        "has more cells than the header. "
        f"Put a cell that holds '{table.delimiter}' in double quotes"
    )
    for number in sheet.rows if table.delimiter and titles else ():
        if len(table.rows[number - 1]) > width:
            sheet.faults[number, ""] = Fault(number, "", "", reason)


def split_windows(sheet: Sheet) -> None:
    if "window" not in sheet.cells:
        _split_merged_windows(sheet)
        return
    ends = list(map(cache(_ends), sheet.cells["window"]))
    for node, pair in enumerate(ends):
        if pair is None:
            is_date = _DATE.fullmatch(text_of(sheet.cells["window"][node]))
            hint = "; has a spreadsheet turned hours such as 8-10 into a date?" * bool(is_date)
            reason = f"it must be one start and one end, such as 06:50-07:50{hint}"
            sheet.fault(node, "window", reason)
    sheet.cells["ready"] = [pair[0] if pair else "" for pair in ends]
    sheet.cells["due"] = [pair[1] if pair else "" for pair in ends]


def _ends(cell: Cell) -> tuple[str, str] | None:
    if _ANY_TIME.fullmatch(text_of(cell)):
        return "", ""
    return split_window(cell) or open_window(cell)


def _split_merged_windows(sheet: Sheet) -> None:
    """One row may have its whole window in one cell, which may cover both columns."""
    if not {"ready", "due"} <= sheet.cells.keys():
        return
    ready, due, ends = sheet.cells["ready"], sheet.cells["due"], cache(_ends)
    for node, cell in enumerate(ready):
        if due[node] in ("", cell) and not read_clock(cell) and (pair := ends(cell)):
            ready[node], due[node] = pair
