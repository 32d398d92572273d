"""How many offspring a generation has, and which of them are new."""

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.host.ranking import copies
from gpu_vrp.backends.population import Population, join
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.weights import front_weight, trajectory_ratios
from gpu_vrp.settings import SearchSettings

SMALLEST_BATCH = 8
FEWEST_CROSSED = 64
JITTER = 0.25  # of a weight, so that mutants fill the front between the trajectories
FLEET_EFFORT = 16  # a fleet's split takes many times as long, which would be missed in VNS


def batch_size(settings: SearchSettings, backend: Backend) -> int:
    """The backend's default is for 100 orders. A larger problem gets about as many stops."""
    suited = backend.default_batch * 100 // max(backend.orders, 100)
    suited = max(suited, SMALLEST_BATCH)
    if backend.tables.types is not None and settings.algorithm != "st-nsga2":
        suited = max(suited // FLEET_EFFORT, 1)
    return settings.batch or suited


def mutants_in_batch(settings: SearchSettings, backend: Backend) -> int:
    """Crossover gains little from a batch wider than the population, so the rest are mutants."""
    crossed = max(settings.population, FEWEST_CROSSED)
    improves = settings.algorithm != "st-nsga2"
    return max(batch_size(settings, backend) - crossed, 0) if improves else 0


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
