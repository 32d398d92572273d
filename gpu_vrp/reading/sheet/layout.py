"""Which rows of a sheet are orders, and which is the depot."""

import math
import re

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.units import LOAD
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.files.cells import Cell, loose_id, text_of
from gpu_vrp.reading.files.table import read_table
from gpu_vrp.reading.sheet.clock_times import read_clock, split_window
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.header import Header, find_header, has_orders
from gpu_vrp.reading.sheet.numbers import read_amount

_PLACE = ("x", "y", "lat", "lon")
_NOTHING = {"-", "\u2013", "\u2014", "n/a", "N/A", "NA", "nan", "NaN", "null", "NULL", "None"}
_ANY_TIME = re.compile(r"|any ?(?:time)?|all[- ]day|24 ?h|24/7", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_TOTAL = re.compile(r"(?:grand |sub)?totals?\b|sum\b", re.IGNORECASE)


def open_sheet(config: Config) -> Sheet:
    """The rows below the header, in the file's order and with nothing checked."""
    table = read_table(
        config.instance,
        sheet=config.sheet,
        encoding=config.encoding,
        fits=lambda table: has_orders(table, config.columns),
    )
    header = find_header(table, config.columns)
    sheet = Sheet(config, table, header, [], {}, notes=list(table.notes))
    for number, row in enumerate(table.rows[header.end :], start=header.end + 1):
        if row and (_is_remark(row, header) or _is_total(row, sheet)):
            sheet.notes.append(f"Row {number} is no order, and was left out.")
        elif row:
            sheet.rows.append(number)
            limits.check_orders(len(sheet.rows) - 1, table.where)
    rows = [table.rows[number - 1] for number in sheet.rows]
    for field, column in header.columns.items():
        cells = [row[column] if column < len(row) else "" for row in rows]
        blanks = () if field in ("id", "name") else _NOTHING
        sheet.cells[field] = ["" if cell in blanks else cell for cell in cells]
    return sheet


def _cell(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _is_remark(row: list[Cell], header: Header) -> bool:
    """A line of text, or the header once more."""
    if len(row) - row.count("") == 1:
        return bool(re.search(r"^\W|\s", text_of(row[-1])))
    return row == header.titles or (
        text_of(row[0]).startswith("# ") and not _has_place(row, header)
    )


def _is_total(row: list[Cell], sheet: Sheet) -> bool:
    """A shop may be called Total too, so the row must lack a place, or sum the demands."""
    if not _TOTAL.match(text_of(next(cell for cell in row if cell != ""))):
        return False
    if "demand" not in sheet.header.columns or not sheet.rows:
        return False
    column = sheet.header.columns["demand"]
    above = (_number(_cell(sheet.table.rows[number - 1], column)) for number in sheet.rows)
    if sheet.header.columns.keys() & set(_PLACE) and not _has_place(row, sheet.header):
        return True
    return row is sheet.table.rows[-1] and math.isclose(sum(above), _number(_cell(row, column)))


def _has_place(row: list[Cell], header: Header) -> bool:
    places = [_cell(row, header.columns[field]) for field in _PLACE if field in header.columns]
    return any(re.search(r"\d", text_of(cell)) for cell in places)


def _number(cell: Cell) -> float:
    try:
        return read_amount(cell, LOAD, ".").number
    except ValueError:
        return 0.0


def unused_columns(sheet: Sheet) -> list[int]:
    used = sheet.header.columns.values()
    return [c for c, title in enumerate(sheet.header.titles) if title and c not in used]


def unused_dates(sheet: Sheet) -> list[int]:
    """The unused columns that hold dates, and more than one."""

    def holds_dates(column: int) -> bool:
        cells = {text_of(_cell(sheet.table.rows[number - 1], column)) for number in sheet.rows}
        return len(cells - {""}) > 1 and all(map(_DATE.fullmatch, cells - {""}))

    return list(filter(holds_dates, unused_columns(sheet)))


def check_header(sheet: Sheet) -> None:
    header, config = sheet.header, sheet.config
    if not sheet.rows:
        raise InputError(f"{sheet.table.where}: there are no orders. Add a row for each.")
    faults = list(header.faults.values())
    known = header.columns.keys() | header.faults.keys()
    if not ({"lat", "lon"} <= known or {"x", "y"} <= known or config.distances or config.durations):
        faults.append("no columns hold lat and lon, or x and y.")
    if "demand" not in known and config.columns.demand is None:
        faults.append("no column holds the demand.")
    if "window" not in known:
        decided = known | config.columns.model_fields_set
        absent = [field for field in ("ready", "due") if field not in decided]
        faults += [
            f"the column {header.label(column)} holds times. Is it {' or '.join(absent)}, "
            f"or the window? If not, set `{absent[0]}: none`."
            for column in unused_columns(sheet)
            if absent and _holds_times(sheet, column)
        ]
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: its columns are not clear:", faults)
            + f"\nThe header is: {', '.join(header.titles[:40])[:1000] or 'missing'}."
            + "\nName them under `columns:` in a config. `gpu-vrp init` writes one for a sheet."
        )


def _holds_times(sheet: Sheet, column: int) -> bool:
    cells = [_cell(sheet.table.rows[number - 1], column) for number in sheet.rows[:20]]
    ends = [(split_window(cell) or [cell])[-1] for cell in cells if cell != ""]
    return bool(ends) and all(map(read_clock, ends))


def check_widths(sheet: Sheet) -> None:
    """A delimiter inside a cell without quotes shifts the rest of its row."""
    table, titles = sheet.table, sheet.header.titles
    width = max(len(titles), max(sheet.header.columns.values(), default=0) + 1)
    for number in sheet.rows if table.delimiter and titles else ():
        if len(table.rows[number - 1]) > width:
            sheet.faults[number, ""] = (
                f"row {number} has more cells than the header. "
                f"Put a cell that holds '{table.delimiter}' in double quotes."
            )


def find_depot(sheet: Sheet) -> int | None:
    """Its index among the rows."""
    wanted = sheet.config.depot.id
    ids = [text_of(cell) for cell in sheet.column("id")]
    if wanted is not None and wanted in ids:
        return ids.index(wanted)
    is_placed = any(getattr(sheet.config.depot, field) is not None for field in _PLACE)
    if wanted is not None and not is_placed:
        raise InputError(f"{sheet.table.where}: depot.id is {wanted}, but no row has that id.")
    folded = list(map(loose_id, ids))
    if "depot" in folded:
        return folded.index("depot")
    if "0" in folded:
        has_demand = _number(sheet.column("demand")[folded.index("0")]) > 0
        return None if is_placed and has_demand else folded.index("0")
    names = [text_of(cell).casefold() for cell in sheet.column("name")]
    return names.index("depot") if "depot" in names else None


def put_depot_first(sheet: Sheet) -> None:
    """The config's `depot:` takes the place of that row's cells, or stands for the row."""
    depot, given = find_depot(sheet), sheet.config.depot.model_dump(exclude_none=True)
    if depot is None and not given.keys() & {"id", *_PLACE}:
        place = "lat: 52.52, lon: 13.40" if "lat" in sheet.cells else "x: 40, y: 50"
        raise InputError(
            f"{sheet.table.where}: the depot is missing. Give its row the id depot, or write "
            f"`depot: {{{place}}}` or `depot: {{id: ITS_ID}}` in a config. "
            "`gpu-vrp init` writes one for a sheet."
        )
    sheet.rows.insert(0, 0 if depot is None else sheet.rows.pop(depot))
    for cells in sheet.cells.values():
        cells.insert(0, "" if depot is None else cells.pop(depot))
    if "id" not in sheet.cells:
        sheet.notes.append("No column holds ids, so the orders are numbered from 1.")
        sheet.cells["id"] = ["", *map(str, range(1, len(sheet.rows)))]
    sheet.cells["id"][0] = text_of(sheet.cells["id"][0]) or "depot"
    _split_windows(sheet)
    for field, value in given.items():
        if field in _PLACE and field not in sheet.cells:
            raise InputError(
                f"{sheet.table.where}: has no column {field}, but depot.{field} is set."
            )
        sheet.cells[field] = [value, *sheet.column(field)[1:]]


def _split_windows(sheet: Sheet) -> None:
    if "window" not in sheet.cells:
        return
    ends = [
        ("", "") if _ANY_TIME.fullmatch(text_of(cell)) else split_window(cell)
        for cell in sheet.cells["window"]
    ]
    for node, pair in enumerate(ends):
        if pair is None:
            sheet.fault(node, "window", "it must be one start and one end, such as 06:50-07:50")
    sheet.cells["ready"] = [pair[0] if pair else "" for pair in ends]
    sheet.cells["due"] = [pair[1] if pair else "" for pair in ends]
