"""A CSV, TSV or XLSX file as rows of cells, however it was saved."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, tidy
from gpu_vrp.reading.files.delimited import split_rows
from gpu_vrp.reading.files.text import decode, read_bytes
from gpu_vrp.reading.files.xlsx import read_sheets

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Table(NamedTuple):
    where: str  # the file and its sheet, for messages
    rows: list[list[Cell]]  # row n of the file at n - 1; none ends in a blank cell
    delimiter: str = ""  # none in a workbook
    notes: tuple[str, ...] = ()


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    fits: Callable[[Table], bool] = lambda table: True,
) -> Table:
    """Of a workbook, the named sheet, or else the only one that has cells and `fits`."""
    data = read_bytes(Path(path), limits.TABLE_BYTES)
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{path}: is an old .xls workbook, or has a password. Save it as plain XLSX or CSV."
        )
    if data.startswith(_ZIP):
        return _pick_sheet(data, str(path), sheet, fits)
    content, guessed = decode(data, str(path), encoding)
    records, delimiter = split_rows(content, str(path))
    rows = [drop_trailing_blanks([tidy(cell) for cell in record]) for record in records]
    note = f"{Path(path).name} is not plain UTF-8: read as {guessed}. `encoding:` sets another."
    return Table(str(path), rows, delimiter, (note,) if guessed else ())


def _pick_sheet(data: bytes, file: str, sheet: str | None, fits: Callable[[Table], bool]) -> Table:
    sheets = read_sheets(data, file, sheet)
    tables = {name: Table(f"{file}, sheet {name}", rows) for name, rows in sheets.items() if rows}
    if len(tables) < 2:
        return next(iter(tables.values()), Table(file, []))
    fitting = [name for name, table in tables.items() if fits(table)]
    if len(fitting) != 1:
        raise InputError(
            f"{file}: has the sheets {', '.join(fitting or tables)}. Name one with `sheet:`."
        )
    return tables[fitting[0]]._replace(notes=(f"Read the sheet {fitting[0]}.",))
