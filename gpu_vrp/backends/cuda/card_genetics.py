"""A generation's batch jobs on the card, where the population stays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.backends.cuda.device import DeviceArray
from gpu_vrp.backends.cuda.mutant_rounds import Mutation
from gpu_vrp.backends.cuda.program import BREEDING
from gpu_vrp.backends.cuda.survival import HeldPlans, Ranking, new_plans
from gpu_vrp.backends.genetics import SCREENED_FROM, Genetics, Setup, Slopes
from gpu_vrp.backends.population import EMPTY, SAME, Population
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.rows import stack, trim
from gpu_vrp.model.tables import as_fleet

SAME_IN_FLOAT32 = 2.0**-21  # relative: sums of the same routes in another order


class CudaGenetics(Genetics[HeldPlans]):
    def __init__(self, backend: CudaBackend, setup: Setup):
        super().__init__(backend, setup)
        self._backend, self._device, self._widest = backend, backend.device, backend.resident.widest
        self._reload = as_fleet(backend.tables).types["max_trips"].max() > 1
        self._same = SAME_IN_FLOAT32 if backend.uses_float32 else SAME
        with self._device.turn():
            self._breeder = backend.queued("breed")
            self._screener = backend.queued("breed", screens=True)
            self._ranking = Ranking(self._device)
            self._before = self._device.keep(setup.before, np.uint32)
            self._nobody = new_plans(self._device, 0, 1)

    def hold(self, plans: Population) -> HeldPlans:
        if not len(plans):
            return self._nobody
        scores = np.array([plans.loss, plans.cost, plans.violation])
        with self._device.turn():
            return HeldPlans(self._device.keep(plans.rows, np.int32), self._device.keep(scores))

    def fetch(self, plans: HeldPlans) -> Population:
        if not len(plans.rows):
            return EMPTY
        with self._device.turn():
            rows = self._device.bring_back(plans.rows)
            loss, cost, violation = self._device.bring_back(plans.scores)
        return Population(trim(rows), np.column_stack([cost, loss]), violation)

    def offspring(self, parents: HeldPlans, count: int, slopes: Slopes, key: int) -> HeldPlans:
        device, cupy, setup = self._device, self._device.cupy, self.setup
        sizes = *parents.rows.shape, len(slopes.weights), setup.before.shape[1]

        def breed(numbers: DeviceArray, children: HeldPlans) -> bool:
            is_kept = len(children.rows) > 0
            breeding = np.array([(key, *sizes, self._reload, self.spare, is_kept)], BREEDING)
            kernel = self._breeder if is_kept else self._screener
            return kernel.run(
                len(numbers), breeding, *mating, numbers, *children, alarm=setup.alarm
            )

        with device.turn():
            cost = parents.scores[1]
            by_cost = cupy.argsort(cost)
            tables = device.upload("slopes", np.array(slopes), np.float64), self._before
            mating = parents.rows, cost, by_cost, cupy.argsort(by_cost), *tables
            numbers = cupy.arange(count, dtype=np.int64)
            if count > SCREENED_FROM * setup.population:
                screened = HeldPlans(self._nobody.rows, cupy.empty((3, count), np.float64))
                if not breed(numbers, screened):
                    return self._nobody
                numbers = self._ranking.fittest(screened.scores, setup.population, self._same)
            children = new_plans(device, len(numbers), self._widest)
            return children if breed(numbers, children) else self._nobody

    def mutants(self, parents: Population, weights: Floats, count: int, key: int) -> HeldPlans:
        # As wide as any plan can become, with a 0 behind its last route.
        rows = stack([trim(parents.rows), np.zeros((0, self._widest), np.int32)])
        plans = self.hold(Population(np.pad(rows, ((0, 0), (0, 1))), *parents.scores))
        with self._device.turn():
            return self._mutation.improve(plans, weights, count, key)

    @cached_property
    def _mutation(self) -> Mutation:
        return Mutation(self._backend, self.setup)

    def survivors(self, groups: Sequence[HeldPlans], count: int) -> HeldPlans:
        groups = [group for group in groups if len(group.rows)]
        if not groups:
            return self._nobody
        with self._device.turn():
            scores = self._device.cupy.concatenate([group.scores for group in groups], axis=1)
            return self._ranking.take(groups, self._ranking.fittest(scores, count, SAME))
