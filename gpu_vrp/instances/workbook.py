"""XLSX workbooks: the values that were saved, as their cells show them."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from gpu_vrp import limits
from gpu_vrp.errors import InputError
from gpu_vrp.instances.cells import Cell, Unsaved, drop_trailing_blanks, tidy
from gpu_vrp.wording import did_you_mean


def read_sheets(data: bytes, file: str, only: str | None) -> dict[str, list[list[Cell]]]:
    """The rows of the named sheet, or else of every sheet that is not hidden."""
    try:
        _check_archive(data, file)
        with closing(_open(data, values=True)) as book:
            return {sheet.title: _read(sheet, data, file) for sheet in _chosen(book, file, only)}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(
            f"{file}: cannot be read as a workbook ({error}). Save it again as XLSX or CSV."
        ) from None


def _check_archive(data: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            raise InputError(f"{file}: is an OpenDocument file. Save it as XLSX or CSV.")
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise InputError(
                f"{file}: unpacks to more than {limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB. "
                "Save the one sheet that is needed as CSV."
            )


def _open(data: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )


def _chosen(book: Any, file: str, only: str | None) -> list[Any]:
    if only is None:
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    names = [sheet.title for sheet in book.worksheets]
    for sheet in book.worksheets:
        if sheet.title.strip().casefold() == only.strip().casefold():
            return [sheet]
    hint = did_you_mean(only, names) or f" Its sheets are {', '.join(names)}."
    raise InputError(f"{file}: has no sheet {only}.{hint}")


def _cells(sheet: Any, file: str) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells += len(row)
        if cells > limits.TABLE_CELLS or number > limits.TABLE_ROWS:
            raise InputError(
                f"{file}: the sheet {sheet.title} has more than {limits.TABLE_CELLS:,} cells "
                f"or {limits.TABLE_ROWS:,} rows. Copy what is needed to a new workbook."
            )
        yield row


def _read(sheet: Any, data: bytes, file: str) -> list[list[Cell]]:
    rows, valueless = [], set()
    for cells in _cells(sheet, file):
        rows.append([_value(cell) for cell in cells])
        if "" in rows[-1]:
            valueless |= {(cell.row, cell.column) for cell in cells if _may_be_unsaved(cell)}
    if valueless and _has_formulas(data):  # only a second reading tells them from blank cells
        with closing(_open(data, values=False)) as book:
            for row, cells in zip(rows, _cells(book[sheet.title], file), strict=True):
                for cell in cells:
                    if cell.data_type == "f" and (cell.row, cell.column) in valueless:
                        row[cell.column - 1] = Unsaved(getattr(cell.value, "text", cell.value))
    return drop_trailing_blanks([drop_trailing_blanks(row) for row in rows])


def _may_be_unsaved(cell: Any) -> bool:
    return cell is not EMPTY_CELL and cell.value is None and cell.data_type != "str"


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in archive.namelist())


def _number(value: float, shown: str) -> Cell:
    if shown.endswith("%"):
        return f"{100 * value:.15g}%"
    is_padded = len(shown) > 1 and not shown.strip("0")  # as the id 007 is
    if isinstance(value, int) and (is_padded or abs(value) >= 1e15):
        return f"{value:0{len(shown) if is_padded else 1}}"
    return float(value)


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float):
        return _number(value, cell.number_format if cell.has_style else "")
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a time past 24:00
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return tidy(str(value))
