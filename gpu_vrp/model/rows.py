"""Routes <-> padded integer rows. A row lists its routes, separated by 0 and padded with 0."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gpu_vrp.model.arrays import Bools, Ints


def encode(routes: Sequence[Sequence[int]]) -> Ints:
    """One plan's row."""
    return np.array([node for route in routes if len(route) for node in (*route, 0)], np.int32)


def decode(row: Ints) -> list[list[int]]:
    """One row's routes."""
    nodes = row.tolist()
    bounds = [-1, *np.flatnonzero(row == 0).tolist(), len(nodes)]
    return [nodes[before + 1 : end] for before, end in pairwise(bounds) if end > before + 1]


def stack(populations: Sequence[Ints]) -> Ints:
    """Rows or populations of any widths, as one population."""
    blocks = [np.atleast_2d(rows) for rows in populations]
    stacked = np.zeros((sum(map(len, blocks)), max(b.shape[1] for b in blocks)), np.int32)
    first = 0
    for block in blocks:
        stacked[first : first + len(block), : block.shape[1]] = block
        first += len(block)
    return stacked


def trim(rows: Ints) -> Ints:
    """The population without the columns that are padding in every row."""
    used = np.flatnonzero(rows.any(axis=0))
    return np.ascontiguousarray(rows[:, : used[-1] + 1]) if len(used) else rows


def count_routes(rows: Ints) -> Ints:
    stops = rows != 0
    return stops[:, :1].sum(axis=1) + (stops[:, 1:] & ~stops[:, :-1]).sum(axis=1)


def giant_tours(rows: Ints, orders: int) -> Ints:
    """Each row's orders in sequence, without the depot: (individuals, orders)."""
    return rows[rows != 0].reshape(len(rows), orders)


def cut_tours(tours: Ints, starts: Bools) -> Ints:
    """The rows in which a new route begins wherever `starts` is true."""
    columns = np.arange(tours.shape[1]) + np.cumsum(starts, axis=1) - starts[:, :1]
    rows = np.zeros((len(tours), columns.max(initial=0) + 1), np.int32)
    np.put_along_axis(rows, columns, tours, axis=1)
    return rows
