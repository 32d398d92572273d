"""A problem's tables on the card."""

from typing import Any

import numpy as np

from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.backends.cuda.program import SHAPE, in_float32
from gpu_vrp.model.arrays import Records
from gpu_vrp.model.straight_lines import Roads, StraightLines
from gpu_vrp.model.tables import Tables


class Resident:
    """`arguments` are the kernels' TABLE_PARAMETERS."""

    def __init__(self, device: Device, tables: Tables, dtype: type = np.float64):
        def narrowed(records: Records) -> Records:
            return records.astype(in_float32(records.dtype)) if dtype is np.float32 else records

        def upload(records: Records) -> DeviceArray:
            return device.keep(narrowed(records).view(np.uint8).reshape(len(records), -1))

        def upload_roads(roads: Roads) -> DeviceArray:
            if not isinstance(roads, StraightLines):
                return device.keep(roads, dtype)
            origin = roads.points[0] if dtype is np.float32 else 0  # keeps more of their digits
            return device.keep(roads.points - origin, dtype)

        types = np.array([tables.rules]) if tables.types is None else tables.types
        distance = upload_roads(tables.distance)
        travel = distance if tables.travel is tables.distance else upload_roads(tables.travel)
        self.shape = narrowed(_shape_of(tables))
        self.orders, self.kinds, self.widest = self.shape[["orders", "kinds", "widest"]][0].item()
        self.arguments: tuple[Any, ...] = (
            *(self.shape, narrowed(types[:1])),
            *(upload(types), upload(tables.nodes), distance, travel),
        )


def _shape_of(tables: Tables) -> Records:
    shape, roads, orders = np.zeros(1, SHAPE), tables.distance, len(tables.nodes) - 1
    # At worst each order has a route of its own, a 0 behind it and, in a fleet, a mark before it.
    kinds, columns = (1, 2) if tables.types is None else (len(tables.types), 3)
    shape[["orders", "kinds", "widest"]] = orders, kinds, columns * orders - 1
    shape["places"] = roads.shape[1]
    if isinstance(roads, StraightLines):
        shape[["straight", "geographic"]] = True, roads.geographic
        shape[["factor", "shift"]] = roads.factor, roads.shift
    return shape
