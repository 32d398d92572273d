"""The host's side of kernels/queue.cuh."""

from typing import Any

import numpy as np

from gpu_vrp.backends.cuda.device import Device
from gpu_vrp.backends.cuda.program import JOB, WARP, Program
from gpu_vrp.backends.cuda.resident import Resident
from gpu_vrp.model.arrays import Bools

# Of a multiprocessor's clock, which a block may work for in one launch: 0.07 s at 1 GHz. Blocks
# that do not fit on the card together take turns, in at most four waves.
CYCLES = 2**26
OCCUPANCY = 0.5  # of the card's threads. Registers and shared memory allow hardly more
HEADER = 2  # the ints of a Queue, of which the last counts the interruptions
NO_ALARM = np.zeros(1, bool)


class QueuedKernel:
    """A kernel whose blocks work off a queue, on one problem's tables."""

    def __init__(self, device: Device, program: Program, tables: Resident):
        kernels = device.load(program)
        self._device, self._kernel, self._tables = device, kernels[program.job], tables
        size = device.empty("workspace size", (1,), np.int64)
        device.launch(kernels["measure"], 1, tables.shape, size)
        self._workspace_bytes = int(device.download("workspace size", size)[0])

    def run(self, items: int, *arguments: Any, alarm: Bools = NO_ALARM) -> bool:
        """Launch until all items are done or the alarm is set, and tell whether they are done."""
        device, size = self._device, self._workspace_bytes
        most = min(items, int(OCCUPANCY * device.threads) // WARP)
        workspaces = device.within_budget(
            size, lambda fit: device.empty("workspaces", (min(fit, most), size), np.uint8)
        )
        queue = device.empty("queue", (HEADER + len(workspaces),), np.int32)
        queue.fill(0)
        job, interruptions = np.array([(items, size, CYCLES)], JOB), 0
        given = job, queue, workspaces, *self._tables.arguments, *arguments
        while not alarm[0]:
            device.launch(self._kernel, len(workspaces), *given)
            before, interruptions = interruptions, device.download("queue", queue[:HEADER])[-1]
            if interruptions == before:
                return True
        return False
