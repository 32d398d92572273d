"""A square matrix in a CSV or XLSX file: labelled by id, or in the order of the sheet's rows."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats
from gpu_vrp.reading.distances import new_matrix
from gpu_vrp.reading.files.cells import Cell, text_of, tidy
from gpu_vrp.reading.files.delimited import split_rows
from gpu_vrp.reading.files.table import Table, read_table
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.reading.sheet import numbers
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.labels import find_layout, is_entry, nodes_of, read_entry

Row = tuple[int, Sequence[Cell]]  # its number in the file, and its cells

_SAMPLE_ROWS = 20


def read_matrix(file: str, sheet: Sheet) -> Floats:
    """In the order of the nodes. The rows are read one at a time, as they may be many."""
    ids = [text_of(cell) for cell in sheet.cells["id"]]
    nodes = len(ids)
    rows, delimiter = _rows(file, sheet)
    top = list(islice(rows, _SAMPLE_ROWS))
    if len(top) < 2:
        raise _wrong_size(file, f"{len(top)} rows", nodes)
    margin, titles, has_labels, width = find_layout([row for _, row in top], ids)
    targets = (
        nodes_of(titles, ids, file, "column") if titles else np.argsort(sheet.rows, kind="stable")
    )
    if width != nodes and not titles:
        raise _wrong_size(file, f"{width} columns", nodes)

    top, first = top[bool(titles) :], margin + has_labels
    mark = numbers.MARKS[sheet.config.decimal]
    mark = mark or numbers.decimal_mark(cell for _, row in top for cell in row[first:][:100])
    mark = mark or (sheet.usual_mark if delimiter == ";" else ".")
    matrix, labels = new_matrix(nodes), []
    for count, (number, row) in enumerate(chain(top, rows)):
        where, cells = f"{file}, row {number}", row[first : first + nodes]
        if any(row[first + nodes :]) or (delimiter and len(cells) < nodes):
            raise _wrong_size(where, f"{len(row) - first} entries", nodes)
        if count < nodes:
            matrix[count, targets] = _entries(cells, nodes, mark, where, first)
        labels.append(tidy(text_of(row[margin])) if len(row) > margin else "")

    origins = nodes_of(labels, ids, file, "row") if has_labels else targets
    if len(labels) != nodes:
        raise _wrong_size(file, f"{len(labels)} rows", nodes)
    if has_labels and not titles:  # the columns follow the rows
        matrix[:, origins] = matrix[:, targets]
    matrix = matrix if (np.diff(origins) == 1).all() else matrix[np.argsort(origins)]
    _check_diagonal(matrix, ids, file)
    return matrix


def _check_diagonal(matrix: Floats, ids: list[str], file: str) -> None:
    """Where every row has a 0 but not for its own place, rows and columns are in two orders."""
    diagonal = matrix.diagonal()
    astray = np.flatnonzero((diagonal > 0) & np.isfinite(diagonal))
    if len(astray) and all((row == 0).any() for row in matrix):
        raise InputError(
            f"{file}: the road from {ids[astray[0]]} to itself is {diagonal[astray[0]]:g}, so the "
            "rows are not in the order of the columns. Give every row and column its id."
        )


def _rows(file: str, sheet: Sheet) -> tuple[Iterator[Row], str]:
    records: Iterable[Sequence[Cell]]
    if Path(file).suffix.lower().startswith((".xls", ".ods")):
        records, delimiter = read_table(file, fits=_is_square).rows, ""
    else:
        text = read_text(Path(file), limits.MATRIX_BYTES, sheet.config.encoding)
        records, delimiter = split_rows(text.content, file)
    numbered: Iterator[Row] = enumerate(records, start=1)
    return (row for row in numbered if not _is_remark(row[1])), delimiter


def _is_square(table: Table) -> bool:
    return abs(len(table.rows) - max(map(len, table.rows))) <= 1


def _is_remark(row: Sequence[Cell]) -> bool:
    filled = list(islice((text for cell in row if (text := tidy(text_of(cell)))), 2))
    return not filled or (len(filled) == 1 and not is_entry(filled[0]))


def _wrong_size(where: str, found: str, nodes: int) -> InputError:
    return InputError(f"{where}: has {found}, but the depot and the orders need {nodes}.")


def _entries(cells: Sequence[Cell], nodes: int, mark: str | None, where: str, first: int) -> Floats:
    if mark == "." and len(cells) == nodes:
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    entries = np.full(nodes, np.inf)
    for column, cell in enumerate(cells):
        try:
            entries[column] = read_entry(cell, mark)
        except ValueError as error:
            shown = text_of(cell)[:40]
            raise InputError(
                f"{where}, column {first + column + 1} is '{shown}': {error}."
            ) from None
    return entries
