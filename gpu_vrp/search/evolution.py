"""ST-VNSGA's generations."""

from concurrent.futures import Future

import numpy as np

from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import served_orders, stack
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.genetic.offspring import batch_size, breed_offspring, newcomers
from gpu_vrp.search.genetic.population import EMPTY, Population, join, score
from gpu_vrp.search.genetic.ranking import fittest_of_each, survivors, vns_fitness
from gpu_vrp.search.recombination import enumeration, recombiner
from gpu_vrp.search.start.seeding import first_population
from gpu_vrp.search.vns.trajectories import Iteration, Trajectories


class Evolution:
    def __init__(self, context: Context, archive: Archive, given: list[Ints]):
        """Make the first population. `given` holds the rows of a warm start."""
        self.context, self.archive = context, archive
        settings = context.settings
        self._rng = np.random.default_rng(settings.seed)
        recombines = settings.recombination and settings.algorithm != "st-nsga2"
        recombines &= recombiner.is_worthwhile(context)
        self._recombiner = recombiner.Recombiner(context) if recombines else None
        self._bred = 0
        self._batch: list[Future[Population]] = []
        self._iterations: list[Iteration] = []

        self.population = EMPTY
        self._select(first_population(context, self._rng), [])
        if given:
            self._start_from(stack(given))
        pool = self._recombiner.pool if self._recombiner else None
        self._trajectories = Trajectories(context, self.population, pool)

    @property
    def evaluations(self) -> int:
        return self._bred + self._trajectories.shakes

    def step(self) -> None:
        """One generation. Other threads breed and run VNS while this one selects from the last."""
        context, archive, rng = self.context, self.archive, self._rng
        offspring, results = self._await_jobs()
        assembled = self._recombiner.advance(archive.front, rng) if self._recombiner else EMPTY
        self._batch = breed_offspring(context, self.population, archive.best, rng)
        self._bred += batch_size(context.settings, context.backend)
        if context.settings.algorithm != "st-nsga2":
            self._iterations = self._trajectories.advance(archive, offspring, rng)
        context.thread_pool.run("selection", self._select, join([offspring, assembled]), results)

    def finish(self) -> None:
        self._select(*self._await_jobs())
        if self._recombiner:
            self.archive.add(self._recombiner.finish())
        is_tiny = self.context.orders <= enumeration.LARGEST
        if is_tiny and self.context.clock.ending != "interrupted":
            self.archive.add(enumeration.exact_front(self.context.exact))

    def _start_from(self, rows: Ints) -> None:
        complete = rows[
            (served_orders(rows, self.context.orders) | self.context.optional).all(axis=1)
        ]
        repairs = Trajectories(self.context, self.population, None)
        repaired = [repairs.results(iteration) for iteration in repairs.repair(rows, self._rng)]
        self._select(score(self.context.exact, complete) if len(complete) else EMPTY, repaired)

    def _await_jobs(self) -> tuple[Population, list[Ints]]:
        """The last generation's offspring, and the rows that each of its iterations found."""
        offspring = newcomers(join([job.result() for job in self._batch]), self.population)
        return offspring, [self._trajectories.results(iteration) for iteration in self._iterations]

    def _select(self, found: Population, results: list[Ints]) -> None:
        """Eq. 24 picks one of each iteration's results for the population. The archive sees all."""
        improved = score(self.context.exact, stack(results)) if results else EMPTY
        fitness = vns_fitness(improved, self.archive.front)
        picks = improved[fittest_of_each(fitness, [len(rows) for rows in results])]
        self.archive.add(join([found, improved]))
        everyone = join([self.population, found, picks])
        self.population = survivors(everyone, self.context.settings.population)
