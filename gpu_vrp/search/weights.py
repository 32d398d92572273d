"""Weights, which turn both objectives into one value: cost + weight * loss."""

import numpy as np

from gpu_vrp.backends.genetics import Slopes
from gpu_vrp.backends.population import Population
from gpu_vrp.model.arrays import Floats, Record
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.vns.parts import PART_ORDERS
from gpu_vrp.search.vns.state import PRICES

# Multiples of `front_weight`. The cheapest plan is the hardest to find and the most wanted, so it
# has two trajectories.
RATIOS = np.array([0, 0, 0.12, 0.3, 0.6, 1.1, 2, 3.5, 7, 16, 60, 1e5])
MANY_ORDERS = (
    2000  # from here on, longer walks pay more than more trajectories, or VNS for offspring
)


def trajectory_ratios(tables: Tables) -> Floats:
    orders = len(tables.nodes) - 1
    if tables.nodes["decay_rate"].any():
        return RATIOS if orders < MANY_ORDERS else RATIOS[1::2]
    # Cost is the only objective. Two trajectories keep two cores busy, and so do the parts of one.
    return np.zeros(2 if orders < 2 * PART_ORDERS else 1)


def even_weight(plans: Population) -> float:
    """The weight at which the cheapest of these plans has as much loss as cost."""
    cost, loss = plans.objectives[plans.best_at(0.0)]
    return float(cost / loss) if cost > 0 and loss > 0 else 1.0


def front_weight(front: Population) -> float:
    """The weight of ratio 1: half the slope from end to end, if that is near the even weight."""
    even, (cost_span, loss_span) = even_weight(front), np.ptp(front.objectives, axis=0)
    if not (cost_span and loss_span):
        return even
    return float(np.clip(cost_span / loss_span / 2, even / 10, even * 10))


def slopes(front: Population) -> Slopes:
    weights = front_weight(front) * RATIOS[1:]
    return Slopes(weights, front.cost[front.values(weights[:, None]).argmin(axis=1)])


def first_prices(tables: Tables, neighbours: Neighbours, weight: float) -> Record:
    """A start for the prices that VNS adapts, from what a short leg is worth."""
    rules, orders = tables.rules, tables.nodes[1:]
    nodes = np.arange(1, len(tables.nodes))
    nearby = neighbours.after[1:, :4] if len(nodes) > 1 else np.zeros((1, 1), int)
    distance = np.median(tables.distance[nodes[:, None], nearby])
    travel = np.median(tables.travel[nodes[:, None], nearby]) * rules["pace"] or 1.0
    spoiling = np.mean((orders["value"] + weight * orders["share"]) * orders["decay_rate"])
    leg = rules["distance_cost"] * distance + spoiling * travel or rules["fixed_cost"] or 1.0

    prices = np.zeros(1, PRICES)[0]
    prices["weight"], prices["temperature"] = weight, leg / 4
    prices["excess"] = 100 * leg / travel
    prices["overload"] = 100 * leg / (orders["demand"].mean() or 1.0)
    return prices
