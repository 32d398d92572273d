"""Tells quickly whether every row of a population holds each order once."""

import numpy as np

from gpu_vrp.backends.numba.packing import unsigned
from gpu_vrp.compiled.jit import kernel
from gpu_vrp.compiled.threads import in_parts
from gpu_vrp.model.arrays import Bools, Ints


def first_faulty_row(rows: Ints, orders: int, threads: int) -> int | None:
    """The first row that repeats, omits or invents an order, if there is one."""
    rows = unsigned(rows)
    if rows.shape[1] < orders:
        return 0 if len(rows) else None

    def sound(part: slice) -> bool:
        block = rows[part]
        return _sound(block.ravel(), block, np.zeros((len(block), orders + 1), bool))

    def search(part: slice) -> int | None:
        suspects = () if sound(part) else range(part.start, part.stop)
        return next((row for row in suspects if not sound(slice(row, row + 1))), None)

    return next((row for row in in_parts(search, rows.shape, threads) if row is not None), None)


@kernel
def _sound(cells: Ints, rows: Ints, seen: Bools) -> bool:
    """`cells` is `rows`, flat. If no row omits an order, the total count rules out repeats."""
    orders = seen.shape[1] - 1
    highest, stops = cells[0], 0
    for cell in range(len(cells)):
        highest = max(highest, cells[cell])
        stops += cells[cell] != 0
    if highest > orders or stops != len(rows) * orders:
        return False
    omitted = False
    for row in range(len(rows)):
        nodes, marks = rows[row], seen[row]
        for column in range(len(nodes)):
            marks[nodes[column]] = True
    for row in range(len(rows)):
        marks = seen[row]
        for order in range(1, orders + 1):
            omitted |= not marks[order]
    return not omitted
