"""The route sheet as XLSX: one table, so that stops can be moved, which prints a vehicle a page."""

import io
from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate
from typing import Any

import xlsxwriter

from gpu_vrp.model.wording import money, percent
from gpu_vrp.plan import Plan
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.route_sheet import (
    HELD,
    LEAVE,
    LOST,
    MAP_LINK,
    RETURN,
    Row,
    columns_of,
    pages_of,
    text_columns,
)

_CELL = {"align": "right", "valign": "top"}
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#14603a"}
_DEPOT = {"bg_color": "#e8f3ec"}
_STOP = {"bottom": 1, "bottom_color": "#d9dedb"}
_LEFT_OUT = _STOP | {"bg_color": "#fdf1dc"}
_TEXT = {"num_format": "@", "align": "left", "indent": 1}  # what is typed there stays text too
_COLUMNS: dict[str, dict[str, Any]] = {
    "map": _TEXT | {"font_color": "#0563c1", "underline": 1},
    "freshness": {"num_format": "0.0%"},
    "skip_cost": {"num_format": "#,##0.00"},
}
_WIDEST = 45  # characters
_MOST_LINKS = 65_530  # Excel opens no sheet with more


def route_sheet_xlsx(problem: Outline, plan: Plan) -> bytes:
    columns, pages = columns_of(problem), pages_of(problem, plan)
    rows = [row for page in pages for row in page]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same plan, the same bytes
        sheet = book.add_worksheet("Routes")
        formats = dict.fromkeys(text_columns(problem), _TEXT | {"text_wrap": True}) | _COLUMNS
        heading, depot, stop, left_out = (
            [book.add_format(_CELL | formats.get(column, {}) | look) for column in columns]
            for look in (_HEADING, _DEPOT, _STOP, _LEFT_OUT)
        )
        looks = {LEAVE: depot, RETURN: depot, None: left_out, LOST: left_out, HELD: left_out}
        _write(sheet, 0, columns, heading)
        for line, row in enumerate(rows, start=1):
            styles = looks.get(row.get("stop"), stop)
            _write(sheet, line, list(map(row.get, columns)), styles)
            if "map" in row and line <= _MOST_LINKS:
                row["map"] = _write_link(sheet, line, len(columns) - 1, row["map"], styles[-1])
        _lay_out(sheet, columns, rows)
        sheet.set_h_pagebreaks([1 + lines for lines in accumulate(map(len, pages[:-1]))])
        sheet.set_footer(f"&LCost {money(plan.cost)}, freshness {percent(plan.freshness)}&R&P / &N")
    return file.getvalue()


def _write(sheet: Any, line: int, cells: Sequence[object], styles: list[Any]) -> None:
    for column, (cell, style) in enumerate(zip(cells, styles, strict=True)):
        # Plain `write` would take text for a formula or a link.
        write = sheet.write_string if cell and isinstance(cell, str) else sheet.write
        write(line, column, cell, style)


def _write_link(sheet: Any, line: int, column: int, link: str, style: Any) -> str:
    """Returns what the cell shows: the place alone, which is also of use on paper."""
    place = link.removeprefix(MAP_LINK).replace(",", ", ")
    sheet.write_url(line, column, link, style, place)
    return place


def _lay_out(sheet: Any, columns: list[str], rows: list[Row]) -> None:
    for number, column in enumerate(columns):
        widest = max(len(column), *(len(str(row.get(column))) for row in rows))
        sheet.set_column(number, number, min(widest + 3, _WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
