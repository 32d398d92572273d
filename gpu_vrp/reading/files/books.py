"""What all kinds of workbook share: choosing a sheet, merged cells, and limits."""

import io
import zipfile
import zlib
from typing import NamedTuple, Protocol
from xml.etree.ElementTree import ParseError

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.reading.files.cells import Cell

# What the readers raise where a file is not as its format says.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ParseError),
    *(EOFError, OSError, LookupError, ValueError, RuntimeError, OverflowError),
)


class Merged(NamedTuple):
    """Cells that show as one, counted from 0. The first holds the value."""

    rows: range
    columns: range


class Book(Protocol):
    shows: dict[str, bool]  # for each sheet by name, whether it is not hidden

    def read(self, name: str) -> tuple[list[list[Cell]], list[Merged]]:
        """A sheet's rows, of which none ends in a blank cell, and its merged cells."""


def open_archive(data: bytes, file: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(
            f"{file}: unpacks to more than {limits.WORKBOOK_UNPACKED_BYTES // limits.MB} MB. "
            "Save the one sheet that is needed as CSV."
        )
    return archive


def check_size(rows: int, cells: int, file: str, sheet: str) -> None:
    if cells > limits.TABLE_CELLS or rows > limits.TABLE_ROWS:
        raise InputError(
            f"{file}: the sheet {sheet} has more than {limits.TABLE_CELLS:,} cells "
            f"or {limits.TABLE_ROWS:,} rows. Copy what is needed to a new workbook."
        )


def spread(rows: list[list[Cell]], merged: list[Merged], file: str, sheet: str) -> list[Merged]:
    """Give a merged cell's value to all that it covers. Returns those that fill further rows.

    A row with no cell of its own stays blank: it only makes the row above it taller.
    """
    width, count, tall = max(map(len, rows), default=0), 0, []
    for area in merged:
        top, left, right = area.rows.start, area.columns.start, min(area.columns.stop, width)
        if top >= len(rows) or left >= len(rows[top]) or rows[top][left] == "":
            continue
        value, covered = rows[top][left], rows[top : area.rows.stop]
        count += len(covered) * max(right - left, 1)
        for row in filter(None, covered):
            count += max(right - len(row), 0)
            check_size(0, count, file, sheet)
            row += [""] * (right - len(row))
            row[left:right] = [value] * (right - left)
        if any(covered[1:]):
            tall.append(area)
    return tall
