"""A generation's offspring: bred, split and scored in bulk, while VNS works on the last one's."""

from concurrent.futures import Future

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.search.context import Context
from gpu_vrp.search.population import NOBODY, Population, join, score
from gpu_vrp.search.ranking import copies, survivors
from gpu_vrp.search.variation import breed
from gpu_vrp.search.weights import slopes
from gpu_vrp.settings import SearchSettings

# A job's size depends on neither the threads nor the machine, so that runs repeat.
STOPS_A_JOB = 100_000
STOPS_A_DEVICE_JOB = 10_000_000
SMALLEST_BATCH = 8
SPARE = 0.15  # of the fleet, which split need not press into use: VNS does


def batch_size(settings: SearchSettings, screen: Backend) -> int:
    """The backend's default is for 100 orders. A larger problem gets about as many stops."""
    suited = screen.default_batch * 100 // max(screen.orders, 100)
    return settings.batch or max(suited, SMALLEST_BATCH)


def job_sizes(settings: SearchSettings, screen: Backend) -> list[int]:
    batch = batch_size(settings, screen)
    stops = STOPS_A_DEVICE_JOB if screen.on_device else STOPS_A_JOB
    at_once = max(stops // screen.orders, 16)
    return [min(at_once, batch - first) for first in range(0, batch, at_once)]


def screen_offspring(
    context: Context, parents: Population, front: Population, rng: np.random.Generator
) -> list[Future[Population]]:
    """Start the jobs. Each returns its fittest offspring, scored in float64."""
    counts, on_device = job_sizes(context.settings, context.screen), context.screen.on_device
    return [
        context.crew.submit(
            "offspring", _screen, context, parents, front, *job, on_device=on_device
        )
        for job in zip(counts, rng.spawn(len(counts)), strict=True)
    ]


def _screen(
    context: Context, parents: Population, front: Population, count: int, rng: np.random.Generator
) -> Population:
    if context.clock.expired:
        return NOBODY
    tours, costs = breed(parents, context.neighbours.before, count, rng)
    rows = context.screen.split(tours, slopes(front, costs, rng), int(SPARE * context.fleet))
    offspring = score(context.screen, rows)
    fittest = survivors(offspring, context.settings.population)
    return fittest if context.screen is context.judge else score(context.judge, fittest.rows)


def newcomers(offspring: Population, known: Population) -> Population:
    """The offspring that are no copies of known plans."""
    return offspring[~copies(join([known, offspring]).objectives)[len(known) :]]
