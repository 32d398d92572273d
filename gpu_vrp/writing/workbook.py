"""The route sheet as XLSX: one table, so that stops can be moved, which prints a route a page."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter

from gpu_vrp.model.wording import money, percent
from gpu_vrp.plan import Plan
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.route_sheet import Row, rows_of

_HEADING = {"bold": True, "font_color": "white", "bg_color": "#14603a"}
_DEPOT = {"bg_color": "#e8f3ec"}
_STOP = {"bottom": 1, "bottom_color": "#d9dedb"}
_TEXT = {"num_format": "@", "align": "left", "indent": 1}  # what is typed there stays text too
_COLUMNS: dict[str, dict[str, Any]] = {
    "id": _TEXT,
    "name": _TEXT,
    "freshness": {"num_format": "0.0%"},
}
_WIDEST = 45  # characters


def route_sheet_xlsx(problem: Outline, plan: Plan) -> bytes:
    rows = [
        row
        for number, route in enumerate(plan.routes, start=1)
        for row in rows_of(problem, number, route)
    ]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same plan, the same bytes
        sheet = book.add_worksheet("Routes")
        heading, depot, stop = (_styles(book, look) for look in (_HEADING, _DEPOT, _STOP))
        _write(sheet, 0, Row._fields, heading)
        for line, row in enumerate(rows, start=1):
            _write(sheet, line, row, depot if isinstance(row.stop, str) else stop)
        _lay_out(sheet, rows)
        sheet.set_footer(f"&LCost {money(plan.cost)}, freshness {percent(plan.freshness)}&R&P / &N")
    return file.getvalue()


def _styles(book: Any, look: dict[str, Any]) -> list[Any]:
    return [book.add_format({"align": "right"} | _COLUMNS.get(f, {}) | look) for f in Row._fields]


def _write(sheet: Any, line: int, cells: tuple[object, ...], styles: list[Any]) -> None:
    for column, (cell, style) in enumerate(zip(cells, styles, strict=True)):
        # Plain `write` would take text for a formula or a link.
        write = sheet.write_string if cell and isinstance(cell, str) else sheet.write
        write(line, column, cell, style)


def _lay_out(sheet: Any, rows: list[Row]) -> None:
    for column, cells in enumerate(zip(Row._fields, *rows, strict=True)):
        sheet.set_column(column, column, min(max(len(str(cell)) for cell in cells) + 3, _WIDEST))
    first_lines = [line for line, row in enumerate(rows, start=1) if row.stop == "leave"]
    sheet.set_h_pagebreaks(first_lines[1:])
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
