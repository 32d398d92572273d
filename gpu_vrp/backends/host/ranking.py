"""The GA's fitness: non-dominated rank, then crowding (Eq. 23)."""

import moocore
import numpy as np

from gpu_vrp.backends.population import SAME
from gpu_vrp.model.arrays import Bools, Floats, Ints


def fittest(objectives: Floats, violation: Floats) -> Ints:
    """All plans' indices, best first. Feasible plans come before others, and copies last."""
    copy = copies(objectives)
    ranked = ~copy & (violation == 0)
    rank, room = np.zeros(len(violation), int), np.zeros(len(violation))
    if ranked.any():
        rank[ranked] = moocore.pareto_rank(objectives[ranked])
        room[ranked] = crowding(objectives[ranked], rank[ranked])
    return np.lexsort((-room, rank, violation, copy))


def copies(objectives: Floats) -> Bools:
    """Which plans score the same as an earlier one, but for rounding."""
    order = np.lexsort(objectives.T[::-1])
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
