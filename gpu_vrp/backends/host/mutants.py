"""A round of the improving mutation: each mutant's routes are read from its parent's row, and the
best gains are merged into it."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.host.route_values import HEAD, ROUTE, Pricing
from gpu_vrp.backends.host.ruin_recreate import Mutant, anneal
from gpu_vrp.backends.mutation import LEFT_OUT, MOST_ROUTES, MOST_STOPS, SLOTS, WANTED_STOPS
from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.rng import below, start_stream
from gpu_vrp.compiled.variants import FLEET, for_fleets
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.rows import FIRST_MARK, RELOAD, count_types
from gpu_vrp.model.tables import Tables

NONE = -1

GAIN = np.dtype(
    [
        ("gain", "f8"),
        ("opens", "i4"),  # the type of the idle vehicle that it takes, or NONE
        ("replaces", "i4", (MOST_ROUTES,)),  # the parent's routes that it changed, or NONE
        ("row", "i4", (2 * MOST_STOPS + SLOTS,)),  # the routes in their place
    ],
    align=True,
)


class Elite(NamedTuple):
    """A parent. A route is named by its first column, and a left-out order by a number beyond."""

    row: Ints  # it ends with a 0
    route_of: Ints  # (nodes,)
    idle: Ints  # (types,): vehicles
    weight: float


def as_elite(row: Ints, weight: float, tables: Tables) -> Elite:
    row = np.append(np.trim_zeros(row, "b"), np.int32(0))
    route_of = len(row) + np.arange(len(tables.nodes))
    route_of[row[row > 0]] = _first_columns(row)[row > 0]
    counts = np.atleast_1d((tables.rules if tables.types is None else tables.types)["fleet"])
    return Elite(row, route_of, counts - count_types(row[None], len(counts))[0], float(weight))


def _first_columns(row: Ints) -> Ints:
    """For each column, the one after the last 0 up to it."""
    return np.maximum.accumulate(np.where(row == 0, np.arange(1, len(row) + 1), 0))


def mutate(parent: Elite, numbers: Ints, tables: Tables, related: Ints, key: int) -> Records:
    """The GAIN of each mutant with one of these numbers that has one."""
    kept, routes, swapped = np.zeros((3, SLOTS), ROUTE)
    day, removed = np.zeros((2, MOST_STOPS), np.int32)
    pricing, gains = Pricing(tables, parent.weight, day), np.zeros(len(numbers), GAIN)
    heads, rng = np.empty((SLOTS, MOST_STOPS + 1), HEAD), np.zeros(1, np.uint64)
    mutant = Mutant(pricing, related, kept, routes, heads, swapped, removed, rng)
    run = _mutate if tables.types is None else for_fleets(_mutate)
    run(parent, mutant, numbers, np.uint64(key), gains)
    return gains[gains["gain"] > 0]


def merge(parent: Elite, gains: Records) -> Ints:
    """The parent's row with the largest gains that share no route and keep to the fleet."""
    replaced: set[int] = set()
    idle, added = parent.idle.copy(), []
    # In float32, so that mutants that found the same routes tie on every backend.
    for index in np.argsort(-gains["gain"].astype(np.float32), kind="stable"):
        _, opens, replaces, row = gains[index]
        routes = set(replaces.tolist()) - {NONE}
        if replaced.isdisjoint(routes) and (opens == NONE or idle[opens] > 0):
            replaced |= routes
            idle[opens] -= opens != NONE
            added.append(row)
    stays = ~np.isin(_first_columns(parent.row), list(replaced))
    row = np.concatenate([np.zeros(1, np.int32), parent.row * stays, *added])
    return np.append(row[1:][(row[1:] != 0) | (row[:-1] != 0)], row[0])  # one 0 between routes


@kernel
def _mutate(parent: Elite, mutant: Mutant, numbers: Ints, key: np.uint64, gains: Records) -> None:
    parent, mutant = by_reference(parent), by_reference(mutant)
    for index in range(len(numbers)):
        start_stream(mutant.rng, key, numbers[index])
        gain = gains[index]
        taken = _take_routes(parent, mutant, gain.replaces)
        if taken:
            slots = _add_empty_routes(parent, mutant, taken)
            gain.gain = anneal(mutant, slots)
            _write_changes(parent, mutant, taken, slots, gain)


@inlined
def _take_routes(parent: Elite, mutant: Mutant, names: Ints) -> int:
    """Copy the routes of a random order and of its neighbours. Returns how many."""
    seed, taken, stops = 1 + below(mutant.rng, len(parent.route_of) - 1), wide(0), 0
    for slot in range(MOST_ROUTES):
        names[slot] = NONE
    for rank in range(-1, mutant.related.shape[1]):
        name, is_new = parent.route_of[seed if rank < 0 else mutant.related[seed, rank]], True
        for slot in range(taken):
            is_new &= names[slot] != name
        if is_new and _read_route(parent.row, name, mutant.routes[taken], MOST_STOPS - stops):
            names[taken], stops, taken = name, stops + mutant.routes[taken].size, taken + 1
        if taken == MOST_ROUTES or (stops >= WANTED_STOPS and taken > 1):
            break
    return taken


@compiled
def _read_route(row: Ints, column: int, route: Record, room: int) -> bool:
    """False if it has more stops than there is room for."""
    route.kind = route.size = 0
    if column >= len(row):
        route.kind, route.size, route.stops[0] = LEFT_OUT, 1, len(row) - column
        return room > 0
    while row[column]:
        if row[column] <= FIRST_MARK:
            route.kind = FIRST_MARK - row[column]
        elif row[column] > 0:
            if route.size == room:
                return False
            starts_trip = FLEET and (not route.size or row[column - 1] == RELOAD)
            route.stops[route.size] = -row[column] if starts_trip else row[column]
            route.size += 1
        column += 1
    return True


@inlined
def _add_empty_routes(parent: Elite, mutant: Mutant, slots: int) -> int:
    """A vehicle of a random type, if one is idle, and a place for orders to be left out."""
    kind = below(mutant.rng, len(parent.idle))
    if parent.idle[kind] > 0:
        mutant.routes[slots].kind, mutant.routes[slots].size = kind, 0
        slots += 1
    if FLEET:
        mutant.routes[slots].kind, mutant.routes[slots].size = LEFT_OUT, 0
        slots += 1
    return slots


@inlined
def _write_changes(parent: Elite, mutant: Mutant, taken: int, slots: int, gain: Record) -> None:
    gain.opens, column = NONE, wide(0)
    for slot in range(slots):
        route = mutant.routes[slot]
        if slot < taken and _is_unchanged(parent, mutant, wide(gain.replaces[slot]), route):
            gain.replaces[slot] = NONE
        elif route.size and route.kind != LEFT_OUT:
            gain.opens = gain.opens if slot < taken else route.kind
            column = _write_route(route, gain.row, column)


@inlined
def _is_unchanged(parent: Elite, mutant: Mutant, name: int, route: Record) -> bool:
    original = mutant.swapped[0]
    _read_route(parent.row, name, original, wide(MOST_STOPS))
    same = original.size == route.size
    for position in range(route.size):
        same &= original.stops[position] == route.stops[position]
    return same


@inlined
def _write_route(route: Record, row: Ints, column: int) -> int:
    """Returns the column after its 0."""
    for position in range(route.size):
        if route.stops[position] < 0:
            row[column], column = RELOAD if position else FIRST_MARK - route.kind, column + 1
        row[column], column = abs(route.stops[position]), column + 1
    return column + 1
