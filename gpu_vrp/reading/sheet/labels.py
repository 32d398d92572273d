"""Telling a matrix's ids from its entries."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, loose_id, text_of, tidy
from gpu_vrp.reading.sheet import numbers

_CLOSED = {"", "-", "null", "nan", "na", "n/a", "#n/a"}


class Layout(NamedTuple):
    margin: int  # blank columns on the left
    titles: list[str]  # the ids above the columns, if there are any
    has_labels: bool  # whether each row starts with an id
    width: int  # entries in a row


def find_layout(top: list[Sequence[Cell]], ids: list[str]) -> Layout:
    """Ids may look like entries, so the width and the diagonal must tell them apart too."""
    texts = [drop_trailing_blanks([tidy(text_of(cell)) for cell in row]) for row in top]
    margin = min(len(list(takewhile("".__eq__, row))) for row in texts)
    head, *body = (row[margin:] for row in texts)
    width, known = max(map(len, body)), set(map(loose_id, ids))

    def are_ids(cells: list[str]) -> bool:
        found = set(map(loose_id, cells))
        return len(found) == len(cells) and len(found & known) > len(cells) / 2

    def are_words(cells: list[str]) -> bool:
        return sum(not is_entry(cell) for cell in cells) >= len(cells) / 2 > 0

    def is_diagonal(cells: list[str]) -> bool:
        return not "".join(cells).strip("0.,-")

    starts = [row[0] for row in body]
    has_corner = head[0] not in ids and (not is_entry(head[0]) or is_diagonal(head[:1]))
    has_labels = are_words(starts) or (
        are_ids(starts)
        and (width > len(ids) or (has_corner and body[0][1:2] == ["0"] and head[0] != "0"))
    )
    titles = head[1:] if has_labels and (len(head) >= width or has_corner) else head
    has_titles = are_words(titles) or (
        are_ids(titles) and (has_corner if has_labels else is_diagonal(body[0][:1]))
    )
    if has_labels and not has_titles and sorted(titles) == sorted(ids):
        has_titles = is_diagonal(body[0][1:2])
    width = max(width, 0 if has_titles else len(head)) - has_labels
    return Layout(margin, titles if has_titles else [], has_labels, width)


def nodes_of(labels: list[str], ids: list[str], file: str, side: str) -> Ints:
    nodes = {text: node for node, text in enumerate(ids)}
    loose = {loose_id(text): node for text, node in nodes.items()}
    if len(loose) < len(ids):
        loose = {}
    found = [nodes.get(label, loose.get(loose_id(label), -1)) for label in labels]
    counts = Counter(found)
    faults = [
        f"{label or 'a blank cell'} is no id of the sheet."
        for label, node in zip(labels, found, strict=True)
        if node < 0
    ]
    faults += [
        f"{text} has {counts[node] or 'no'} {side}s."
        for text, node in nodes.items()
        if counts[node] != 1
    ]
    if faults:
        raise InputError(listed(f"{file}: its {side}s do not match the orders:", faults))
    return np.array(found)


def is_entry(text: str) -> bool:
    with suppress(ValueError):
        read_entry(text, ".")
        return True
    return False


def read_entry(cell: Cell, mark: str | None) -> float:
    if isinstance(cell, str) and (cell := tidy(cell)).lower() in _CLOSED:
        return math.inf
    return numbers.read_amount(cell, units.NUMBER, mark).number
