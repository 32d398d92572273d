"""Plans <-> padded integer rows. A row lists vehicles' days, separated by 0 and padded with 0.

With a fleet, a day may begin with its type's mark, without which it is of type 0, and RELOAD
stands between its trips. An order that is left out is not in the row. In [-3, 5, 2, -1, 4, 0, 1],
a vehicle of type 1 makes the trips 5-2 and 4, and one of type 0 serves order 1.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Bools, Ints

RELOAD = -1
FIRST_MARK = -2
EXACT_STOPS = 1024  # split tries every route of up to so many stops, and only some longer ones


def type_mark(kind: Any) -> Any:
    """The entry that names a vehicle type, or many. Given marks, it gives their types."""
    return FIRST_MARK - kind


def day_of(kind: int, trips: Sequence[Sequence[int]]) -> list[int]:
    """A vehicle's part of a row. It is empty if the vehicle serves no order."""
    entries = [entry for trip in trips if len(trip) for entry in (RELOAD, *trip)]
    return [type_mark(kind), *entries[1:]] if entries else []


def trips_of(day: Sequence[int]) -> tuple[int, list[list[int]]]:
    """A day's vehicle type and trips."""
    kind = type_mark(day[0]) if day[0] < RELOAD else 0
    return kind, [list(trip) for serves, trip in groupby(day, lambda entry: entry > 0) if serves]


def encode(routes: Sequence[Sequence[int]]) -> Ints:
    """One plan's row."""
    return np.array([node for route in routes if len(route) for node in (*route, 0)], np.int32)


def decode(row: Ints) -> list[list[int]]:
    """One row's routes; with a fleet, its days with their marks."""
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
    if rows[:, -1:].any():
        return np.ascontiguousarray(rows)
    used = np.flatnonzero(rows.any(axis=0))
    return np.ascontiguousarray(rows[:, : used[-1] + 1]) if len(used) else rows


def count_routes(rows: Ints) -> Ints:
    """The vehicles that each row uses."""
    stops = rows != 0
    return stops[:, :1].sum(axis=1) + (stops[:, 1:] & ~stops[:, :-1]).sum(axis=1)


def count_types(rows: Ints, types: int) -> Ints:
    """The vehicles of each type that each row uses: (individuals, types)."""
    begins = rows != 0
    begins[:, 1:] &= rows[:, :-1] == 0
    row, column = np.nonzero(begins)
    kinds = np.maximum(type_mark(rows[row, column].astype(np.intp)), 0)
    return np.bincount(row * types + kinds, minlength=len(rows) * types).reshape(-1, types)


def served_orders(rows: Ints, orders: int) -> Bools:
    """Whether each row holds each order: (individuals, orders)."""
    served = np.zeros((len(rows), orders + 1), bool)
    np.put_along_axis(served, np.maximum(rows, 0).astype(np.intp), True, axis=1)
    return served[:, 1:]


def giant_tours(rows: Ints, orders: int) -> Ints:
    """Each row's orders in sequence, without the depot: (individuals, orders).

    An order that follows a RELOAD is negated, and those that are left out come last.
    """
    stops = rows[rows > 0]
    if len(stops) == len(rows) * orders and rows.min(initial=0) == 0:
        return stops.reshape(len(rows), orders)
    routes = unmarked(rows, orders)
    return routes[routes != 0].reshape(len(rows), orders)


def unmarked(rows: Ints, orders: int) -> Ints:
    """A fleet's rows with a giant tour's entries. The left-out orders make one last route."""
    signed = np.pad(rows, ((0, 0), (0, 1)))
    signed[:, 1:] *= np.where(rows == RELOAD, -1, 1)
    everyone = np.broadcast_to(np.arange(1, orders + 1, dtype=rows.dtype), (len(rows), orders))
    kept = np.hstack([rows >= 0, np.ones((len(rows), 1), bool), ~served_orders(rows, orders)])
    packed = np.zeros(kept.shape, rows.dtype)
    packed[np.arange(kept.shape[1]) < kept.sum(axis=1)[:, None]] = np.hstack([signed, everyone])[
        kept
    ]
    return trim(packed)


def marked(kind: int, tour: Sequence[int]) -> list[int]:
    """The day of a vehicle that serves these entries of a giant tour."""
    later = (entry for order in tour[1:] for entry in (RELOAD, abs(order))[order > 0 :])
    return [type_mark(kind), abs(tour[0]), *later]


def most_stops(start: Any) -> Any:
    """How long a route may grow from a position of a giant tour, which keeps split near linear.

    From 0, it is unlimited. From any other position, it doubles with each factor 2 in that number.
    """
    position = start | 2**30
    return EXACT_STOPS * (position & -position)


def cut_tours(tours: Ints, starts: Bools) -> Ints:
    """The rows in which a new route begins wherever `starts` is true."""
    columns = np.arange(tours.shape[1]) + np.cumsum(starts, axis=1) - starts[:, :1]
    rows = np.zeros((len(tours), columns.max(initial=0) + 1), np.int32)
    np.put_along_axis(rows, columns, tours, axis=1)
    return rows
