"""The method's two fitnesses: rank and crowding for the GA (Eq. 23), and Eq. 24 for VNS."""

import moocore
import numpy as np

from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.search.genetic.population import Population

SAME = 1e-11  # relative: sums of the same routes in another order differ by less


def survivors(population: Population, count: int) -> Population:
    """The fittest by Eq. 23, best first. Feasible plans come before others, and copies last."""
    copy = copies(population.objectives)
    ranked = ~copy & (population.violation == 0)
    rank, room = np.zeros(len(population), int), np.zeros(len(population))
    if ranked.any():
        rank[ranked] = moocore.pareto_rank(population.objectives[ranked])
        room[ranked] = crowding(population.objectives[ranked], rank[ranked])
    return population[np.lexsort((-room, rank, population.violation, copy))[:count]]


def copies(objectives: Floats) -> Bools:
    """Which plans score the same as an earlier one, but for rounding."""
    order = np.argsort(objectives[:, 0], kind="stable")
    ordered = objectives[order]
    same = (np.abs(np.diff(ordered, axis=0)) <= SAME * np.abs(ordered[1:])).all(axis=1)
    copy = np.ones(len(order), bool)
    if len(order):
        copy[np.minimum.reduceat(order, np.flatnonzero(np.append(True, ~same)))] = False
    return copy


def crowding(objectives: Floats, rank: Ints) -> Floats:
    """The gap between each plan's two neighbours on its front; infinite at a front's ends."""
    order = np.lexsort((objectives[:, 0], rank))
    points, fronts = objectives[order], rank[order]
    span = np.ptp(points, axis=0)
    gaps = (np.abs(points[2:] - points[:-2]) / np.where(span > 0, span, 1)).sum(axis=1)
    distance = np.full(len(order), np.inf)
    distance[order[1:-1]] = np.where(fronts[2:] == fronts[:-2], gaps, np.inf)
    return distance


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
