"""A problem's tables and a population, laid out for loading into lanes."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_vrp.backends.numba.buffers import CACHE_LINE
from gpu_vrp.model.arrays import Ints, Records
from gpu_vrp.model.straight_lines import Roads
from gpu_vrp.model.tables import Tables

# Sixteen fields, in the groups in which they are used: whole loads and whole cache lines. A column
# of a matrix would miss the cache at every node, so the depot's roads stand here too.
_FIELDS = [
    *("ready", "due", "service", "demand"),
    *("distance_home", "travel_home", "distance_out", "travel_out"),
    *("value", "share", "decay_rate", "spare"),
    *("max_early", "max_late", "max_age", "other_spare"),
]
STRICTEST = 0  # no lane visits the depot's record, so it holds the lowest limits of any order
_FEW_CELLS = 1 << 16


class Layout(NamedTuple):
    nodes: Records  # (nodes,), in the kernel's precision
    distance: Roads  # the problem's own, never a copy
    travel: Roads
    rules: Records  # (1,): numba types an array far faster than a lone record


def lay_out(tables: Tables, precision: DTypeLike) -> Layout:
    nodes = aligned((len(tables.nodes),), np.dtype([(f, precision) for f in _FIELDS], align=True))
    nodes[:] = 0
    for field in tables.nodes.dtype.names:
        nodes[field] = tables.nodes[field]
    for limit in ("max_early", "max_late", "max_age"):
        nodes[limit][STRICTEST] = nodes[limit][1:].min()
    nodes["distance_out"], nodes["distance_home"] = tables.distance[0], tables.distance[:, 0]
    nodes["travel_out"], nodes["travel_home"] = tables.travel[0], tables.travel[:, 0]
    return Layout(nodes, tables.distance, tables.travel, np.array([tables.rules]))


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An empty array that starts on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, room, -room.ctypes.data % CACHE_LINE)


def unsigned(rows: Ints) -> Ints:
    """The rows as read-only uint32 or uint64, since each further array type is compiled anew.

    A negative number becomes a huge one, so that one comparison finds both.
    """
    if rows.dtype.itemsize < 4 or (rows.size < _FEW_CELLS and _fits_int32(rows)):
        rows = rows.astype(np.int32, copy=False)
    native = np.require(rows, rows.dtype.newbyteorder("="), ["C", "A"])
    view = native.view(f"u{rows.dtype.itemsize}")
    view.flags.writeable = False
    return view


def _fits_int32(rows: Ints) -> bool:
    return rows.dtype.itemsize == 8 and bool((rows.astype(np.int32) == rows).all())
