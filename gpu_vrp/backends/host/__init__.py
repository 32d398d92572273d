"""The batch jobs on the CPU, for `numba` and `numpy`. Each splits and scores in its own way."""

from collections.abc import Sequence

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import SCREENED_FROM, Genetics, Slopes
from gpu_vrp.backends.host.mutants import as_elite, merge, mutate
from gpu_vrp.backends.host.ranking import fittest
from gpu_vrp.backends.host.variation import Parents, as_parents, breed
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.arrays import Floats, Ints, Records
from gpu_vrp.model.rows import stack

STOPS_A_PART = 100_000  # of the children that one thread makes at a time
FEWEST_CHILDREN = 16  # of a part, which fill the lanes of split
MUTANTS_A_PART = 8


class HostGenetics(Genetics[Population]):
    def hold(self, plans: Population) -> Population:
        return plans

    def fetch(self, plans: Population) -> Population:
        return plans

    def offspring(self, parents: Population, count: int, slopes: Slopes, key: int) -> Population:
        setup, at_once = self.setup, max(STOPS_A_PART // self.backend.orders, FEWEST_CHILDREN)
        children: Ints = np.arange(count)
        mates = as_parents(parents, self.backend.tables)

        def screen(part: Ints) -> Population:
            scored = self._make(mates, part, slopes, key, self.backend)
            return Population(np.zeros((len(scored), 0), np.int32), *scored.scores)

        def keep(part: Ints) -> Population:
            return self._make(mates, part, slopes, key, setup.exact)

        if count > SCREENED_FROM * setup.population:
            screened = join(setup.map(screen, _parts(children, at_once)))
            children = fittest(*screened.scores)[: setup.population]
        return join(setup.map(keep, _parts(children, at_once)))

    def mutants(self, parents: Population, weights: Floats, count: int, key: int) -> Population:
        rows = list(parents.rows)
        for numbers in np.arange(ROUNDS * len(rows) * count).reshape(ROUNDS, len(rows), count):
            rows = [
                self._improve(*parent, key) for parent in zip(rows, weights, numbers, strict=True)
            ]
        return score(self.setup.exact, stack(rows))

    def survivors(self, groups: Sequence[Population], count: int) -> Population:
        everyone = join(groups)
        return everyone[fittest(*everyone.scores)[:count]]

    def _improve(self, row: Ints, weight: float, mutants: Ints, key: int) -> Ints:
        setup, tables = self.setup, self.backend.tables
        parent = as_elite(row, weight, tables)

        def gains(part: Ints) -> Records:
            return mutate(parent, part[:0] if setup.alarm[0] else part, tables, setup.related, key)

        return merge(parent, np.concatenate(setup.map(gains, _parts(mutants, MUTANTS_A_PART))))

    def _make(
        self, parents: Parents, children: Ints, slopes: Slopes, key: int, scorer: Backend
    ) -> Population:
        if self.setup.alarm[0]:
            return EMPTY
        tours, weights = breed(parents, children, slopes, self.setup.before, key)
        return score(scorer, self.backend.split(tours, weights, self.spare))


def _parts(numbers: Ints, size: int) -> list[Ints]:
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]
