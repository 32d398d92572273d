"""Which rows of a sheet are orders, and whether its columns are clear."""

import math
import re

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.units import LOAD
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.config.model_section import TypeSettings
from gpu_vrp.reading.files.cells import Cell, Unsaved, text_of
from gpu_vrp.reading.files.table import read_table
from gpu_vrp.reading.instance import RoadFiles
from gpu_vrp.reading.sheet.clock_times import read_clock, split_window
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.header import Header, dimension_of, find_header, has_orders
from gpu_vrp.reading.sheet.numbers import read_amount

PLACE = ("x", "y", "lat", "lon")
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
        fits=lambda table: has_orders(table, config),
    )
    header = find_header(table, config)
    sheet = Sheet(config, table, header, [], {}, notes=list(table.notes))
    most_depots = len(config.each_depot)
    for number, row in enumerate(table.rows[header.end :], start=header.end + 1):
        if row and (_is_remark(row, header) or _is_total(row, sheet)):
            sheet.notes.append(f"Row {number} is no order, and was left out.")
        elif row:
            sheet.rows.append(number)
            limits.check_orders(len(sheet.rows) - most_depots, table.where)
    for field, column in header.columns.items():
        cells = cells_below(sheet, column)
        blanks = () if field in ("id", "name") else _NOTHING
        sheet.cells[field] = ["" if cell in blanks else cell for cell in cells]
    _drop_lookalikes(sheet)
    return sheet


def cells_below(sheet: Sheet, column: int) -> list[Cell]:
    rows = sheet.table.rows
    return [_cell(rows[number - 1], column) if number else "" for number in sheet.rows]


def _drop_lookalikes(sheet: Sheet) -> None:
    """A column called Pickup may hold places or times, and one called Release a yes or a date."""
    for field, what in (("pickup", "amounts"), ("release", "times")):
        cells = set(sheet.cells.get(field, ())) - {""}
        is_mapped = getattr(sheet.config.columns, field) is not None
        if cells and not is_mapped and not any(_could_be(field, cell) for cell in cells):
            sheet.notes.append(f"The column {sheet.label(field)} holds no {what}, and is not used.")
            del sheet.cells[field], sheet.header.columns[field]


def _could_be(field: str, cell: Cell) -> bool:
    if isinstance(cell, Unsaved):
        return True
    if read_clock(cell):
        return field == "release"
    try:
        read_amount(cell, dimension_of(field), ".")
    except ValueError:  # but `3 crates` is a faulty amount, and no place
        return field == "pickup" and bool(re.fullmatch(r"[\d.,]+ ?[a-z]+", text_of(cell)))
    return True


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
    above = (number_in(_cell(sheet.table.rows[number - 1], column)) for number in sheet.rows)
    if sheet.header.columns.keys() & set(PLACE) and not _has_place(row, sheet.header):
        return True
    return row is sheet.table.rows[-1] and math.isclose(sum(above), number_in(_cell(row, column)))


def _has_place(row: list[Cell], header: Header) -> bool:
    places = [_cell(row, header.columns[field]) for field in PLACE if field in header.columns]
    return any(re.search(r"\d", text_of(cell)) for cell in places)


def number_in(cell: Cell) -> float:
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
        cells = set(map(text_of, cells_below(sheet, column)))
        return len(cells - {""}) > 1 and all(map(_DATE.fullmatch, cells - {""}))

    return list(filter(holds_dates, unused_columns(sheet)))


def road_files(config: Config) -> list[RoadFiles]:
    """The config's own, and then each vehicle type's."""
    sections: list[Config | TypeSettings] = [config, *(config.fleet or ())]
    return [(keys.distances or keys.roads, keys.durations or keys.roads) for keys in sections]


def check_header(sheet: Sheet) -> None:
    header, config = sheet.header, sheet.config
    if not sheet.rows:
        raise InputError(f"{sheet.table.where}: there are no orders. Add a row for each.")
    faults = list(header.faults.values())
    known = header.columns.keys() | header.faults.keys()
    if not ({"lat", "lon"} <= known or {"x", "y"} <= known or any(map(any, road_files(config)))):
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


def split_windows(sheet: Sheet) -> None:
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
