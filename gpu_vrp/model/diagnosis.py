"""Why a problem has no plan, where that can be proved before the search.

Every test is a bound that holds on any route, so a problem with a feasible plan always passes.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gpu_vrp.errors import InfeasibleError
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.tables import TOLERANCE, closed_roads
from gpu_vrp.model.units import format_clock
from gpu_vrp.model.wording import listed
from gpu_vrp.problem import Problem


class Reach(NamedTuple):
    """The best that a route can do for each node."""

    outward: Floats  # the least time from the depot
    arrival: Floats  # the earliest time there, with the waiting on the way
    homeward: Floats  # the least time back


def check_solvable(problem: Problem) -> None:
    """Raises InfeasibleError, with each order, its limit, and the value that would do."""
    reasons = [*_too_heavy(problem), *_out_of_reach(problem), *_too_early(problem)]
    if reasons:
        raise InfeasibleError(listed(f"{problem.name} has no feasible plan:", reasons))


def _exceeds(value: Floats | float, limit: Floats | float) -> np.ndarray:
    """With room for the rounding by which a route's own sums may differ from ours."""
    return np.greater(value, limit + 1.5 * TOLERANCE + 1e-11 * np.abs(limit))


def _too_heavy(problem: Problem) -> Iterator[str]:
    demand, capacity = problem.demand[1:], problem.capacity
    heavy = np.flatnonzero(_exceeds(demand, capacity))
    for order in heavy[np.argsort(-demand[heavy], kind="stable")]:
        yield (
            f"{_order(problem, order + 1)} has a demand of {demand[order]:.10g}, above the "
            f"capacity of {capacity:.10g}. Split it, or raise capacity to {demand[order]:.10g}."
        )
    if len(heavy):
        return
    total, fleet = demand.sum(), problem.fleet
    if _exceeds(total / fleet, capacity):
        yield (
            f"The demands add up to {total:.10g}, but the fleet carries {fleet} x {capacity:.10g} "
            f"= {fleet * capacity:.10g}. Raise vehicles to at least "
            f"{math.ceil(total / (capacity + TOLERANCE))}, or capacity to {_up(total / fleet)}."
        )
    elif (large := _exceeds(2 * demand, capacity).sum()) > fleet:
        yield (
            f"{large} orders each fill more than half of the capacity of {capacity:.10g}, so no "
            f"two share a vehicle. Raise vehicles from {fleet} to at least {large}."
        )


def _out_of_reach(problem: Problem) -> Iterator[str]:
    outward, homeward = _travel(problem, 0, slice(None)), _travel(problem, slice(None), 0)
    direct = Reach(outward, problem.ready[0] + outward, homeward)
    if len(_unserved(problem, direct)):  # only then is it worth the search for faster detours
        best = Reach(
            _fastest(problem), _fastest(problem, timed=True), _fastest(problem, backward=True)
        )
        for node in _unserved(problem, best):
            yield from (f"{_order(problem, node)} {why}" for why in _explain(problem, best, node))


def _age_and_home(problem: Problem, reach: Reach) -> tuple[Floats, Floats]:
    start = np.maximum(reach.arrival, problem.ready)
    age = reach.outward if problem.departure == "slack" else start - problem.ready[0]
    return age, start + problem.service + reach.homeward


def _unserved(problem: Problem, reach: Reach) -> Ints:
    age, home = _age_and_home(problem, reach)
    late = _exceeds(reach.arrival, problem.due + problem.late_tolerance)
    fails = late | _exceeds(age, problem.max_age) | _exceeds(home, problem.due[0]) | np.isinf(home)
    return np.flatnonzero(fails[1:]) + 1


def _explain(problem: Problem, reach: Reach, node: int) -> Iterator[str]:
    arrival, due = reach.arrival[node], problem.due[node]
    if math.isinf(arrival):
        yield "has no usable road from the depot, nor from a stop that can be served before it."
        return
    if _exceeds(arrival, due + problem.late_tolerance[node]):
        yield (
            f"cannot be reached before {_time(problem, arrival)}, but its window ends at "
            f"{_time(problem, due, round)}. Move its end, or raise late_tolerance from "
            f"{_span(problem, problem.late_tolerance[node])} to {_span(problem, arrival - due)}."
        )
    age, home = (values[node] for values in _age_and_home(problem, reach))
    if _exceeds(age, problem.shelf_life[node]):
        yield (
            f"is too far for its shelf life of {_span(problem, problem.shelf_life[node])}. "
            f"Raise shelf_life to {_span(problem, age)}."
        )
    rate, floor = problem.decay_rate[node], problem.min_freshness[node]
    if rate and floor and _exceeds(age, -math.log(floor) / float(rate)):
        best = math.floor(math.exp(-rate * age) * 1e4) / 1e4
        yield (
            f"cannot arrive fresh: its goods are at least {_span(problem, age)} old by then. "
            f"Lower min_freshness from {floor:g} to {best:g}."
        )
    if math.isinf(home):
        yield "has no usable road back to the depot."
    elif _exceeds(home, problem.due[0]):
        yield (
            f"brings its vehicle home after the depot closes at "
            f"{_time(problem, problem.due[0], round)}. "
            f"Keep the depot open until {_time(problem, home)}."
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
    waits = _exceeds(wanted, opening + _travel(problem, 0, slice(None)))
    suspects = np.flatnonzero(waits[1:] & (wanted[1:] > np.sort(leaves)[-2])) + 1
    for node in suspects.tolist():
        roads = _travel(problem, slice(None), node)
        usable = np.isfinite(roads) & (np.arange(len(roads)) != node)
        latest = (leaves + roads)[usable].max(initial=opening)
        if _exceeds(wanted[node], latest + TOLERANCE):
            wait = _span(problem, problem.ready[node] - latest)
            yield (
                f"{_order(problem, node)} keeps a vehicle waiting for at least {wait}. "
                f"Raise early_tolerance to {wait}, or set departure: slack."
            )


def _travel(problem: Problem, origins: int | slice, targets: int | slice) -> Floats:
    """One row or column of travel times, infinite where a road is closed."""
    if problem.duration is None:
        return problem.distance[origins, targets] / problem.speed
    closed = closed_roads(problem, origins, targets)
    return np.where(closed, np.inf, problem.duration[origins, targets])


def _fastest(problem: Problem, timed: bool = False, backward: bool = False) -> Floats:
    """Dijkstra from the depot, serving each order on the way. `timed` keeps to their windows."""
    best = np.full(problem.orders + 1, np.inf)
    settled = np.zeros(len(best))  # infinite once settled
    latest = problem.due + problem.late_tolerance
    node, clock = 0, problem.ready[0] if timed else 0.0
    for _ in range(problem.orders):
        settled[node] = np.inf
        roads = (slice(None), node) if backward else (node, slice(None))
        np.minimum(best, clock + _travel(problem, *roads), out=best)
        node = int(np.argmin(best + settled))
        if math.isinf(best[node] + settled[node]):
            break
        clock = best[node]
        if timed:
            clock = np.inf if _exceeds(clock, latest[node]) else max(clock, problem.ready[node])
        clock += problem.service[node]
    return best


def _order(problem: Problem, node: int) -> str:
    name = problem.names[node]
    return f"Order {problem.ids[node]}" + (f" ({name})" if name else "")


def _up(value: float) -> str:
    """Rounded up, so that it does when it is typed in."""
    return f"{math.ceil(value * 100 - 1e-5) / 100:.12g}"


def _span(problem: Problem, duration: float) -> str:
    return _up(duration) + " min" * problem.real_units


def _time(problem: Problem, time: float, whole: Callable[[float], int] = math.ceil) -> str:
    return format_clock(whole(time - TOLERANCE)) if problem.real_units else _up(time)
