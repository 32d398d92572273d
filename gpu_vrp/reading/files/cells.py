"""What a table's cell holds: trimmed text, or a workbook's number."""

import unicodedata
from collections.abc import Sequence
from typing import TypeAlias

Cell: TypeAlias = str | float  # blank is "", and a workbook's dates and times are ISO text

_SPACE = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


class Unsaved(str):
    """A formula whose value the workbook does not hold."""


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def cell_at(row: Sequence[Cell], column: int) -> Cell:
    """A row ends with its last filled cell."""
    return row[column] if column < len(row) else ""


def loose_id(cell: Cell) -> str:
    """One spelling for 007, 7 and 7.0, which programs turn into one another."""
    try:
        return text_of(float(cell))
    except ValueError:
        return text_of(cell).casefold()


def match_id(wanted: str, ids: Sequence[str]) -> str | None:
    """The id that is spelled so, or else the only one that is spelled alike."""
    if wanted in ids:
        return wanted
    alike = [text for text in ids if loose_id(text) == loose_id(wanted)]
    return alike[0] if len(alike) == 1 else None


def tidy(text: str) -> str:
    text = text.strip(_SPACE)
    if not text.isascii():  # one spelling for what looks the same, so that ids match across files
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    is_guarded = text.startswith('="') and text.endswith('"') and text.count('"') == 2
    return text[2:-1] if is_guarded else text  # ="007" is how an export keeps leading zeros


def drop_trailing_blanks(cells: list) -> list:
    while cells and cells[-1] in ("", []):
        cells.pop()
    return cells
