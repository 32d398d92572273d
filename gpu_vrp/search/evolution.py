"""ST-VNSGA's generations."""

from concurrent.futures import Future

import numpy as np

from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import served_orders, stack
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.archive import Archive
from gpu_vrp.search.genetic.offspring import Breeder
from gpu_vrp.search.genetic.picking import fittest_of_each, vns_fitness
from gpu_vrp.search.recombination import enumeration, recombiner
from gpu_vrp.search.start.seeding import first_population
from gpu_vrp.search.vns.trajectories import Iteration, Trajectories


class Evolution:
    """The backend and VNS work side by side. Each gets the other's plans a generation later."""

    def __init__(self, context: Context, archive: Archive, given: list[Ints]):
        """Make the first population. `given` holds the rows of a warm start."""
        self.context, self.archive = context, archive
        self._rng = np.random.default_rng(context.settings.seed)
        self._improves = context.settings.algorithm != "st-nsga2"
        recombines = self._improves and context.settings.recombination
        recombines &= recombiner.is_worthwhile(context)
        self._recombiner = recombiner.Recombiner(context) if recombines else None
        self._breeding: Future[Population] | None = None
        self._iterations: list[Iteration] = []
        self._immigrants = EMPTY

        first = first_population(context, self._rng)
        archive.add(first)
        if given:
            first = join([first, self._start_from(stack(given), first)])
        pool = self._recombiner.pool if self._recombiner else None
        self._trajectories = Trajectories(context, first, pool)
        self._breeder = Breeder(context, first, archive.capacity)

    @property
    def evaluations(self) -> int:
        return self._breeder.bred + self._trajectories.shakes

    def step(self) -> None:
        """Start a generation's jobs, and take in the last one's plans while they run."""
        archive, rng, run = self.archive, self._rng, self.context.thread_pool.run
        elite, improved = self._await_jobs()
        assembled = self._recombiner.advance(archive.best, rng) if self._recombiner else EMPTY
        self._breeding = self._breeder.start(self._immigrants, archive.best, elite, rng)
        if self._improves:
            self._iterations = self._trajectories.advance(archive, elite, rng)
        picks = run("selection", self._take_in, [elite, assembled], improved)
        self._immigrants = join([assembled, picks])

    def finish(self) -> None:
        elite, improved = self._await_jobs()
        self._take_in([elite], improved)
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
