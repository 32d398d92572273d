"""Which rows of a table are its header: one or two of titles, and perhaps one of units."""

import re
from collections.abc import Collection
from itertools import pairwise, zip_longest

from gpu_vrp.model import units
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, text_of
from gpu_vrp.reading.sheet.titles import BRACKETS, DIMENSIONS, field_of, plain

_LATEST_HEADER = 50  # rows
_NUMBER = re.compile(r"[-+\d.,: ]+")


def read_titles(rows: list[list[Cell]], named: Collection[str]) -> tuple[int, list[str], list[str]]:
    """The number of the header's last row (0 if it has none), its titles, and their units."""
    top = [[" ".join(text_of(c).split()) for c in row] for row in rows[:_LATEST_HEADER]]
    known = [sum(_is_known(title, named) for title in set(row)) for row in top]
    end = known.index(max(known)) + 1 if max(known, default=0) >= 3 else _first_wide_row(top)
    if not end:
        return 0, [], []
    above, titles, below, *_ = [[], *top, []][end - 1 :]
    if _divides(below, titles):
        above, titles, end = titles, below, end + 1
    elif len(set(above) - {""}) < 2 and not _divides(titles, above):
        above = []  # a title of the whole sheet
    titles, subtitles = _stacked(above, titles)
    if end < len(top) and _are_units(top[end]):
        return end + 1, titles, top[end]
    return end, titles, subtitles


def _is_known(title: str, named: Collection[str]) -> bool:
    return (
        bool(title)
        and not _NUMBER.fullmatch(title)
        and bool(plain(title) in named or field_of(title))
    )


def _first_wide_row(top: list[list[str]]) -> int:
    """The number of the first full row if it holds words, and else 0."""
    filled = [[cell for cell in row if cell] for row in top]
    for number, cells in enumerate(filled, start=1):
        is_data = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 2
        if 2 * len(cells) > max(map(len, filled)) and (is_data or len(set(cells)) > 1):
            return 0 if is_data else number
    return 0


def _divides(lower: list[str], upper: list[str]) -> bool:
    """Whether a title stands over two of its own, as `Time window` over `from` and `to`."""
    if any(re.match(r"[-+(]?\d", cell) for cell in lower):
        return False
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    return any(
        over and beside in ("", over) and first and second not in ("", first)
        for (over, first), (beside, second) in pairwise(pairs)
    )


def _stacked(upper: list[str], lower: list[str]) -> tuple[list[str], list[str]]:
    """One title for each column, and the unit that stands in the upper row."""
    titles, subtitles, over = [], [], ""
    for own, title in zip_longest(upper, lower, fillvalue=""):
        over = own or (over if title else "")  # a title runs on over the blank cells beside it
        both = title if over == title else f"{over} {title}".strip()
        is_clear = title and lower.count(title) == 1 and (field_of(title) or not field_of(both))
        titles.append(title if is_clear else both)
        subtitles.append(over if field_of(over) and BRACKETS.search(over) else "")
    return drop_trailing_blanks(titles), subtitles


def _are_units(row: list[str]) -> bool:
    def is_unit(text: str) -> bool:
        return any(units.unit_size(text, dimension) for dimension in DIMENSIONS.values())

    if any(re.search(r"\d", text) for text in row):
        return False
    only_signs = any(row) and not any(map(str.isalnum, "".join(row)))  # such as - and $
    return only_signs or any(BRACKETS.fullmatch(text) or is_unit(text) for text in row)
