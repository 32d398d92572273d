"""A Problem as every backend reads it: finite numbers, with the tolerance folded into limits."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats, Record, Records
from gpu_vrp.model.keys import KEYS, SCALAR_FIELDS
from gpu_vrp.model.memory import check_fits
from gpu_vrp.problem import Problem

TOLERANCE = 1e-6  # on every hard limit
UNLIMITED = 1e30  # finite in float32 too, so that 0 * UNLIMITED is 0

NODE = np.dtype(
    [
        ("ready", "f8"),
        ("due", "f8"),
        ("service", "f8"),
        ("demand", "f8"),
        ("value", "f8"),  # unit_value * demand
        ("share", "f8"),  # its weight in the mean freshness: the demand, or 1 if all are 0
        ("decay_rate", "f8"),
        ("max_early", "f8"),
        ("max_late", "f8"),
        ("max_age", "f8"),
    ],
    align=True,
)

# The rules read each of these keys under its own name. The other two become `max_load` and `pace`.
_COPIED = [name for name in SCALAR_FIELDS if name not in ("capacity", "speed")]

RULES = np.dtype(
    [
        ("opening", "f8"),
        ("closing", "f8"),
        ("horizon", "f8"),  # no feasible route ends later; unlike `closing`, never UNLIMITED
        ("first_slack", "f8"),  # how far a departure may shift: UNLIMITED, or 0 under `opening`
        ("pace", "f8"),  # travel time is Tables.travel * pace
        ("max_load", "f8"),
        ("fleet", "i8"),
        *((name, "f8") for name in _COPIED),
        ("total_share", "f8"),
    ],
    align=True,
)


class Tables(NamedTuple):
    nodes: Records  # (nodes,) of NODE
    distance: Floats  # (nodes, nodes)
    travel: Floats  # the durations, or `distance` itself where time follows from speed
    rules: Record  # of RULES


_built: WeakKeyDictionary[Problem, Tables] = WeakKeyDictionary()


def tables_of(problem: Problem) -> Tables:
    """The problem's tables, built once."""
    if problem not in _built:
        _built[problem] = _build(problem)
    return _built[problem]


def time_prices(rules: Record) -> float:
    """The sum of all prices for a unit of demand and of time."""
    return float(sum(rules[name] for name in _COPIED if KEYS[name].unit is units.PER_TIME))


def closed_roads(problem: Problem, origins: object, targets: object) -> np.ndarray:
    """Whether each road cannot be used. The arguments index a matrix."""
    matrices = [m for m in (problem.distance, problem.duration) if m is not None]
    return np.any([np.isinf(m[origins, targets]) for m in matrices], axis=0)  # type: ignore[index]


def _build(problem: Problem) -> Tables:
    distance = problem.distance
    travel = distance if problem.duration is None else problem.duration
    rules = _rules(problem, travel)
    if np.isinf(distance.max()) or np.isinf(travel.max()):
        # A closed road outlasts the depot's day, so that no backend needs a rule for it.
        copies = 1 if problem.duration is None else 2
        check_fits(copies * travel.nbytes, f"{problem.name}: its closed roads")
        closed = closed_roads(problem, slice(None), slice(None))
        rules["closing"] = min(rules["closing"], rules["horizon"] + TOLERANCE)
        too_long = (2 * (rules["horizon"] - rules["opening"]) + 1) / rules["pace"]
        travel = np.where(closed, too_long, travel)
        distance = travel if problem.duration is None else np.where(closed, 0.0, distance)
        distance.flags.writeable = travel.flags.writeable = False
    return Tables(_nodes(problem), distance, travel, rules)


def _limit(values: Floats | float) -> Floats:
    return np.minimum(values + TOLERANCE, UNLIMITED)


def _shares(problem: Problem) -> Floats:
    demand = problem.demand[1:]
    return demand if demand.any() else np.ones(problem.orders)


def _nodes(problem: Problem) -> Records:
    nodes = np.zeros(problem.orders + 1, NODE)
    nodes["ready"] = problem.ready
    nodes["due"] = np.minimum(problem.due, UNLIMITED)
    nodes["decay_rate"] = problem.decay_rate
    nodes["max_early"] = _limit(problem.early_tolerance)
    nodes["max_late"] = _limit(problem.late_tolerance)
    nodes["max_age"] = _limit(problem.max_age)
    depot, orders = nodes[:1], nodes[1:]
    orders["service"] = problem.service[1:]
    orders["demand"] = problem.demand[1:]
    orders["value"] = (problem.unit_value * problem.demand)[1:]
    orders["share"] = _shares(problem)
    # Visiting the depot's record costs nothing and breaks no limit, so padding needs no mask.
    depot["decay_rate"] = 0.0
    depot["due"] = depot["max_early"] = depot["max_late"] = depot["max_age"] = UNLIMITED
    return nodes


def _rules(problem: Problem, travel: Floats) -> Record:
    rules = np.zeros(1, RULES)[0]
    rules["pace"] = 1 / problem.speed if problem.duration is None else 1.0
    rules["opening"] = problem.ready[0]
    rules["closing"] = _limit(problem.due[0])
    rules["horizon"] = min(problem.due[0], _longest_day(problem, travel, rules["pace"]))
    rules["first_slack"] = UNLIMITED if problem.departure == "slack" else 0.0
    rules["max_load"] = _limit(problem.capacity)
    rules["fleet"] = problem.fleet
    rules["total_share"] = _shares(problem).sum()
    for key in _COPIED:
        rules[key] = getattr(problem, key)
    return rules


def _longest_day(problem: Problem, travel: Floats, pace: float) -> float:
    """A time by which any route on open roads is home."""
    longest = travel.max(axis=1)
    for node in np.flatnonzero(np.isinf(longest)):
        longest[node] = travel[node].max(where=np.isfinite(travel[node]), initial=0.0)
    return float(problem.ready.max() + problem.service[1:].sum() + longest.sum() * pace + 1)
