"""The host's side of kernels/mutate.cu and kernels/merge.cu."""

import numpy as np

from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.backends.cuda.program import MUTANT_ROUND, ROUTES, Program
from gpu_vrp.backends.cuda.survival import HeldPlans, new_plans
from gpu_vrp.backends.genetics import Setup
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.model.arrays import Floats


class Mutation:
    """Make it and use it in the device's turn."""

    def __init__(self, backend: CudaBackend, setup: Setup):
        self._device, self._tables, self._alarm = backend.device, backend.resident, setup.alarm
        self._annealer = backend.queued("mutate", screens=True)
        self._kernels = self._device.load(Program("merge", backend.tables.types is not None))
        self._related = self._device.keep(setup.related, np.uint32)

    def improve(self, plans: HeldPlans, weights: Floats, count: int, key: int) -> HeldPlans:
        """With `count` mutants for each plan and round. The alarm ends it after a whole round."""
        device, tables, related = self._device, self._tables, self._related
        cupy, (parents, width) = device.cupy, plans.rows.shape
        weights = device.keep(weights, np.float64)
        route_of = cupy.empty((parents, tables.orders + 1), np.int32)
        idle = cupy.empty((parents, tables.kinds), np.int32)
        results = cupy.empty((parents, count, ROUTES.itemsize), np.uint8)
        deltas = cupy.empty((parents, count), np.float32)

        def for_each_parent(kernel: str, *arguments: object) -> None:
            device.launch(self._kernels[kernel], parents, *tables.arguments, *arguments)

        for first in range(0, ROUNDS * deltas.size, deltas.size):
            for_each_parent("read_parents", plans.rows, width, route_of, idle)
            this_round = np.array([(key, first, count, width, related.shape[1])], MUTANT_ROUND)
            given = this_round, plans.rows, weights, route_of, idle, related
            if not self._annealer.run(deltas.size, *given, results, deltas, alarm=self._alarm):
                break
            gains = parents, count, results, deltas, cupy.argsort(deltas)
            fates = cupy.full((parents, width + tables.orders + 1), 0, np.uint8)
            merged = new_plans(device, parents, width)
            for_each_parent("merge_gains", *gains, fates, idle, plans.rows, width, *merged)
            plans = merged
        return plans
