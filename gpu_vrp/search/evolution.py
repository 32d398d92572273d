"""ST-VNSGA's generations."""

import numpy as np

from gpu_vrp.arrays import Ints
from gpu_vrp.encoding import stack
from gpu_vrp.search import recombination
from gpu_vrp.search.archive import Archive
from gpu_vrp.search.context import Context
from gpu_vrp.search.offspring import batch_size, newcomers, screen_offspring
from gpu_vrp.search.population import NOBODY, Population, join, score
from gpu_vrp.search.ranking import fittest_of_each, survivors, vns_fitness
from gpu_vrp.search.seeding import first_population
from gpu_vrp.search.walkers import Stroll, Walkers


class Evolution:
    def __init__(self, context: Context, archive: Archive, given: list[Ints]):
        """Make the first population. `given` holds the rows of a warm start."""
        self.context, self.archive = context, archive
        settings = context.settings
        self._rng = np.random.default_rng(settings.seed)
        recombines = settings.recombination and settings.algorithm != "st-nsga2"
        recombines &= context.orders <= recombination.LARGEST
        self._recombiner = recombination.Recombiner(context) if recombines else None
        self._screened = 0

        self.population = self._offspring = NOBODY
        self._admit(first_population(context, self._rng))
        if given:
            rows = stack(given)
            complete = rows[np.count_nonzero(rows, axis=1) == context.orders]
            self._admit(score(context.judge, complete) if len(complete) else NOBODY)
            menders = Walkers(context, self.population, None)
            self._admit(self._vns_picks(menders, menders.repair(rows, self._rng)))
        pool = self._recombiner.pool if self._recombiner else None
        self._walkers = Walkers(context, self.population, pool)

    @property
    def evaluations(self) -> int:
        return self._screened + self._walkers.shakes

    def step(self) -> None:
        """One generation. The batch and VNS run side by side, so VNS sees offspring one late."""
        context, archive, rng = self.context, self.archive, self._rng
        assembled = self._recombiner.advance(archive.front, rng) if self._recombiner else NOBODY
        batch = screen_offspring(context, self.population, archive.best, rng)
        improved = NOBODY
        if context.settings.algorithm != "st-nsga2":
            strolls = self._walkers.set_out(archive, self._offspring, rng)
            improved = self._vns_picks(self._walkers, strolls)
        self._offspring = newcomers(join([job.result() for job in batch]), self.population)
        self._screened += batch_size(context)
        context.crew.run("selection", self._admit, join([self._offspring, improved, assembled]))

    def finish(self) -> None:
        if self._recombiner:
            self.archive.add(self._recombiner.finish())

    def _admit(self, found: Population) -> None:
        self.archive.add(found)
        everyone = join([self.population, found])
        self.population = survivors(everyone, self.context.settings.population)

    def _vns_picks(self, walkers: Walkers, strolls: list[Stroll]) -> Population:
        """Eq. 24 picks one of each stroll's results for the population. The archive sees all."""
        results = [walkers.results(stroll) for stroll in strolls]
        found = score(self.context.judge, stack(results))
        fitness = vns_fitness(found, self.archive.front)
        self.archive.add(found)
        return found[fittest_of_each(fitness, [len(rows) for rows in results])]
