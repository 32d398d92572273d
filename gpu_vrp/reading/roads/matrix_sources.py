"""The rows of a matrix: from a CSV file, or from the right sheet of a workbook."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.reading.files.cells import Cell
from gpu_vrp.reading.files.delimited import split_rows
from gpu_vrp.reading.files.table import Table, is_workbook, read_sheets
from gpu_vrp.reading.files.text import decode, read_bytes
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.sheet import Sheet

_WITH_SHEET = re.compile(r"(.+\.(?:xls[xm]?|ods))[#!](.+)", re.IGNORECASE)
_SHEET_NAMES = {
    "distances": re.compile(r"dist|length|\bkms?\b|met(?:re|er)|\bmile", re.IGNORECASE),
    "durations": re.compile(r"dur|time|\bmin|\bhour|\bsec", re.IGNORECASE),
}


class Source(NamedTuple):
    where: str  # the file and its sheet, for messages
    rows: Iterable[Sequence[Cell]]
    delimiter: str = ""  # none in a workbook
    sheet_name: str = ""


def open_matrix(given: str, kind: str, sheet: Sheet) -> Source:
    """`given` is a path, which may end in #SHEET. `kind` is distances or durations."""
    if table := sheet.config.matrix(given):
        return Source(table.where, table.rows)
    file, name = match.groups() if (match := _WITH_SHEET.fullmatch(given)) else (given, None)
    is_bare_name = not Path(file).suffix and not os.path.exists(file)  # noqa: PTH110 (never raises)
    if is_bare_name and ", sheet " in sheet.table.where:
        file, name = sheet.config.instance, file
    if re.search("https?:/", given):
        raise InputError(f"{kind}: takes a file. Write a server's address as `roads:`.")
    data = read_bytes(Path(file), limits.MATRIX_BYTES)
    if not is_workbook(data):
        return Source(file, *split_rows(decode(data, file, sheet.config.encoding).content, file))
    tables = read_sheets(data, file, name)
    if name is None and Path(file).resolve() == Path(sheet.config.instance).resolve():
        orders = sheet.table.where.rpartition(", sheet ")[2]
        tables = {title: table for title, table in tables.items() if title != orders}
        if not tables:
            raise InputError(f"{file}: shows no sheet beside the orders. Add one with the {kind}.")
    if not tables:
        return Source(file, [])
    title = _pick(tables, kind, file)
    if name is None and (len(tables) > 1 or title.casefold() != kind):
        sheet.notes.append(f"The {kind} are read from the sheet {title}.")
    return Source(tables[title].where, tables[title].rows, sheet_name=title)


def kinds_named(title: str) -> set[str]:
    """Those that the title of a sheet or a column speaks of."""
    text = english(title.replace("_", " "))
    return {kind for kind, words in _SHEET_NAMES.items() if words.search(text)}


def _pick(tables: dict[str, Table], kind: str, file: str) -> str:
    """The only sheet that is named for this kind, or else the only square one that may be."""
    kinds = {title: kinds_named(title) for title in tables}
    square = [title for title, table in tables.items() if _is_square(table)] or list(tables)
    named = [title for title in square if kinds[title] == {kind}]
    fitting = named or [title for title in square if not kinds[title] or kind in kinds[title]]
    if len(fitting) != 1:
        raise InputError(
            f"{file}: which of the sheets {', '.join(fitting or tables)} holds the {kind}? "
            f"Name it, as in `{kind}: {Path(file).name}#{(fitting or square)[0]}`."
        )
    return fitting[0]


def _is_square(table: Table) -> bool:
    """But for its labels, a title and a margin."""
    rows = list(filter(None, table.rows))
    return len(rows) > 1 and abs(len(rows) - max(map(len, rows))) <= 3
