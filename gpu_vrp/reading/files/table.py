"""A CSV file or a workbook as rows of cells, however it was saved."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import did_you_mean, first_few
from gpu_vrp.reading.files.books import DAMAGE, Book, Merged, open_archive, spread
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, tidy
from gpu_vrp.reading.files.delimited import split_rows
from gpu_vrp.reading.files.text import decode, read_bytes
from gpu_vrp.reading.files.xlsx import XlsxBook

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|head|meta|style|table)\b", re.IGNORECASE)


class Table(NamedTuple):
    where: str  # the file and its sheet, for messages
    rows: list[list[Cell]]  # row n of the file at n - 1; none ends in a blank cell
    delimiter: str = ""  # none in a workbook
    notes: tuple[str, ...] = ()
    merged: tuple[Merged, ...] = ()  # over several rows, each of which now holds the value
    others: tuple[str, ...] = ()  # the workbook's other sheets


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    fits: Callable[[Table], bool] = lambda table: True,
) -> Table:
    """Of a workbook, the named sheet, or else the only one that has cells and `fits`."""
    data = read_bytes(Path(path), limits.TABLE_BYTES)
    if is_workbook(data):
        return _pick_sheet(read_sheets(data, str(path), sheet), str(path), fits)
    content, guessed = decode(data, str(path), encoding)
    if _MARKUP.match(content):
        raise InputError(
            f"{path}: is a web page or XML. Open it in a spreadsheet, and save it as XLSX or CSV."
        )
    records, delimiter = split_rows(content, str(path))
    rows = [drop_trailing_blanks([tidy(cell) for cell in record]) for record in records]
    note = f"{Path(path).name} is not plain UTF-8: read as {guessed}. `encoding:` sets another."
    return Table(str(path), rows, delimiter, (note,) if guessed else ())


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_sheets(data: bytes, file: str, only: str | None) -> dict[str, Table]:
    """The named sheet, or else every sheet that is not hidden, as far as they have cells."""
    try:
        book = _open_book(data, file)
        tables = {name: _table(book, name, file) for name in _chosen(book, only, file)}
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(
            f"{file}: cannot be read as a workbook ({str(error)[:200]}). "
            "Save it again as XLSX or CSV."
        ) from None
    return {name: table for name, table in tables.items() if table.rows}


def _open_book(data: bytes, file: str) -> Book:
    if data.startswith(_OLD_EXCEL):
        from gpu_vrp.reading.files.xls import XlsBook

        return XlsBook(data, file)
    archive = open_archive(data, file)
    if "META-INF/manifest.xml" in archive.namelist():
        from gpu_vrp.reading.files.ods import OdsBook

        return OdsBook(archive, data, file)
    return XlsxBook(archive, file)


def _chosen(book: Book, only: str | None, file: str) -> list[str]:
    if only is None:
        return [name for name, shows in book.shows.items() if shows]
    for name in book.shows:
        if tidy(name).casefold() == tidy(only).casefold():
            return [name]
    hint = did_you_mean(only, book.shows) or f" Its sheets are {', '.join(book.shows)}."
    raise InputError(f"{file}: has no sheet {only}.{hint}")


def _table(book: Book, name: str, file: str) -> Table:
    rows, merged = book.read(name)
    areas = tuple(spread(rows, merged, file, name))
    tall = sorted({(area.rows[0] + 1, area.rows[-1] + 1) for area in areas})
    spans = first_few([f"{first} to {last}" for first, last in tall], 5)
    note = f"A cell that is merged over several rows counts for each: rows {spans}."
    notes = (note,) * bool(tall)
    return Table(f"{file}, sheet {name}", drop_trailing_blanks(rows), notes=notes, merged=areas)


def _pick_sheet(tables: dict[str, Table], file: str, fits: Callable[[Table], bool]) -> Table:
    if len(tables) < 2:
        return next(iter(tables.values()), Table(file, []))
    fitting = [name for name, table in tables.items() if fits(table)]
    if len(fitting) != 1:
        raise InputError(
            f"{file}: has the sheets {', '.join(fitting or tables)}. Name one with `sheet:`."
        )
    table = tables[fitting[0]]
    others = tuple(name for name in tables if name != fitting[0])
    return table._replace(notes=(f"Read the sheet {fitting[0]}.", *table.notes), others=others)
