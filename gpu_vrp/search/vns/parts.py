"""Cutting a large plan into parts of whole, related routes, which VNS improves side by side."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import count_routes
from gpu_vrp.model.tables import Tables

PART_ORDERS = 250
LINKS = 12  # of each order's related orders, which tie its route to theirs


class Part(NamedTuple):
    row: Ints
    orders: int
    fleet: int


def cut_into_parts(
    row: Ints, related: Ints, fleet: int, rng: np.random.Generator, size: int = PART_ORDERS
) -> list[Part]:
    orders = len(related) - 1
    count = orders // (2 * size) * 2  # even, so that two cores finish together
    if not (count and 3 * count <= (routes := int(count_routes(row[None])[0])) <= fleet):
        return [Part(row, orders, fleet)]

    row = np.append(row, np.int32(0))
    starts = (row != 0) & (np.roll(row, 1) == 0)
    route_at = np.maximum(np.cumsum(starts) - 1, 0)  # a separator goes with the route before it
    route_of = np.zeros(orders + 1, np.int64)
    route_of[row] = route_at
    part_of, ties, frontier = np.full(routes, -1), *np.zeros((2, routes), np.int64)
    seeds = rng.permutation(routes)
    _grow(row, np.flatnonzero(starts), route_of, related, seeds, count, ties, frontier, part_of)

    part_at = part_of[route_at]
    rows = np.split(row[np.argsort(part_at, kind="stable")], np.cumsum(np.bincount(part_at))[:-1])
    # Each part keeps its own vehicles, and the spare ones are shared out in proportion.
    shares = (np.cumsum(np.bincount(part_of)) * fleet + rng.integers(routes)) // routes
    return [
        Part(part, stops, min(int(share), stops))
        for part, share in zip(rows, np.diff(shares, prepend=0), strict=True)
        if (stops := int(np.count_nonzero(part)))
    ]


def join_parts(rows: list[Ints]) -> Ints:
    """One row, without padding between the parts. Each part's row ends in a 0."""
    if len(rows) == 1:
        return rows[0]
    row = np.concatenate(rows)
    return row[(row != 0) | (np.roll(row, 1) != 0)]


def tables_of_part(tables: Tables, nodes: Ints, fleet: int) -> Tables:
    rules = np.array([tables.rules])[0]
    rules["fleet"] = fleet
    distance = _submatrix(tables.distance, nodes)
    travel = distance if tables.travel is tables.distance else _submatrix(tables.travel, nodes)
    return Tables(tables.nodes[nodes], distance, travel, rules)


def _submatrix(matrix: Floats, nodes: Ints) -> Floats:
    part = np.empty((len(nodes), len(nodes)))
    _gather(matrix, nodes, part)
    part.flags.writeable = False  # like the whole, so that the same compiled code serves
    return part


@kernel
def _gather(matrix: Floats, nodes: Ints, part: Floats) -> None:
    for here in range(len(nodes)):
        for there in range(len(nodes)):
            part[here, there] = matrix[nodes[here], nodes[there]]


@kernel
def _grow(
    row: Ints,
    starts: Ints,
    route_of: Ints,
    related: Ints,
    seeds: Ints,
    count: int,
    ties: Ints,
    frontier: Ints,
    part_of: Ints,
) -> None:
    """Grow one part after another, always by the free route with the most ties to it."""
    placed = part = waiting = next_seed = 0
    for _ in range(len(starts)):
        while part_of[seeds[next_seed]] >= 0:
            next_seed += 1
        route, closest = seeds[next_seed], 0
        for index in range(waiting):
            if ties[frontier[index]] > ties[frontier[closest]]:
                closest = index
        if waiting:
            waiting -= 1
            route, frontier[closest] = frontier[closest], frontier[waiting]

        part_of[route], column = part, starts[route]
        while row[column]:
            for rank in range(min(LINKS, related.shape[1])):
                other = route_of[related[row[column], rank]]
                if part_of[other] < 0:
                    if not ties[other]:
                        frontier[waiting] = other
                        waiting += 1
                    ties[other] += 1
            placed, column = placed + 1, column + 1

        if placed * count >= (part + 1) * (len(related) - 1):
            part += 1
            for index in range(1, waiting):  # the next part starts at this one's edge
                ties[frontier[index]] = 0
            waiting = min(waiting, 1)
