"""The host's side of kernels/cut.cu and kernels/cut_days.cu."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.backends.cuda.resident import Resident
from gpu_vrp.kernels import WARP
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import stack

SLAB = np.dtype([("tours", "i4"), ("begin", "i4"), ("starts", "i4"), ("band", "i4")])
FIRST_BAND = 16
MOST_VISITS = 2**27  # stops that one launch may serve, so that a card's watchdog lets it end


class _BandGrewError(Exception):
    """A route was longer than the band, so the chunks must be sized and cut again."""


class Chunk(NamedTuple):
    """Some tours on the card, and the shortest paths through them."""

    tours: DeviceArray
    weights: DeviceArray
    prices: DeviceArray  # for a fleet, (types, tours)
    labels: DeviceArray
    extent: DeviceArray


class Cutter(ABC):
    """Cuts tours of one problem, a slab of starts at a time."""

    _label_bytes: int
    _arc_bytes: int
    _columns: int  # the most that an order takes in a row

    def __init__(self, device: Device, tables: Resident):
        self._device, self._tables, self._orders = device, tables, tables.orders
        self._band = min(self._orders, FIRST_BAND)  # grows to hold the longest route that was met

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        while True:
            with suppress(_BandGrewError):
                return self._cut_in_chunks(tours, weights, prices)

    @abstractmethod
    def _relax(self, chunk: Chunk, slab: np.ndarray, arcs: DeviceArray, reach: DeviceArray) -> None:
        """Price a slab's arcs, and extend the labels by them."""

    @abstractmethod
    def _write(self, chunk: Chunk, rows: DeviceArray) -> None:
        """Follow the labels back, into rows of zeros."""

    @property
    def _tour_bytes(self) -> int:
        """A tour, its labels, and its row."""
        return (self._orders + 1) * (4 + self._label_bytes + 4 * self._columns)

    @property
    def _start_bytes(self) -> int:
        """A start's arcs and its reach."""
        return self._band * self._arc_bytes + 4

    @property
    def _start_visits(self) -> int:
        """The most stops that are served to fill a start's arcs."""
        return self._band

    def _cut_in_chunks(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        starts, price_bytes = min(WARP, self._orders), 8 * math.prod(prices.shape[1:])
        chunks = self._device.in_chunks(
            len(tours),
            self._tour_bytes + price_bytes + starts * self._start_bytes,
            lambda part: self._cut_chunk(tours[part], weights[part], prices[part]),
            most=MOST_VISITS // (starts * self._start_visits),
        )
        return chunks[0] if len(chunks) == 1 else stack([np.zeros((0, 1), np.int32), *chunks])

    def _cut_chunk(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        device, count = self._device, len(tours)
        chunk = Chunk(
            device.upload("tours", tours, np.int32),
            device.upload("weights", weights, np.float64),
            device.upload("prices", prices.T, np.float64),
            device.zeros("labels", (count, self._orders + 1, self._label_bytes), np.uint8),
            device.zeros("extent", (2,), np.int32),
        )
        self._label(chunk)
        longest_route, width = device.download("extent", chunk.extent).tolist()
        if longest_route > self._band:
            self._band = min(self._orders, 2 ** math.ceil(math.log2(longest_route)))
            raise _BandGrewError
        rows = device.zeros("rows", (count, width), np.int32)
        self._write(chunk, rows)
        return device.download("rows", rows)

    def _label(self, chunk: Chunk) -> None:
        """Find the best cut of every prefix, from routes that fit the band."""
        device, orders, count = self._device, self._orders, len(chunk.tours)
        room = (device.budget // count - self._tour_bytes) // self._start_bytes
        step = max(1, min(room, MOST_VISITS // (count * self._start_visits)))
        for begin in range(0, orders, step):
            starts = min(step, orders - begin)
            slab = np.array([(count, begin, starts, self._band)], SLAB)
            arcs = device.empty("arcs", (self._band, count, starts, self._arc_bytes), np.uint8)
            self._relax(chunk, slab, arcs, device.empty("reach", (count, starts), np.int32))


class RouteCutter(Cutter):
    _label_bytes, _columns = 24, 2

    def __init__(self, device: Device, tables: Resident, precision: str):
        super().__init__(device, tables)
        self._arc_bytes = 2 * np.dtype(precision).itemsize

    def _relax(self, chunk: Chunk, slab: np.ndarray, arcs: DeviceArray, reach: DeviceArray) -> None:
        device, (tours, weights, prices, labels, extent) = self._device, chunk
        priced = slab, tours, weights, arcs, reach, extent
        device.launch_threads("price_routes", reach.size, *self._tables.arguments, *priced)
        device.launch(
            "choose_routes", len(tours), self._orders, slab, prices, arcs, reach, labels, extent
        )

    def _write(self, chunk: Chunk, rows: DeviceArray) -> None:
        count, width = rows.shape
        self._device.launch(
            "write_rows", count, self._orders, chunk.tours, chunk.labels, rows, width
        )


class DayCutter(Cutter):
    _label_bytes, _arc_bytes, _columns = 32, 24, 3

    def __init__(self, device: Device, tables: Resident):
        super().__init__(device, tables)
        self._releases = len(np.unique(tables.host.nodes["release"][1:]))

    @property
    def _start_visits(self) -> int:
        """Each later release may walk a trip again."""
        return self._band * min(self._band, self._releases)

    def _relax(self, chunk: Chunk, slab: np.ndarray, arcs: DeviceArray, reach: DeviceArray) -> None:
        device, tables, (tours, weights, prices, labels, extent) = self._device, self._tables, chunk
        types, priced = tables.host.types, (slab, tours, weights, arcs, reach)
        device.launch_threads("price_skips", reach.size, tables.nodes, self._orders, *priced)
        for kind in np.flatnonzero(types["fleet"]).tolist():
            vehicle = types[[kind]], kind, prices[kind], *tables.network
            device.launch_threads("price_days", reach.size, *vehicle, *priced, extent)
        device.launch("choose_days", len(tours), self._orders, slab, arcs, reach, labels, extent)

    def _write(self, chunk: Chunk, rows: DeviceArray) -> None:
        (count, width), tables = rows.shape, self._tables
        paths = self._orders, chunk.tours, chunk.labels
        self._device.launch("write_days", count, tables.types, tables.nodes, *paths, rows, width)
