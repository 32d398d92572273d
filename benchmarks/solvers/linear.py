"""Our model made linear and whole-numbered, for the solvers that need it so."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.problem import Problem

TICKS = 100  # to a unit of time
CENTS = 100  # to a unit of cost
ORDERS_BEHIND = 3.0  # how many orders a detour or a wait delays, on average


class Clock(NamedTuple):
    """Times in ticks, rounded so that a plan that keeps them keeps the real ones.

    The way home takes no time and the depot's closing stands in each order's `due`,
    so a route's duration is the age of its last order.
    """

    travel: Ints  # (nodes, nodes), with the service at the road's start
    ready: Ints
    due: Ints
    max_age: int


def clock_of(problem: Problem) -> Clock:
    travel = np.ceil(TICKS * travel_times(problem)).astype(np.int64)
    closing = np.floor(TICKS * problem.due[0]) - travel[:, 0]
    travel[:, 0] = 0
    np.fill_diagonal(travel, 0)
    return Clock(
        travel=travel,
        ready=np.ceil(TICKS * problem.ready).astype(np.int64),
        due=np.minimum(np.floor(TICKS * problem.due), closing).astype(np.int64),
        max_age=int(TICKS * min(problem.max_age.min(), problem.due[0])),
    )


def travel_times(problem: Problem) -> Floats:
    return problem.distance / problem.speed + problem.service[:, None]


def spoilage_rates(problem: Problem, weight: float) -> Floats:
    """What a unit of age costs each order, if lost freshness counts `weight` times its value.

    It is the slope of the decay at the age of a direct delivery.
    """
    slope = problem.decay_rate * np.exp(-problem.decay_rate * travel_times(problem)[0])
    return weight * problem.unit_value * problem.demand * slope


def waiting_rate(problem: Problem) -> float:
    return problem.early_penalty * float(problem.demand[1:].mean())
