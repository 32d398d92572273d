"""The genetic algorithm's generation, as batch jobs of the backend."""

import math
from concurrent.futures import Future
from functools import partial

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import Setup, mutants_among
from gpu_vrp.backends.host.ranking import copies
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.backends.population import Population, join
from gpu_vrp.backends.selection import genetics_of
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.context import Context
from gpu_vrp.search.weights import front_weight, slopes, trajectory_ratios
from gpu_vrp.settings import SearchSettings

JITTER = 0.25  # of a weight, so that mutants fill the front between the trajectories


class Breeder:
    """The backend keeps the population. Only immigrants go to it, and only the elite returns."""

    def __init__(self, context: Context, first: Population, most_elite: int):
        self._context, self._most_elite, self.bred = context, most_elite, 0
        settings, neighbours = context.settings, context.neighbours
        self._mutants = mutants_in_batch(settings, context.backend)
        self._crossed = batch_size(settings, context.backend) - self._mutants
        in_parts = partial(context.thread_pool.map, "offspring")
        lists, alarm = (neighbours.before, neighbours.related), context.clock.alarm
        setup = Setup(settings.population, *lists, context.exact, alarm, in_parts)
        self._jobs = jobs = genetics_of(context.backend, setup)
        self._population = jobs.survivors([jobs.hold(first)], settings.population)

    def start(
        self, immigrants: Population, front: Population, elite: Population, rng: np.random.Generator
    ) -> Future[Population]:
        """A generation, which gives its elite. `elite` is the last one's."""
        self.bred += self._crossed + self._mutants
        job = self._generation, immigrants, front, elite, rng.spawn(1)[0]
        on_device = self._context.backend.on_device
        return self._context.thread_pool.submit("offspring", *job, on_device=on_device)

    def _generation(
        self, immigrants: Population, front: Population, elite: Population, rng: np.random.Generator
    ) -> Population:
        jobs, size = self._jobs, self._context.settings.population
        crossing, mutating = rng.integers(2**63, size=2).tolist()
        born = [jobs.offspring(self._population, self._crossed, slopes(front), crossing)]
        if self._mutants and not front.violation.any():
            parents, weights = elite_parents(front, elite, self._context.tables, rng)
            each = math.ceil(self._mutants / ROUNDS / len(parents))
            born.append(jobs.mutants(parents, weights, each, mutating))
        self._population = jobs.survivors([self._population, *born, jobs.hold(immigrants)], size)
        return newcomers(jobs.fetch(jobs.survivors(born, self._most_elite)), front)


def batch_size(settings: SearchSettings, backend: Backend) -> int:
    return settings.batch or backend.default_batch(settings)


def mutants_in_batch(settings: SearchSettings, backend: Backend) -> int:
    return mutants_among(batch_size(settings, backend), settings)


def elite_parents(
    front: Population, elite: Population, tables: Tables, rng: np.random.Generator
) -> tuple[Population, Floats]:
    """Weights that span the front, each time a little differently, and the best plan at each."""
    ratios = np.unique(trajectory_ratios(tables))
    weights = front_weight(front) * ratios * rng.lognormal(sigma=JITTER, size=len(ratios))
    plans = join([front, elite[elite.violation == 0]])
    return plans[plans.values(weights[:, None]).argmin(axis=1)], weights


def newcomers(offspring: Population, known: Population) -> Population:
    """The offspring that are no copies of known plans."""
    return offspring[~copies(join([known, offspring]).objectives)[len(known) :]]
