"""Which of an iteration's results joins the population: Eq. 24."""

import numpy as np

from gpu_vrp.backends.population import Population
from gpu_vrp.model.arrays import Floats, Ints


def fittest_of_each(fitness: Floats, sizes: list[int]) -> Ints:
    """The best of each run of `sizes` individuals; among equals, the first."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    return np.lexsort((-fitness, group))[np.cumsum(sizes, dtype=int) - np.array(sizes, int)]


def vns_fitness(results: Population, front: Population) -> Floats:
    """Eq. 24: (1 + archive plans dominated) / (1 + archive plans that dominate); 0 if infeasible.

    Along a front cost rises and loss falls, so each count is the length of a range.
    """
    cost, gain = front.cost, -front.loss
    cheaper, no_dearer = (np.searchsorted(cost, results.cost, side) for side in ("left", "right"))
    staler, no_fresher = (np.searchsorted(gain, -results.loss, side) for side in ("left", "right"))
    equal = np.maximum(np.minimum(no_dearer, no_fresher) - np.maximum(cheaper, staler), 0)
    dominated = np.maximum(no_fresher - cheaper, 0) - equal
    dominating = np.maximum(no_dearer - staler, 0) - equal
    return (results.violation == 0) * (1 + dominated) / (1 + dominating)
