"""How many offspring a generation has, and which of them are new."""

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import mutants_among
from gpu_vrp.backends.host.ranking import copies
from gpu_vrp.backends.population import Population, join
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.weights import front_weight, trajectory_ratios
from gpu_vrp.settings import SearchSettings

JITTER = 0.25  # of a weight, so that mutants fill the front between the trajectories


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
