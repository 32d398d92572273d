"""The batch jobs on the CPU, for `numba` and `numpy`. Each splits and scores in its own way."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import SCREENED_FROM, Genetics, Slopes
from gpu_vrp.backends.host.mutants import as_elite, merge, mutate
from gpu_vrp.backends.host.ranking import fittest
from gpu_vrp.backends.host.variation import as_parents, breed
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.arrays import Floats, Ints, Records
from gpu_vrp.model.rows import stack, trim

STOPS_A_PART = 100_000  # of the children that one thread makes at a time
FEWEST_CHILDREN = 16  # of a part, which fill the lanes of split
MUTANTS_A_PART = 8
# Where the fleet binds, a few children of a wide batch spare the others a search for its price.
PILOT, PILOT_FROM = 128, 8192


class HostGenetics(Genetics[Population]):
    def hold(self, plans: Population) -> Population:
        return plans

    def fetch(self, plans: Population) -> Population:
        return plans

    def offspring(self, parents: Population, count: int, slopes: Slopes, key: int) -> Population:
        setup, at_once = self.setup, max(STOPS_A_PART // self.backend.orders, FEWEST_CHILDREN)
        children: Ints = np.arange(count)
        bred = partial(breed, as_parents(parents, self.backend.tables), slopes, setup.before, key)
        price_at = self._first_prices(*bred(children[:PILOT])) if count >= PILOT_FROM else _no_price

        def make(scorer: Backend, part: Ints) -> Population:
            if setup.alarm[0]:
                return EMPTY
            tours, weights = bred(part)
            return score(scorer, self.backend.split(tours, weights, self.spare, price_at(weights)))

        def screen(part: Ints) -> Population:
            scored = make(self.backend, part)
            return Population(np.zeros((len(scored), 0), np.int32), *scored.scores)

        if count > SCREENED_FROM * setup.population:
            screened = join(setup.map(screen, _parts(children, at_once)))
            children = fittest(*screened.scores, setup.population)
        return join(setup.map(partial(make, setup.exact), _parts(children, at_once)))

    def mutants(self, parents: Population, weights: Floats, count: int, key: int) -> Population:
        rows = list(parents.rows)
        for numbers in np.arange(ROUNDS * len(rows) * count).reshape(ROUNDS, len(rows), count):
            rows = [
                self._improve(*parent, key) for parent in zip(rows, weights, numbers, strict=True)
            ]
        return score(self.setup.exact, stack(rows))

    def survivors(self, groups: Sequence[Population], count: int) -> Population:
        objectives = np.concatenate([group.objectives for group in groups])
        violation = np.concatenate([group.violation for group in groups])
        chosen = fittest(objectives, violation, count)
        rows = _gather([group.rows for group in groups], chosen)
        return Population(rows, objectives.take(chosen, axis=0), violation[chosen])

    def _improve(self, row: Ints, weight: float, mutants: Ints, key: int) -> Ints:
        setup, tables = self.setup, self.backend.tables
        parent = as_elite(row, weight, tables)

        def gains(part: Ints) -> Records:
            return mutate(parent, part[:0] if setup.alarm[0] else part, tables, setup.related, key)

        return merge(parent, np.concatenate(setup.map(gains, _parts(mutants, MUTANTS_A_PART))))

    def _first_prices(self, tours: Ints, weights: Floats) -> Callable[[Floats], Floats]:
        """By weight, a price on vehicles that keeps nearly all such tours within the fleet."""
        order = np.argsort(weights, kind="stable")
        prices = self.backend.vehicle_prices(tours[order], weights[order], self.spare)
        return lambda at: np.interp(at, weights[order], np.maximum.accumulate(prices))


def _gather(groups: Sequence[Ints], chosen: Ints) -> Ints:
    """stack(groups)[chosen]. Rows are large, so each is copied once, by way of the cache."""
    rows, first = np.zeros((len(chosen), max(group.shape[1] for group in groups)), np.int32), 0
    for group in groups:
        own = np.flatnonzero((first <= chosen) & (chosen < first + len(group)))
        for places in _parts(own, STOPS_A_PART // group.shape[1] + 1):
            rows[places, : group.shape[1]] = group.take(chosen[places] - first, axis=0)
        first += len(group)
    return trim(rows)


def _no_price(weights: Floats) -> Floats:
    return np.zeros_like(weights)


def _parts(numbers: Ints, size: int) -> list[Ints]:
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]
