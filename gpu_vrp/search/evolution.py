"""ST-VNSGA's generations."""

from concurrent.futures import Future

import numpy as np

from gpu_vrp.arrays import Ints
from gpu_vrp.encoding import stack
from gpu_vrp.search import enumeration, recombination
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
        self._batch: list[Future[Population]] = []
        self._strolls: list[Stroll] = []

        self.population = NOBODY
        self._select(first_population(context, self._rng), [])
        if given:
            self._start_from(stack(given))
        pool = self._recombiner.pool if self._recombiner else None
        self._walkers = Walkers(context, self.population, pool)

    @property
    def evaluations(self) -> int:
        return self._screened + self._walkers.shakes

    def step(self) -> None:
        """One generation. The crew breeds and walks while this thread selects from the last one."""
        context, archive, rng = self.context, self.archive, self._rng
        offspring, results = self._await_jobs()
        assembled = self._recombiner.advance(archive.front, rng) if self._recombiner else NOBODY
        self._batch = screen_offspring(context, self.population, archive.best, rng)
        self._screened += batch_size(context.settings, context.screen)
        if context.settings.algorithm != "st-nsga2":
            self._strolls = self._walkers.set_out(archive, offspring, rng)
        context.crew.run("selection", self._select, join([offspring, assembled]), results)

    def finish(self) -> None:
        self._select(*self._await_jobs())
        if self._recombiner:
            self.archive.add(self._recombiner.finish())
        if self.context.orders <= enumeration.LARGEST:
            self.archive.add(score(self.context.judge, enumeration.every_plan(self.context.orders)))

    def _start_from(self, rows: Ints) -> None:
        complete = rows[np.count_nonzero(rows, axis=1) == self.context.orders]
        menders = Walkers(self.context, self.population, None)
        mended = [menders.results(stroll) for stroll in menders.repair(rows, self._rng)]
        self._select(score(self.context.judge, complete) if len(complete) else NOBODY, mended)

    def _await_jobs(self) -> tuple[Population, list[Ints]]:
        """The last generation's offspring, and the rows that each of its strolls found."""
        offspring = newcomers(join([job.result() for job in self._batch]), self.population)
        return offspring, [self._walkers.results(stroll) for stroll in self._strolls]

    def _select(self, found: Population, results: list[Ints]) -> None:
        """Eq. 24 picks one of each stroll's results for the population. The archive sees all."""
        improved = score(self.context.judge, stack(results)) if results else NOBODY
        fitness = vns_fitness(improved, self.archive.front)
        picks = improved[fittest_of_each(fitness, [len(rows) for rows in results])]
        self.archive.add(join([found, improved]))
        everyone = join([self.population, found, picks])
        self.population = survivors(everyone, self.context.settings.population)
