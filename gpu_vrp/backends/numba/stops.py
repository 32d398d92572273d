"""Reads a block of rows, one in each lane, a stretch of columns at a time.

Short loops that each do one thing keep their values in registers, and let the processor run many
of the matrices' cache misses at once.
"""

from typing import NamedTuple

from gpu_vrp.arrays import Ints
from gpu_vrp.backends.numba.lanes import Lanes
from gpu_vrp.backends.numba.layout import Layout
from gpu_vrp.backends.numba.memory import Buffer, column_of, depots, fetch, locate, zeros
from gpu_vrp.jit import inlined

STRETCH = 32  # columns; their buffers stay in the first-level cache


class Stops(NamedTuple):
    """For each column of a stretch, its stops and the roads that lead to them."""

    record: Buffer  # where they are in `nodes`
    road: Buffer  # where they are in the matrices
    distance: Buffer
    travel: Buffer


@inlined
def blank_stop(layout: Layout) -> Stops:
    """A pattern for `stack_buffers`."""
    zero = zeros(layout.nodes)
    place = locate(layout.nodes, (depots(zero),))
    return Stops(place, place, zero, zero)


@inlined
def nodes_at(layout: Layout, rows: Ints, first: int, column: int) -> Lanes:
    """A column of the block that starts at row `first`. Beyond its ends a row is at the depot."""
    depot = depots(zeros(layout.nodes))
    return column_of(rows, first, column, depot) if 0 <= column < rows.shape[1] else depot


@inlined
def read_stops(layout: Layout, rows: Ints, first: int, columns: range, stops: Stops) -> None:
    zero, count = zeros(layout.nodes), len(columns)
    here = nodes_at(layout, rows, first, columns.start - 1)
    for stop in range(count):
        there = nodes_at(layout, rows, first, columns.start + stop)
        stops.record[stop] = locate(layout.nodes, (there,))
        stops.road[stop] = locate(layout.distance, (here, there))
        here = there
    for stop in range(count):
        stops.distance[stop] = stops.travel[stop] = fetch(layout.distance, stops.road[stop], zero)
    if layout.travel.ctypes.data != layout.distance.ctypes.data:
        for stop in range(count):
            stops.travel[stop] = fetch(layout.travel, stops.road[stop], zero)
