"""A problem's tables on the card."""

from typing import Any

import numpy as np

from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.model.arrays import Records
from gpu_vrp.model.tables import Tables


class Resident:
    """The tables, grouped as the kernels take them."""

    def __init__(self, device: Device, tables: Tables):
        def upload(records: Records) -> DeviceArray:
            return device.resident(records.view(np.float64).reshape(len(records), -1))

        self.host, self.orders = tables, len(tables.nodes) - 1
        self.nodes = upload(tables.nodes)
        distance = device.resident(tables.distance)
        travel = distance if tables.travel is tables.distance else device.resident(tables.travel)
        self.arguments: tuple[Any, ...]  # the rules or the types, and then the network
        self.network: tuple[Any, ...]
        if tables.types is None:
            self.network = self.nodes, distance, travel, self.orders
            self.arguments = np.array([tables.rules]), *self.network
        else:
            self.types = upload(tables.types)
            self.network = self.nodes, distance, travel, distance.shape[1], self.orders
            self.arguments = self.types, len(tables.types), *self.network
