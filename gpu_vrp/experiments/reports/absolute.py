"""The paper's absolute costs, beside the least that its own parameters allow."""

import math
from collections.abc import Mapping

from scipy.sparse.csgraph import minimum_spanning_tree

from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.statistics import mean_and_spread
from gpu_vrp.problem import Problem
from gpu_vrp.reading.loading import load

REPORTED = {  # ST-VNSGA's cost and freshness in the paper's Tables 4 and 5
    "R101_25": (771.58, 0.934),
    "R101_50": (1403.31, 0.917),
    "R101_100": (2649.43, 0.881),
    "C101_25": (185.36, 0.945),
    "C101_50": (367.98, 0.928),
    "C101_100": (730.91, 0.923),
    "RC101_25": (799.72, 0.933),
    "RC101_50": (1360.98, 0.914),
    "RC101_100": (2556.67, 0.875),
    "R201_100": (1756.43, 0.858),
    "C201_100": (368.84, 0.901),
    "RC201_100": (1794.49, 0.841),
}


def table(cheapest: Mapping[str, list[float]]) -> str:
    """`cheapest` holds our costs, by case and seed."""
    rows = []
    for case, (cost, freshness) in REPORTED.items():
        problem = load(case, vehicles=50, capacity=300)
        damage = float(problem.unit_value @ problem.demand) * (1 - freshness)
        driving = least_driving_cost(problem)
        bounds = (f"{value:.0f}" for value in (damage, driving, damage + driving))
        ours = mean_and_spread(cheapest[case], ".2f") if case in cheapest else None
        rows.append([case, f"{cost:.2f}", f"{freshness:.1%}", *bounds, ours])
    header = ["case", "paper's cost", "paper's freshness", "implied damage", "least driving"]
    return markdown.table([*header, "least cost", "our cheapest"], rows)


def least_driving_cost(problem: Problem) -> float:
    """Any plan needs vehicles for the whole demand, and its roads join all places."""
    vehicles = math.ceil(problem.demand.sum() / problem.capacity)
    tree = minimum_spanning_tree(problem.distance + 1).sum() - problem.orders  # 0 means no edge
    return float(problem.fixed_cost * vehicles + problem.distance_cost * tree)
