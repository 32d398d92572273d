"""The external archive: the best front found so far, bounded in size."""

import numpy as np

from gpu_vrp.backends.population import EMPTY, SAME, Population, join
from gpu_vrp.model.arrays import Floats, Ints

MOST_PLANS = 250
# Of all plans together, so that a large problem's result stays wieldy: so many stops, unless that
# leaves fewer than so many plans.
LIMITS = (200_000, 40), (1_200_000, 8)


class Archive:
    def __init__(self, orders: int):
        self.capacity = min(MOST_PLANS, *(max(stops // orders, plans) for stops, plans in LIMITS))
        self.front = EMPTY  # feasible and non-dominated, by rising cost
        self.least_violating = EMPTY  # until there is a front

    @property
    def best(self) -> Population:
        return self.front if len(self.front) else self.least_violating

    def add(self, found: Population) -> None:
        feasible = found[found.violation == 0]
        if len(feasible):
            plans = join([self.front, feasible[non_dominated(feasible.objectives)]])
            plans = plans[non_dominated(plans.objectives)]
            self.front = plans[thin(plans.objectives, self.capacity)]
        elif len(found) and not len(self.front):
            plans = join([self.least_violating, found])
            self.least_violating = plans[np.array([plans.best_at(0.0)])]


def non_dominated(objectives: Floats) -> Ints:
    """The front's indices, by rising cost. A lead that rounding could explain does not count."""
    order = np.lexsort(objectives.T[::-1])
    loss = objectives[order, 1]
    order = order[np.append(True, loss[1:] < np.minimum.accumulate(loss)[:-1] * (1 - SAME))]
    cost = objectives[order, 0]
    return order[np.append(cost[:-1] < cost[1:] * (1 - SAME), True)]


def thin(front: Floats, capacity: int) -> Ints:
    """Which plans to keep: drop those that add the least hypervolume, and never an end."""
    kept = np.arange(len(front))
    while (surplus := len(kept) - capacity) > 0:
        cost, loss = front[kept].T
        adds = (cost[2:] - cost[1:-1]) * (loss[:-2] - loss[1:-1])
        # Dropping a plan changes what its neighbours add, so they wait for the next round.
        padded = np.concatenate([[np.inf], adds, [np.inf]])
        least = np.flatnonzero((adds <= padded[:-2]) & (adds < padded[2:]))
        least = least[adds[least] <= np.partition(adds, surplus - 1)[surplus - 1]]
        kept = np.delete(kept, 1 + least[:surplus])
    return kept
