"""Cutting a large plan into parts of whole, related routes, which VNS improves side by side."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import count_routes, count_types, served_orders
from gpu_vrp.model.straight_lines import MATRIX_UP_TO
from gpu_vrp.model.tables import ANYWHERE, Tables
from gpu_vrp.search.vns.state import is_untimed

PART_ORDERS = 250
PART_ROUTES = 3  # at the least
# Where time does not count, larger parts pay: a long route has most of its neighbours with it.
UNTIMED_ROUTES = 10
LARGE_PART = 1500  # orders, beyond which it has fewer routes
LEFT_OUT = -1
LINKS = 12  # of each order's related orders, which tie its route to theirs


class Part(NamedTuple):
    row: Ints
    orders: int  # with those left out
    fleet: int
    left_out: Ints = np.zeros(0, np.int32)
    counts: Ints | None = None  # of each vehicle type

    def renumbered(self) -> tuple[Ints, Ints]:
        """Its nodes, the depot first, and its row with their places among those."""
        served = self.row > 0  # numbered along the routes, which keeps close orders in the cache
        nodes = np.concatenate([[0], self.row[served], self.left_out], dtype=np.int32)
        return nodes, np.where(served, np.cumsum(served), self.row)


def cut_into_parts(
    row: Ints, related: Ints, tables: Tables, rng: np.random.Generator, size: int = PART_ORDERS
) -> list[Part]:
    orders, fleet = len(related) - 1, int(tables.rules["fleet"])
    routes, whole = int(count_routes(row[None])[0]), [Part(row, orders, fleet)]
    count = min(orders // size, min(routes, fleet) // PART_ROUTES)
    if count and is_untimed(tables):
        count = min(count, max(routes // UNTIMED_ROUTES, orders // LARGE_PART + 2))
    count -= count % 2  # for two cores
    if orders > count * MATRIX_UP_TO:
        return whole

    row = np.append(row, np.int32(0))
    part_of = _parts_of_routes(row[row >= 0], related, count, rng)
    starts = (row != 0) & (np.roll(row, 1) == 0)
    part_at = part_of[np.maximum(np.cumsum(starts) - 1, 0)]  # a 0 goes with the route before it
    rows = np.split(row[np.argsort(part_at, kind="stable")], np.cumsum(np.bincount(part_at))[:-1])
    if tables.types is None:
        used, limits = np.bincount(part_of)[:, None], np.array([fleet])
    else:
        used = np.vstack([count_types(part[None], len(tables.types)) for part in rows])
        limits = tables.types["fleet"]
    shares = _share_vehicles(used, limits, rng)
    if not shares.any(axis=1).all():
        return whole

    left_out, their_parts = _share_left_out(row, part_at, related, rng)
    parts = []
    for number, counts in enumerate(shares):
        own = left_out[their_parts == number]
        stops = int(np.count_nonzero(rows[number] > 0)) + len(own)
        parts.append(Part(rows[number], stops, min(int(counts.sum()), stops), own, counts))
    return parts


def _parts_of_routes(row: Ints, related: Ints, count: int, rng: np.random.Generator) -> Ints:
    starts = (row != 0) & (np.roll(row, 1) == 0)
    routes, route_of = int(starts.sum()), np.full(len(related), LEFT_OUT)
    route_of[row] = np.maximum(np.cumsum(starts) - 1, 0)
    part_of, ties, frontier = np.full(routes, -1), *np.zeros((2, routes), np.int64)
    seeds, size = rng.permutation(routes), np.count_nonzero(row) / count
    _grow(row, np.flatnonzero(starts), route_of, related, seeds, size, ties, frontier, part_of)
    return part_of


def _share_vehicles(used: Ints, limits: Ints, rng: np.random.Generator) -> Ints:
    """(parts, types). Spare ones go evenly and at random, and a shortage in proportion to use."""
    parts, total = len(used), used.sum(axis=0)
    turns = rng.permuted(np.tile(np.arange(parts)[:, None], len(limits)), axis=0)
    short = np.diff(used.cumsum(axis=0) * limits // total.clip(min=1), axis=0, prepend=0)
    return np.where(total > limits, short, used + (limits - total + turns) // parts)


def _share_left_out(
    row: Ints, part_at: Ints, related: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The left-out orders, and for each the part of its nearest served neighbour."""
    served = np.append(False, served_orders(row[None], len(related) - 1))
    left_out = np.flatnonzero(~served)[1:].astype(np.int32)
    part_of = np.full(len(related), rng.choice(part_at))
    part_of[row[row > 0]] = part_at[row > 0]
    return left_out, part_of[related[left_out, served[related[left_out]].argmax(axis=1)]]


def join_parts(rows: list[Ints]) -> Ints:
    """One row, without padding between the parts. Each part's row ends in a 0."""
    if len(rows) == 1:
        return rows[0]
    row = np.concatenate(rows)
    return row[(row != 0) | (np.roll(row, 1) != 0)]


def tables_of_part(tables: Tables, nodes: Ints, fleet: int, counts: Ints | None = None) -> Tables:
    rules, types, width = np.array([tables.rules])[0], None, tables.distance.shape[1]
    rules["fleet"] = fleet
    places = np.append(nodes, np.arange(len(tables.nodes), width))  # the further depots stay last
    origins = np.add.outer(np.arange(0, len(tables.distance), width), places).ravel()
    if tables.types is not None:
        types = tables.types.copy()
        types["fleet"], types["roads"] = counts, types["roads"] // width * len(places)
        for depot in (types["depot"], types["end"]):
            depot[:] = np.where(depot == ANYWHERE, depot, np.searchsorted(places, depot))
    distance = travel = _submatrix(tables.distance, origins, places)
    if tables.travel is not tables.distance:
        travel = _submatrix(tables.travel, origins, places)
    return Tables(tables.nodes[nodes], distance, travel, rules, types)


def _submatrix(matrix: Floats, origins: Ints, targets: Ints) -> Floats:
    part = np.empty((len(origins), len(targets)))
    _gather(matrix, origins, targets, part)
    part.flags.writeable = False  # like the whole, so that the same compiled code serves
    return part


@kernel
def _gather(matrix: Floats, origins: Ints, targets: Ints, part: Floats) -> None:
    for here in range(len(origins)):
        for there in range(len(targets)):
            part[here, there] = matrix[origins[here], targets[there]]


@kernel
def _grow(
    row: Ints,
    starts: Ints,
    route_of: Ints,
    related: Ints,
    seeds: Ints,
    size: float,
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
                if other != LEFT_OUT and part_of[other] < 0:
                    if not ties[other]:
                        frontier[waiting] = other
                        waiting += 1
                    ties[other] += 1
            placed, column = placed + 1, column + 1

        if placed >= (part + 1) * size:
            part += 1
            for index in range(1, waiting):  # the next part starts at this one's edge
                ties[frontier[index]] = 0
            waiting = min(waiting, 1)
