"""Scored plans, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.rows import served_orders, stack, trim

SAME = 1e-11  # relative: sums of the same routes in another order differ by less


@dataclass(frozen=True)
class Population:
    rows: Ints  # (individuals, width)
    objectives: Floats  # (individuals, 2): cost, and loss = sum of share * (1 - freshness)
    violation: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Ints | Bools | slice) -> "Population":
        return Population(self.rows[which], self.objectives[which], self.violation[which])

    @property
    def cost(self) -> Floats:
        return self.objectives[:, 0]

    @property
    def loss(self) -> Floats:
        return self.objectives[:, 1]

    @property
    def scores(self) -> tuple[Floats, Floats]:
        return self.objectives, self.violation

    def values(self, weight: Floats | float) -> Floats:
        return self.cost + weight * self.loss

    def best_at(self, weight: float) -> int:
        """The individual that violates least, and among those has the least value."""
        return int(np.lexsort((self.values(weight), self.violation))[0])


EMPTY = Population(np.zeros((0, 1), np.int32), np.zeros((0, 2)), np.zeros(0))


def score(backend: Backend, rows: Ints) -> Population:
    scores = backend.evaluate(rows)
    loss = (1 - scores.freshness) * backend.tables.rules["total_share"]
    return Population(rows, np.column_stack([scores.cost, loss]), scores.violation)


def score_alone(backend: Backend, days: Ints) -> Population:
    """Rows of one vehicle each, without the price of the orders that they leave out."""
    scored = score(backend, days)
    if backend.tables.types is None:
        return scored
    orders = backend.tables.nodes[1:]
    prices = np.column_stack([orders["skip_cost"], orders["share"] * orders["optional"]])
    left_out = ~served_orders(days, backend.orders) @ prices
    return Population(days, scored.objectives - left_out, scored.violation)


def join(populations: Sequence[Population]) -> Population:
    everyone = [EMPTY, *populations]
    return Population(
        trim(stack([population.rows for population in everyone])),
        np.concatenate([population.objectives for population in everyone]),
        np.concatenate([population.violation for population in everyone]),
    )
