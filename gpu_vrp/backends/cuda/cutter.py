"""The host's side of kernels/cut.cu."""

import math
from typing import Any

import numpy as np

from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.kernels import THREADS, WARP
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import stack

SLAB = np.dtype([("tours", "i4"), ("begin", "i4"), ("starts", "i4"), ("band", "i4")])
LABEL_BYTES = 24
FIRST_BAND = 16


class Cutter:
    """Cuts tours of one problem. `tables` are the kernels' first arguments."""

    def __init__(self, device: Device, tables: tuple[Any, ...], orders: int, precision: str):
        self._device, self._tables, self._orders = device, tables, orders
        self._real = np.dtype(precision)
        self._band = min(orders, FIRST_BAND)  # grows to hold the longest route that was met

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        chunks = self._device.in_chunks(
            len(tours),
            self._tour_bytes + min(WARP, self._orders) * self._start_bytes,
            lambda part: self._cut_chunk(tours[part], weights[part], prices[part]),
        )
        return chunks[0] if len(chunks) == 1 else stack([np.zeros((0, 1), np.int32), *chunks])

    @property
    def _tour_bytes(self) -> int:
        """A tour, its labels, and a row of twice its length."""
        return (self._orders + 1) * (4 + LABEL_BYTES + 2 * 4)

    @property
    def _start_bytes(self) -> int:
        """A start's arcs and its reach."""
        return self._band * 2 * self._real.itemsize + 4

    def _cut_chunk(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        device, count = self._device, len(tours)
        tours = device.upload("tours", tours, np.int32)
        weights = device.upload("weights", weights, np.float64)
        prices = device.upload("prices", prices, np.float64)
        while True:
            labels, extent = self._label(tours, weights, prices)
            longest_route, most_routes = device.download("extent", extent).tolist()
            if longest_route <= self._band:
                break
            self._band = min(self._orders, 2 ** math.ceil(math.log2(longest_route)))
        width = self._orders + most_routes - 1
        rows = device.zeros("rows", (count, width), np.int32)
        device.launch("write_rows", count, self._orders, tours, labels, rows, width)
        return device.download("rows", rows)

    def _label(
        self, tours: DeviceArray, weights: DeviceArray, prices: DeviceArray
    ) -> tuple[DeviceArray, DeviceArray]:
        """Find the best cut of every prefix, from routes that fit the band."""
        device, orders, count = self._device, self._orders, len(tours)
        labels = device.zeros("labels", (count, orders + 1, LABEL_BYTES), np.uint8)
        extent = device.zeros("extent", (2,), np.int32)
        step = max(1, (device.budget // count - self._tour_bytes) // self._start_bytes)
        for begin in range(0, orders, step):
            starts = min(step, orders - begin)
            slab = np.array([(count, begin, starts, self._band)], SLAB)
            arcs = device.empty("arcs", (self._band, count, starts, 2), self._real)
            reach = device.empty("reach", (count, starts), np.int32)
            blocks = math.ceil(count * starts / THREADS["price_routes"])
            device.launch(
                "price_routes", blocks, *self._tables, slab, tours, weights, arcs, reach, extent
            )
            device.launch("choose_routes", count, orders, slab, prices, arcs, reach, labels, extent)
        return labels, extent
