"""Why a problem without a fleet has no plan."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.diagnosis import phrases as say
from gpu_vrp.model.diagnosis.reach import MOST_PAIRS, earliest, exceeds, fastest, travel
from gpu_vrp.model.tables import TOLERANCE
from gpu_vrp.problem import Problem


class Reach(NamedTuple):
    """The best that a route can do for each node."""

    outward: Floats  # the least time from the depot
    arrival: Floats  # the earliest time there, with the waiting on the way
    homeward: Floats  # the least time back


def reasons(problem: Problem) -> list[str]:
    return [*_too_heavy(problem), *_out_of_reach(problem), *_too_early(problem)]


def _too_heavy(problem: Problem) -> Iterator[str]:
    demand, capacity = problem.demand[1:], problem.capacity
    heavy = np.flatnonzero(exceeds(demand, capacity))
    for order in heavy[np.argsort(-demand[heavy], kind="stable")]:
        yield (
            f"{say.order(problem, order + 1)} has a demand of {demand[order]:.10g}, above the "
            f"capacity of {capacity:.10g}. Split it, or raise capacity to {demand[order]:.10g}."
        )
    if len(heavy):
        return
    total, fleet = demand.sum(), problem.fleet
    if exceeds(total / fleet, capacity):
        yield (
            f"The demands add up to {total:.10g}, but the fleet carries {fleet} x {capacity:.10g} "
            f"= {fleet * capacity:.10g}. Raise vehicles to at least "
            f"{math.ceil(total / (capacity + TOLERANCE))}, or capacity to {say.up(total / fleet)}."
        )
    elif (large := exceeds(2 * demand, capacity).sum()) > fleet:
        yield (
            f"{large} orders each fill more than half of the capacity of {capacity:.10g}, so no "
            f"two share a vehicle. Raise vehicles from {fleet} to at least {large}."
        )


def _out_of_reach(problem: Problem) -> Iterator[str]:
    outward, homeward = travel(problem, 0, slice(None)), travel(problem, slice(None), 0)
    direct = Reach(outward, problem.ready[0] + outward, homeward)
    if len(_unserved(problem, direct)):  # only then is it worth the search for faster detours
        best = Reach(
            outward=fastest(problem, problem, 0),
            arrival=earliest(problem, problem, 0, problem.ready[0]),
            homeward=fastest(problem, problem, 0, backward=True),
        )
        for node in _unserved(problem, best):
            yield from (
                f"{say.order(problem, node)} {why}" for why in _explain(problem, best, node)
            )


def _age_and_home(problem: Problem, reach: Reach) -> tuple[Floats, Floats]:
    start = np.maximum(reach.arrival, problem.ready)
    age = reach.outward if problem.departure == "slack" else start - problem.ready[0]
    return age, start + problem.service + reach.homeward


def _unserved(problem: Problem, reach: Reach) -> Ints:
    age, home = _age_and_home(problem, reach)
    late = exceeds(reach.arrival, problem.due + problem.late_tolerance)
    fails = late | exceeds(age, problem.max_age) | exceeds(home, problem.due[0]) | np.isinf(home)
    return np.flatnonzero(fails[1:]) + 1


def _explain(problem: Problem, reach: Reach, node: int) -> Iterator[str]:
    arrival, due = reach.arrival[node], problem.due[node]
    if math.isinf(arrival):
        yield "has no usable road from the depot, nor from a stop that can be served before it."
        return
    if exceeds(arrival, due + problem.late_tolerance[node]):
        yield (
            f"cannot be reached before {say.time(problem, arrival)}, but its window ends at "
            f"{say.time(problem, due, round)}. Move its end, or raise late_tolerance from "
            f"{say.span(problem, problem.late_tolerance[node])} "
            f"to {say.span(problem, arrival - due)}."
        )
    age, home = (values[node] for values in _age_and_home(problem, reach))
    if exceeds(age, problem.shelf_life[node]):
        yield (
            f"is too far for its shelf life of {say.span(problem, problem.shelf_life[node])}. "
            f"Raise shelf_life to {say.span(problem, age)}."
        )
    rate, floor = problem.decay_rate[node], problem.min_freshness[node]
    if rate and floor and exceeds(age, -math.log(floor) / float(rate)):
        yield (
            f"cannot arrive fresh: its goods are at least {say.span(problem, age)} old by then. "
            f"Lower min_freshness from {floor:g} to {say.best_freshness(rate, age)}."
        )
    if math.isinf(home):
        yield "has no usable road back to the depot."
    elif exceeds(home, problem.due[0]):
        yield (
            f"brings its vehicle home after the depot closes at "
            f"{say.time(problem, problem.due[0], round)}. "
            f"Keep the depot open until {say.time(problem, home)}."
        )


def _too_early(problem: Problem) -> Iterator[str]:
    """Under `opening`, only an earlier stop can keep a vehicle from waiting too long."""
    if problem.departure != "opening":
        return
    opening = problem.ready[0]
    leaves = np.minimum(problem.due + problem.late_tolerance, opening + problem.max_age)
    leaves += problem.service
    leaves[0] = opening
    wanted = problem.ready - problem.early_tolerance
    waits = exceeds(wanted, opening + travel(problem, 0, slice(None)))
    suspects = np.flatnonzero(waits[1:] & (wanted[1:] > np.sort(leaves)[-2])) + 1
    for node in suspects[: MOST_PAIRS // len(leaves)].tolist():
        roads = travel(problem, slice(None), node)
        usable = np.isfinite(roads) & (np.arange(len(roads)) != node)
        latest = (leaves + roads)[usable].max(initial=opening)
        if exceeds(wanted[node], latest + TOLERANCE):
            wait = say.span(problem, problem.ready[node] - latest)
            yield (
                f"{say.order(problem, node)} keeps a vehicle waiting for at least {wait}. "
                f"Raise early_tolerance to {wait}, or set departure: slack."
            )
