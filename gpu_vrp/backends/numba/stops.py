"""Reads a block of rows, one in each lane, as stops: the zeros of a row take no step.

Short loops that each do one thing keep their values in registers, and let the processor run many
of the matrices' cache misses at once.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.numba.buffers import (
    Buffer,
    as_buffer,
    below,
    offsets_like,
    own_registers,
    size_of,
    zeros,
)
from gpu_vrp.backends.numba.packing import Layout, aligned
from gpu_vrp.backends.numba.road_offsets import ROAD_BYTES, are_one, fetch_roads, row_bytes
from gpu_vrp.compiled.jit import compiled, inlined, wide
from gpu_vrp.compiled.lanes import VECTOR_BYTES, Lanes, lane_count
from gpu_vrp.model.arrays import Ints, Records

STRETCH = 4096 // VECTOR_BYTES  # stops; their buffers stay in the first-level cache
_MARKS_A_WORD, _EACH_BYTE = 8, 0x0101010101010101


class Stop(NamedTuple):
    """Offsets in bytes."""

    record: Lanes  # of its order, in `nodes`
    road: Lanes  # of the road to it, in the matrices


class Legs(NamedTuple):
    """The roads to a stretch of stops."""

    distance: Buffer
    travel: Buffer


def room_for_stops(layout: Layout, rows: Ints, lanes: int) -> tuple[Ints, Ints]:
    """The `places` and `seen` of `read_stops`."""
    nodes = len(layout.nodes)
    places = aligned((rows.shape[1] + 1, len(Stop._fields), lanes), np.int64)
    return places, np.zeros(nodes // _MARKS_A_WORD + 1, np.int64)


@inlined
def as_stops(layout: Layout, places: Ints) -> Buffer:
    offsets = offsets_like(zeros(layout.nodes))
    return as_buffer(Stop(offsets, offsets), places)


@inlined
def read_stops(
    layout: Layout, rows: Ints, first: int, stops: int, places: Ints, seen: Ints
) -> bool:
    """Write the Stops of the block that starts at row `first`. Lanes beyond the end repeat a row.

    False unless each row holds so many stops, all different orders.
    """
    cells, marks = as_buffer(0, places), as_buffer(np.uint8(0), seen)
    for lane in range(places.shape[2]):
        row = rows[min(first + lane, len(rows) - 1)]
        found = _read_row(row, lane, cells, marks, layout.nodes, row_bytes(layout.distance))
        if found != stops or _take_marks(seen) != stops:
            return False
    return True


@compiled
def _read_row(
    row: Ints, lane: int, cells: Buffer, marks: Buffer, nodes: Records, line_bytes: int
) -> int:
    """Marks its orders, and returns how many stops it has; -1 if one is no order."""
    own_registers()
    lanes, width = lane_count(zeros(nodes)), len(row)
    while width and row[width - 1] == 0:
        width -= 1
    step, cell, line = len(Stop(0, 0)) * lanes, lane, 0
    for column in range(width):
        if np.uint64(row[column]) >= np.uint64(len(nodes)):
            return -1
        # A zero is written too, and then overwritten: a branch would often be mispredicted.
        node = wide(row[column])
        marks[node] = 1
        cells[cell] = node * size_of(nodes)
        cells[cell + lanes] = line + node * ROAD_BYTES
        cell, line = cell + step * (node != 0), node * line_bytes
    marks[0] = cells[cell + lanes] = 0  # a road from the depot ends the last route
    return cell // step


@inlined
def _take_marks(seen: Ints) -> int:
    """Count the marks, a byte each, and clear them."""
    total = 0
    for word in range(len(seen)):
        total += (seen[word] * _EACH_BYTE) >> 56  # the highest byte gets the sum of all
        seen[word] = 0
    return total


@inlined
def ends_route(layout: Layout, stops: Buffer, stop: int) -> Lanes:
    """Whether the next road leaves the depot, whose roads are the matrices' first line."""
    return below(stops[stop + 1].road, row_bytes(layout.distance))


@inlined
def measure_legs(layout: Layout, stops: Buffer, start: int, count: int, legs: Legs) -> None:
    zero = zeros(layout.nodes)
    for leg in range(count):
        road = stops[start + leg].road
        legs.distance[leg] = legs.travel[leg] = fetch_roads(layout.distance, road, zero)
    if not are_one(layout.distance, layout.travel):
        for leg in range(count):
            legs.travel[leg] = fetch_roads(layout.travel, stops[start + leg].road, zero)
