"""The roads between all places: from the cache, and the rest from the server, block by block."""

import logging
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np
from pydantic import BaseModel, FiniteFloat

from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.memory import new_matrix
from gpu_vrp.reading.roads.road_cache import (
    FOLDER_VARIABLE,
    Block,
    Places,
    RoadCache,
    places_of,
    points_of,
)
from gpu_vrp.reading.roads.server import Server, ServerError

SIDE = 100  # of a block: the most that osrm-routed allows by default
PROGRESS_SECONDS = 3.0
_SAMPLE = 4  # origins and targets that are asked again, to see that the map is still the same
_LEAST = -10  # metres or seconds; OSRM's rounding gives entries a little below 0

_log = logging.getLogger("gpu_vrp")


class _Waypoint(BaseModel):
    distance: FiniteFloat = 0.0


class _Table(BaseModel):
    distances: list[list[FiniteFloat | None]]
    durations: list[list[FiniteFloat | None]]
    sources: list[_Waypoint] = []


@dataclass
class ServerTable:
    distances: Floats  # (places, places), in metres; NaN while it is not known
    durations: Floats  # in seconds
    gaps: Floats  # (places,): metres to the nearest road
    notes: list[str] = field(default_factory=list)


def server_table(server: Server, points: Floats) -> ServerTable:
    """`points` is (nodes, 2). A place that several of them share is asked for once."""
    keys = places_of(points).tolist()
    index = {place: number for number, place in enumerate(dict.fromkeys(keys))}
    table = _blank_table(len(index))
    with closing(open_cache(server)) as cache:
        down = _drop_if_outdated(cache, server, table.notes)
        for block in cache.blocks():
            _fill(table, index, block)
        missing = int(np.isnan(table.distances).sum())
        if down and missing:
            raise down
        _ask_for_the_rest(table, index, server, cache)
    table.notes.append(_origin(server, missing, len(index) * (len(index) - 1)))
    if down:
        table.notes.append(
            f"The roads of an earlier run are used, as {down}".replace("roads: ", "")
        )
    if cache.fault:
        table.notes.append(
            f"The roads cannot be kept for the next run ({cache.fault}). "
            f"{FOLDER_VARIABLE} sets another folder."
        )
    if len(index) < len(keys):
        nodes = np.array([index[place] for place in keys])
        table.distances = table.distances[np.ix_(nodes, nodes)]
        table.durations, table.gaps = table.durations[np.ix_(nodes, nodes)], table.gaps[nodes]
    return table


def open_cache(server: Server) -> RoadCache:
    return RoadCache(f"{server.name} {server.profile}")


def _blank_table(places: int) -> ServerTable:
    def unknown() -> Floats:
        matrix = new_matrix(places)
        matrix.fill(np.nan)
        np.fill_diagonal(matrix, 0.0)
        return matrix

    return ServerTable(unknown(), unknown(), np.zeros(places))


def _origin(server: Server, asked: int, roads: int) -> str:
    kept = f"{roads - asked:,} were kept from earlier runs"
    return (
        f"Roads from {server.name}: {asked:,} were asked for"
        + f", and {kept}" * (asked < roads)
        + "."
    )


def _drop_if_outdated(cache: RoadCache, server: Server, notes: list[str]) -> ServerError | None:
    """The same address may now serve another map or vehicle. Returns why that cannot be told."""
    if (first := cache.first_block()) is None:
        return None
    rows, columns = (_spread(len(ends)) for ends in (first.origins, first.targets))
    try:
        now = _ask(server, first.origins[rows], first.targets[columns])
    except ServerError as error:
        if not error.code:
            return error
        now = None
    if now is None or not np.array_equal(now.roads, first.roads[:, rows][:, :, columns]):
        notes.append(f"{server.name} now gives other roads, so those of earlier runs are dropped.")
        cache.clear()
    elif cache.is_old:
        cache.clear()
    return None


def _spread(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, _SAMPLE)).astype(int)


def _fill(table: ServerTable, index: dict[int, int], block: Block) -> None:
    rows, columns = (
        np.array([index.get(place, -1) for place in ends.tolist()])
        for ends in (block.origins, block.targets)
    )
    into, used = np.ix_(rows[rows >= 0], columns[columns >= 0]), np.ix_(rows >= 0, columns >= 0)
    for matrix, roads in zip((table.distances, table.durations), block.roads, strict=True):
        matrix[into] = roads[used].astype(np.float64).round(1)  # as the server wrote them
    table.gaps[rows[rows >= 0]] = block.gaps[rows >= 0]


def _ask_for_the_rest(
    table: ServerTable, index: dict[int, int], server: Server, cache: RoadCache
) -> None:
    places, missing, side = np.array(list(index)), np.isnan(table.distances), SIDE
    progress = _Progress(server, int(missing.sum()))
    while missing.any():
        try:
            for rows, columns in _blocks(missing, side):
                block = _ask(server, places[rows], places[columns])
                cache.add(block)
                _fill(table, index, block)
                progress.advance(int(missing[np.ix_(rows, columns)].sum()))
                missing[np.ix_(rows, columns)] = False
        except ServerError as error:
            if error.code != "TooBig" or side == 1:
                raise
            side //= 2


def _blocks(missing: Bools, side: int) -> Iterator[tuple[Ints, Ints]]:
    """Cover the missing roads. New places go apart, as the others need only a few targets."""
    counts = missing.sum(axis=1)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    is_new = counts[order] == len(missing) - 1
    for rows in (*_pieces(order[is_new], side), *_pieces(order[~is_new], side)):
        for columns in _pieces(np.flatnonzero(missing[rows].any(axis=0)), side):
            yield rows[missing[np.ix_(rows, columns)].any(axis=1)], columns


def _pieces(numbers: Ints, size: int) -> list[Ints]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def _ask(server: Server, origins: Places, targets: Places) -> Block:
    places, ends = np.unique(np.concatenate([origins, targets]), return_inverse=True)
    sources, destinations = (";".join(map(str, end)) for end in np.split(ends, [len(origins)]))
    options = f"annotations=distance,duration&sources={sources}&destinations={destinations}"
    answer = server.ask("table", points_of(places), options, _Table)
    tables = answer.distances, answer.durations
    if any([len(row) for row in rows] != [len(targets)] * len(origins) for rows in tables):
        raise server.faulty(f"tables of {len(origins)} x {len(targets)} entries")
    roads = np.array(tables, dtype=np.float64)
    if (roads < _LEAST).any() or (roads > 1e9).any():
        raise server.faulty("distances and durations")
    roads[:, np.isnan(roads).any(axis=0)] = np.inf
    gaps = [source.distance for source in answer.sources]
    gaps = gaps if len(gaps) == len(origins) else [0.0] * len(origins)
    return Block(origins, targets, np.array(gaps), roads.astype(np.float32))


class _Progress:
    """Logs a line at the start, and then one every few seconds if enough has been done."""

    def __init__(self, server: Server, total: int):
        self.total, self.done = total, 0
        self.start = self.last_time = time.monotonic()
        self.last_share = 0.0
        if total:
            _log.info(f"Asking {server.name} for {total:,} roads.")

    def advance(self, roads: int) -> None:
        self.done += roads
        now, share = time.monotonic(), self.done / self.total
        pause = PROGRESS_SECONDS * (1 if share > self.last_share + 0.05 else 10)
        if now >= self.last_time + pause and share < 0.99:
            left = (now - self.start) * (1 - share) / share
            _log.info(f"Roads: {share:.0%}, about {left:,.0f} s to go.")
            self.last_time, self.last_share = now, share
