"""Telling a matrix's labels from its entries."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, takewhile
from typing import NamedTuple

from gpu_vrp.model.units import Amount, Dimension
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, loose_id, text_of, tidy
from gpu_vrp.reading.sheet import numbers

Row = tuple[int, Sequence[Cell]]  # its number in the file, and its cells
SAMPLE_ROWS = 20
_CLOSED = {"", "-", "\u2013", "\u2014", "x", "null", "nan", "na", "n/a", "#n/a"}


class Layout(NamedTuple):
    margin: int  # blank columns on the left
    corner: str  # the cell above the labels
    titles: list[str]  # the labels above the columns, if there are any
    has_labels: bool  # whether each row starts with one


def with_one_label(rows: Iterator[Row], known: set[str], dimension: Dimension) -> Iterator[Row]:
    """Where each place has an id and a name, the rows with the one that the sheet knows better."""

    def are_names(cells: Sequence[Cell]) -> bool:
        return len(cells) > 1 and not any(is_entry(text_of(cell), dimension) for cell in cells)

    def count_known(cells: Sequence[Cell]) -> int:
        return len(known.intersection(tidy(text_of(cell)) for cell in cells))

    top = list(islice(rows, SAMPLE_ROWS))
    if len(top) > 3 and are_names(drop_trailing_blanks(list(top[1][1][2:]))):
        del top[count_known(top[0][1]) >= count_known(top[1][1])]
    firsts, seconds = ([c for _, row in top[1:] for c in row[at : at + 1]] for at in (0, 1))
    if not (any(firsts) and are_names(seconds)):
        return chain(top, rows)
    kept = int(count_known(seconds) >= count_known(firsts))  # a number may only count the rows
    return ((number, ["", *row[kept : kept + 1], *row[2:]]) for number, row in chain(top, rows))


def find_layout(top: list[Sequence[Cell]], ids: Sequence[str], dimension: Dimension) -> Layout:
    """Ids may look like entries, so the width and the diagonal must tell them apart too."""
    texts = [drop_trailing_blanks([tidy(text_of(cell)) for cell in row]) for row in top]
    margin = min(len(list(takewhile("".__eq__, row))) for row in texts)
    head, *body = (row[margin:] for row in texts)
    width, known = max(map(len, body)), set(map(loose_id, ids))

    def are_ids(cells: list[str]) -> bool:
        found = set(map(loose_id, cells))
        return len(found) == len(cells) and len(found & known) > min(len(cells), len(ids)) / 2

    def are_words(cells: list[str]) -> bool:
        return sum(not is_entry(cell, dimension) for cell in cells) >= len(cells) / 2 > 0

    def is_diagonal(cells: list[str]) -> bool:
        return not "".join(cells).strip("0.,:-")

    starts = [row[0] for row in body]
    has_corner = head[0] not in ids and (not is_entry(head[0], dimension) or is_diagonal(head[:1]))
    is_named = are_ids(head[1:]) or not is_entry(head[0], dimension) or not head[0]
    is_framed = len(head) > len(ids) and is_named and starts == head[1 : len(starts) + 1]
    has_labels = (
        are_words(starts)
        or is_framed
        or (
            are_ids(starts)
            and (width > len(ids) or (has_corner and body[0][1:2] == ["0"] and head[0] != "0"))
        )
        or (has_corner and not is_entry(head[0], dimension) and are_ids(head[1:]))
    )
    has_corner_cell = has_labels and (len(head) >= width or has_corner)
    if has_labels and starts == head[: len(starts)]:
        has_corner_cell = False
    titles = head[1:] if has_corner_cell else head
    has_titles = (
        are_words(titles)
        or is_framed
        or (are_ids(titles) and (has_corner if has_labels else is_diagonal(body[0][:1])))
    )
    if has_labels and not has_titles and sorted(titles) == sorted(ids):
        has_titles = is_diagonal(body[0][1:2])
    corner = head[0] if has_titles and has_corner_cell else ""
    return Layout(margin, corner, titles if has_titles else [], has_labels)


def is_entry(text: str, dimension: Dimension) -> bool:
    with suppress(ValueError):
        read_entry(text, dimension, ".")
        return True
    return False


def read_entry(cell: Cell, dimension: Dimension, mark: str | None) -> Amount:
    if isinstance(cell, str) and (cell := tidy(cell)).lower() in _CLOSED:
        return Amount(math.inf)
    return numbers.read_amount(cell, dimension, mark)
