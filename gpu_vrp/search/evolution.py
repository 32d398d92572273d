"""ST-VNSGA's generations."""

import math
from concurrent.futures import Future
from functools import partial

import numpy as np

from gpu_vrp.backends.genetics import Setup
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.backends.selection import genetics_of
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import served_orders, stack
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.genetic.offspring import batch_size, elite_parents, mutants_in_batch, newcomers
from gpu_vrp.search.genetic.picking import fittest_of_each, vns_fitness
from gpu_vrp.search.recombination import enumeration, recombiner
from gpu_vrp.search.start.seeding import first_population
from gpu_vrp.search.vns.trajectories import Iteration, Trajectories
from gpu_vrp.search.weights import slopes


class Evolution:
    """The backend and VNS work side by side. Each gets the other's plans a generation later."""

    def __init__(self, context: Context, archive: Archive, given: list[Ints]):
        """Make the first population. `given` holds the rows of a warm start."""
        self.context, self.archive = context, archive
        settings, neighbours = context.settings, context.neighbours
        self._rng = np.random.default_rng(settings.seed)
        recombines = settings.recombination and settings.algorithm != "st-nsga2"
        recombines &= recombiner.is_worthwhile(context)
        self._recombiner = recombiner.Recombiner(context) if recombines else None
        self._mutants, self._bred = mutants_in_batch(settings, context.backend), 0
        self._crossed = batch_size(settings, context.backend) - self._mutants
        self._breeding: Future[Population] | None = None
        self._iterations: list[Iteration] = []

        first = first_population(context, self._rng)
        archive.add(first)
        if given:
            first = join([first, self._start_from(stack(given), first)])
        pool = self._recombiner.pool if self._recombiner else None
        self._trajectories = Trajectories(context, first, pool)
        in_parts = partial(context.thread_pool.map, "offspring")
        lists, alarm = (neighbours.before, neighbours.related), context.clock.alarm
        setup = Setup(settings.population, *lists, context.exact, alarm, in_parts)
        self._jobs = jobs = genetics_of(context.backend, setup)
        self._population = jobs.survivors([jobs.hold(first)], settings.population)
        self._immigrants = EMPTY

    @property
    def evaluations(self) -> int:
        return self._bred + self._trajectories.shakes

    def step(self) -> None:
        """Start a generation's jobs, and take in the last one's plans while they run."""
        context, archive, rng = self.context, self.archive, self._rng
        elite, results = self._await_jobs()
        assembled = self._recombiner.advance(archive.best, rng) if self._recombiner else EMPTY
        breeding = self._breed, self._immigrants, archive.best, elite, rng.spawn(1)[0]
        on_device = context.backend.on_device
        self._breeding = context.thread_pool.submit("offspring", *breeding, on_device=on_device)
        self._bred += self._crossed + self._mutants
        if context.settings.algorithm != "st-nsga2":
            self._iterations = self._trajectories.advance(archive, elite, rng)
        picks = context.thread_pool.run("selection", self._take_in, [elite, assembled], results)
        self._immigrants = join([assembled, picks])

    def _breed(
        self, immigrants: Population, front: Population, elite: Population, rng: np.random.Generator
    ) -> Population:
        """The backend's generation. Only the immigrants go to it, and only the elite comes back."""
        jobs, size = self._jobs, self.context.settings.population
        crossing, mutating = rng.integers(2**63, size=2).tolist()
        born = [jobs.offspring(self._population, self._crossed, slopes(front), crossing)]
        if self._mutants and not front.violation.any():
            parents, weights = elite_parents(front, elite, self.context.tables, rng)
            each = math.ceil(self._mutants / ROUNDS / len(parents))
            born.append(jobs.mutants(parents, weights, each, mutating))
        self._population = jobs.survivors([self._population, *born, jobs.hold(immigrants)], size)
        return newcomers(jobs.fetch(jobs.survivors(born, self.archive.capacity)), front)

    def finish(self) -> None:
        elite, results = self._await_jobs()
        self._take_in([elite], results)
        if self._recombiner:
            self.archive.add(self._recombiner.finish())
        is_tiny = self.context.orders <= enumeration.LARGEST
        if is_tiny and self.context.clock.ending != "interrupted":
            self.archive.add(enumeration.exact_front(self.context.exact))

    def _start_from(self, rows: Ints, first: Population) -> Population:
        context = self.context
        complete = rows[(served_orders(rows, context.orders) | context.optional).all(axis=1)]
        given = score(context.exact, complete) if len(complete) else EMPTY
        repairs = Trajectories(context, first, None)
        repaired = [repairs.results(iteration) for iteration in repairs.repair(rows, self._rng)]
        return join([given, self._take_in([given], repaired)])

    def _await_jobs(self) -> tuple[Population, list[Ints]]:
        """The last generation's elite, and the rows that each of its iterations found."""
        elite = self.context.thread_pool.result(self._breeding) if self._breeding else EMPTY
        return elite, [self._trajectories.results(iteration) for iteration in self._iterations]

    def _take_in(self, found: list[Population], results: list[Ints]) -> Population:
        """The archive sees all. Eq. 24 picks one of each iteration's results for the population."""
        improved = score(self.context.exact, stack(results)) if results else EMPTY
        fitness = vns_fitness(improved, self.archive.front)
        self.archive.add(join([*found, improved]))
        return improved[fittest_of_each(fitness, [len(rows) for rows in results])]
