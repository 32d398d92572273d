"""A matrix in a CSV file or a workbook: labelled, or in the order of the sheet's rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.memory import check_fits, new_matrix
from gpu_vrp.reading.files.cells import Cell, Unsaved, text_of, tidy
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.roads.matrix_labels import by_label, in_row_order
from gpu_vrp.reading.roads.matrix_layout import (
    SAMPLE_ROWS,
    Layout,
    Row,
    find_layout,
    is_entry,
    read_entry,
    with_one_label,
)
from gpu_vrp.reading.roads.matrix_sources import Source, open_matrix
from gpu_vrp.reading.roads.road_list import list_columns, read_list
from gpu_vrp.reading.roads.road_units import DIMENSIONS, unit_in
from gpu_vrp.reading.sheet import numbers
from gpu_vrp.reading.sheet.sheet import Sheet

_TO_BY_FROM = re.compile(r"(?:to|dest\w*)\W+(?:from|origin)", re.IGNORECASE)


class Matrix(NamedTuple):
    where: str
    entries: Floats  # in the order of the nodes; inf for a blank cell
    places: Ints  # each node's column in the file
    unit_size: float | None  # in kilometres or minutes, if the file states it


class _Style(NamedTuple):
    """How the entries are written."""

    dimension: units.Dimension
    mark: str | None
    unit_size: float | None


def read_matrix(file: str, kind: str, sheet: Sheet, instance: Instance) -> Matrix:
    """`kind` is distances or durations."""
    source = open_matrix(file, kind, sheet)
    dimension = DIMENSIONS[kind] if sheet.real_units else units.NUMBER
    captions: list[str] = []
    known = {*instance.ids, *instance.names}
    rows = _rows(source, known, dimension, captions)
    top = list(islice(rows, SAMPLE_ROWS))
    if len(top) < 2:
        raise _wrong_size(source.where, f"{len(top)} rows", len(instance.ids))
    if columns := list_columns(top[0][1], kind, source.where):
        sample = [cell for _, row in top[1:] for cell in row[columns[2] : columns[2] + 1]]
        titles = [text_of(top[0][1][columns[2]]), *captions]
        style = _style(sample, titles, dimension, source, sheet)
        return _from_list(chain(top[1:], rows), columns, style, source.where, sheet, instance)
    rows = with_one_label(chain(top, rows), known, dimension)
    top = list(islice(rows, SAMPLE_ROWS))
    layout = find_layout([row for _, row in top], instance.ids, dimension)
    top, first = top[bool(layout.titles) :], layout.margin + layout.has_labels
    sample = [cell for _, row in top for cell in row[first : first + 100]]
    style = _style(sample, [layout.corner, *captions, source.sheet_name], dimension, source, sheet)

    labels, lines = [], {}  # each row's entries, by its number
    for number, row in chain(top, rows):
        labels.append(tidy(text_of(row[layout.margin])) if len(row) > layout.margin else "")
        lines[number] = _entries(row, first, style, f"{source.where}, row {number}")
        if len(lines) == 1:
            check_fits(8 * len(row) ** 2, f"The roads of {source.where}")
    origins, targets = _positions(labels, lines, layout, source, sheet, instance)
    matrix, size = new_matrix(len(origins)), len(layout.titles or lines)
    in_order = list(lines.values())
    for node, origin in enumerate(origins):
        line = in_order[origin][:size]
        matrix[node] = np.append(line, np.full(size - len(line), np.inf))[targets]
    _check_diagonal(matrix, instance.ids, source.where)
    if _TO_BY_FROM.match(layout.corner) and (matrix != matrix.T).any():
        sheet.doubt(
            f"{source.where} is read from row to column, though its corner says {layout.corner}. "
            "If the rows are the destinations, transpose it."
        )
    return Matrix(source.where, matrix, targets, style.unit_size)


def _from_list(
    rows: Iterable[Row],
    columns: tuple[int, int, int],
    style: _Style,
    where: str,
    sheet: Sheet,
    instance: Instance,
) -> Matrix:
    def entry(row: Row) -> float:
        return float(_entries(row[1], columns[2], style, f"{where}, row {row[0]}")[0])

    labels, roads = read_list(rows, columns, entry, where)
    places = by_label(labels, "road", where, sheet, instance)
    return Matrix(where, roads[np.ix_(places, places)], places, style.unit_size)


def _rows(
    source: Source, known: set[str], dimension: units.Dimension, captions: list[str]
) -> Iterator[Row]:
    """Without blank rows and lines of text. Those that come first are added to `captions`."""
    has_begun = False
    for number, row in enumerate(source.rows, start=1):
        filled = filter(None, map(tidy, map(text_of, row)))
        if (text := next(filled, None)) is None:
            continue
        if text in known or is_entry(text, dimension) or any(other != text for other in filled):
            if not has_begun:  # so that a label with no entries counts as a row
                known = known | {tidy(text_of(cell)) for cell in row}
            has_begun = True
            yield number, row
        elif not has_begun:
            captions.append(text)


def _style(
    sample: list[Cell], titles: list[str], dimension: units.Dimension, source: Source, sheet: Sheet
) -> _Style:
    mark = numbers.MARKS[sheet.config.decimal] or numbers.decimal_mark(sample)
    mark = mark or (sheet.usual_mark if source.delimiter == ";" else ".")
    stated = (unit_in(title, dimension) for title in titles)
    sizes = chain(
        (dimension.units[unit] for unit in stated if unit),
        (
            read_entry(c, dimension, ".").size
            for c in map(text_of, sample)
            if is_entry(c, dimension)
        ),
    )
    return _Style(dimension, mark, next(filter(None, sizes), None))


def _entries(row: Sequence[Cell], first: int, style: _Style, where: str) -> Floats:
    if style.mark == ".":
        with suppress(ValueError):
            return np.array(row[first:], dtype=np.float64)
    entries = []
    for column, cell in enumerate(row[first:], start=first + 1):
        try:
            if isinstance(cell, Unsaved):
                raise ValueError("this formula has no saved value; open the workbook and save it")
            number, size = read_entry(cell, style.dimension, style.mark)
            if size and not style.unit_size:
                raise ValueError("the entries above it have no unit, so leave it out here too")
        except ValueError as error:
            shown = text_of(cell)[:40]
            raise InputError(f"{where}, column {column} is '{shown}': {error}.") from None
        entries.append(number * (size / style.unit_size) if size and style.unit_size else number)
    return np.array(entries, dtype=np.float64)


def _positions(
    labels: list[str],
    lines: dict[int, Floats],
    layout: Layout,
    source: Source,
    sheet: Sheet,
    instance: Instance,
) -> tuple[Ints, Ints]:
    """Each node's row and column. A side without labels follows the other."""
    nodes, where = len(instance.ids), source.where
    if layout.titles:
        origins = targets = by_label(layout.titles, "column", where, sheet, instance)
        if layout.has_labels:
            origins = by_label(labels, "row", where, sheet, instance)
        elif len(lines) != len(layout.titles):
            raise InputError(f"{where}: has {len(lines)} rows for {len(layout.titles)} columns.")
    elif layout.has_labels:
        origins = targets = by_label(labels, "row", where, sheet, instance)
    elif (in_order := in_row_order(len(lines), sheet)) is not None:
        origins = targets = in_order
    else:
        fix = " Label its rows and columns by id, and it may hold other places too."
        raise _wrong_size(where, f"{len(lines)} rows", nodes, fix * (len(lines) > nodes))
    _check_widths(lines, len(layout.titles or lines), source)
    return origins, targets


def _check_widths(lines: dict[int, Floats], size: int, source: Source) -> None:
    """A row of a CSV file may only end early where they all end at the diagonal."""
    is_triangle = {len(line) - count for count, line in enumerate(lines.values())} in ({0}, {1})
    for number, line in lines.items():
        is_short = len(line) < size and source.delimiter and not is_triangle
        if is_short or np.isfinite(line[size:]).any():
            raise InputError(
                f"{source.where}, row {number}: has {len(line)} entries, but the matrix is of "
                f"{size} places. Give one for each, and leave a road that cannot be used blank."
            )


def _check_diagonal(matrix: Floats, ids: Sequence[str], where: str) -> None:
    """Where every row has a 0 but not for its own place, rows and columns are in two orders."""
    diagonal = matrix.diagonal()
    astray = np.flatnonzero((diagonal > 0) & np.isfinite(diagonal))
    if len(astray) and all((row == 0).any() for row in matrix):
        raise InputError(
            f"{where}: the road from {ids[astray[0]]} to itself is {diagonal[astray[0]]:g}, so the "
            "rows are not in the order of the columns. Give every row and column its id."
        )


def _wrong_size(where: str, found: str, nodes: int, fix: str = "") -> InputError:
    return InputError(f"{where}: has {found}, but the depot and the orders need {nodes}.{fix}")
