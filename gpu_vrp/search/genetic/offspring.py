"""A generation's offspring: bred, split and scored in bulk, while VNS works on the last one's."""

from concurrent.futures import Future

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.search.context import Context
from gpu_vrp.search.genetic.population import EMPTY, Population, join, score
from gpu_vrp.search.genetic.ranking import copies, survivors
from gpu_vrp.search.genetic.variation import breed
from gpu_vrp.search.weights import slopes
from gpu_vrp.settings import SearchSettings

# A job's size depends on neither the threads nor the machine, so that runs repeat.
STOPS_A_JOB = 100_000
STOPS_A_DEVICE_JOB = 10_000_000
SMALLEST_BATCH = 8
FLEET_EFFORT = 16  # a fleet's split takes many times as long, which would be missed in VNS
SPARE = 0.15  # of the fleet, which split need not press into use: VNS does


def batch_size(settings: SearchSettings, backend: Backend) -> int:
    """The backend's default is for 100 orders. A larger problem gets about as many stops."""
    suited = backend.default_batch * 100 // max(backend.orders, 100)
    suited = max(suited, SMALLEST_BATCH)
    if backend.tables.types is not None and settings.algorithm != "st-nsga2":
        suited = max(suited // FLEET_EFFORT, 1)
    return settings.batch or suited


def job_sizes(settings: SearchSettings, backend: Backend) -> list[int]:
    batch = batch_size(settings, backend)
    stops = STOPS_A_DEVICE_JOB if backend.on_device else STOPS_A_JOB
    at_once = max(stops // backend.orders, 16)
    return [min(at_once, batch - first) for first in range(0, batch, at_once)]


def breed_offspring(
    context: Context, parents: Population, front: Population, rng: np.random.Generator
) -> list[Future[Population]]:
    """Start the jobs. Each returns its fittest offspring, scored in float64."""
    counts, on_device = job_sizes(context.settings, context.backend), context.backend.on_device
    return [
        context.thread_pool.submit(
            "offspring", _breed_part, context, parents, front, *job, on_device=on_device
        )
        for job in zip(counts, rng.spawn(len(counts)), strict=True)
    ]


def _breed_part(
    context: Context, parents: Population, front: Population, count: int, rng: np.random.Generator
) -> Population:
    if context.clock.expired:
        return EMPTY
    tours, costs = breed(parents, context.tables, context.neighbours.before, count, rng)
    rows = context.backend.split(tours, slopes(front, costs, rng), int(SPARE * context.fleet))
    offspring = score(context.backend, rows)
    fittest = survivors(offspring, context.settings.population)
    return fittest if context.backend is context.exact else score(context.exact, fittest.rows)


def newcomers(offspring: Population, known: Population) -> Population:
    """The offspring that are no copies of known plans."""
    return offspring[~copies(join([known, offspring]).objectives)[len(known) :]]
