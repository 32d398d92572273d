"""A Problem as every backend reads it: finite numbers, with the tolerance folded into limits."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gpu_vrp import fleet
from gpu_vrp.model import limits, units
from gpu_vrp.model.arrays import Floats, Record, Records
from gpu_vrp.model.assigned import AssignedProblem
from gpu_vrp.model.keys import KEYS, SCALAR_FIELDS
from gpu_vrp.model.memory import check_fits
from gpu_vrp.model.straight_lines import Roads, StraightLines
from gpu_vrp.problem import Problem

TOLERANCE = 1e-6  # on every hard limit
UNLIMITED = 1e30  # finite in float32 too, so that 0 * UNLIMITED is 0
ANYWHERE = -1  # the `end` of a type whose day is over at its last stop
FURTHER_LOADS = limits.LOADS - 1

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

# The rules read each of these keys under its own name. Capacity and speed become `max_load` and
# `pace`, and `change_cost` goes to the orders that have a vehicle.
_COPIED = [name for name in SCALAR_FIELDS if name not in ("capacity", "speed", "change_cost")]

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

FLEET_NODE = np.dtype(
    [
        ("release", "f8"),  # -UNLIMITED: at once
        ("pickup", "f8"),
        # But max_age is the shelf life alone. Were they first, numba would warn of a subtype.
        *NODE.descr,
        ("skip_cost", "f8"),  # 0 unless it is optional
        ("optional", "f8"),  # 1 or 0
        ("fresh_age", "f8"),  # times a type's age_factor, plus TOLERANCE: a second limit on age
        ("barred", "u8"),  # bit t is set if type t lacks a skill
        ("change_cost", "f8"),  # a penalty on every type but
        ("driver", "i8"),  # the one with this `driver`
        ("loads", "f8", (FURTHER_LOADS,)),
    ],
    align=True,
)

VEHICLE_TYPE = np.dtype(
    [
        ("duration_cost", "f8"),
        # With its own values, so that a type can stand for the rules. `opening` is its first
        # trip's earliest start, `closing` the latest end of its day, and `fleet` its count.
        *RULES.descr,
        ("decay_factor", "f8"),
        ("age_factor", "f8"),  # 1 / decay_factor
        ("depot_closing", "f8"),  # for each return to reload
        ("reload_time", "f8"),
        ("max_duration", "f8"),
        ("max_distance", "f8"),
        ("capacities", "f8", (FURTHER_LOADS,)),
        ("max_trips", "i8"),
        ("max_stops", "i8"),
        ("depot", "i8"),  # a column of the matrices
        ("end", "i8"),  # the same, or ANYWHERE
        ("roads", "i8"),  # it drives distance[roads + here, there]
        ("further_loads", "i8"),  # how many are in use
        ("driver", "i8"),  # from 1 for a vehicle that has orders already; else 0
    ],
    align=True,
)


class Tables(NamedTuple):
    """With a fleet, the matrices cover all depots, and stack the distinct road profiles.

    Either both are matrices, or both are the same StraightLines.
    """

    nodes: Records  # (orders + 1,) of NODE, or of FLEET_NODE
    distance: Roads  # (profiles * width, width); the problem's own profile comes first
    travel: Roads  # the durations, or `distance` itself where time follows from speed
    rules: Record  # of RULES; with a fleet, those of the type that can carry the most
    types: Records = None  # (types,) of VEHICLE_TYPE, if the problem has a fleet


_built: WeakKeyDictionary[Problem, Tables] = WeakKeyDictionary()


def tables_of(problem: Problem) -> Tables:
    """The problem's tables, built once."""
    if problem not in _built:
        _built[problem] = _build_fleet(problem) if problem.has_fleet else _build(problem)
    return _built[problem]


def as_fleet(tables: Tables) -> Tables:
    """A plain problem's tables as those of a fleet of one type. A fleet's stay as they are."""
    if tables.types is not None:
        return tables
    nodes, types = np.zeros(len(tables.nodes), FLEET_NODE), np.zeros(1, VEHICLE_TYPE)
    nodes[list(NODE.names or ())], types[list(RULES.names or ())] = tables.nodes, tables.rules
    nodes["release"], nodes["fresh_age"] = -UNLIMITED, UNLIMITED
    types[["decay_factor", "age_factor", "max_trips", "max_stops"]] = (1, 1, 1, len(nodes))
    types[["depot_closing", "max_duration", "max_distance"]] = UNLIMITED
    return tables._replace(nodes=nodes, types=types)


def as_plain(tables: Tables) -> Tables:
    """A fleet's tables as those of its typical vehicle, for heuristics."""
    if tables.types is None:
        return tables
    nodes = np.zeros(len(tables.nodes), NODE)
    nodes[:] = tables.nodes[list(NODE.names or ())]
    nodes["max_age"] = np.minimum(nodes["max_age"], tables.nodes["fresh_age"])
    return tables._replace(nodes=nodes, types=None)


def time_prices(rules: Record) -> float:
    """The sum of all prices for a unit of demand and of time."""
    return float(sum(rules[name] for name in _COPIED if KEYS[name].unit is units.PER_TIME))


def closed_roads(
    roads: Problem | fleet.VehicleType, origins: object, targets: object
) -> np.ndarray:
    """Whether a problem, or one of its `types`, cannot use each road. The rest index a matrix."""
    matrices = [m for m in (roads.distance, roads.duration) if m is not None]
    return np.any([np.isinf(m[origins, targets]) for m in matrices], axis=0)  # type: ignore[index]


def _build(problem: Problem) -> Tables:
    distance = problem.distance if problem.duration is None else np.asarray(problem.distance)
    travel = distance if problem.duration is None else problem.duration
    rules = _rules(problem, travel)
    if _any_closed(distance) or _any_closed(travel):
        # A closed road outlasts the depot's day, so that no backend needs a rule for it.
        copies = 1 if problem.duration is None else 2
        check_fits(copies * travel.nbytes, f"{problem.name}: its closed roads")
        closed = closed_roads(problem, slice(None), slice(None))
        rules["closing"] = min(rules["closing"], rules["horizon"] + TOLERANCE)
        too_long = (2 * (rules["horizon"] - rules["opening"]) + 1) / rules["pace"]
        travel = np.where(closed, too_long, travel)
        distance = travel if problem.duration is None else np.where(closed, 0.0, distance)
        distance.flags.writeable = travel.flags.writeable = False
    return Tables(_nodes(problem, NODE), distance, travel, rules)


def _any_closed(roads: Roads) -> bool:
    return not isinstance(roads, StraightLines) and np.isinf(roads.max())


def _limit(values: Floats | float) -> Floats:
    return np.minimum(values + TOLERANCE, UNLIMITED)


def _shares(problem: Problem) -> Floats:
    demand = problem.demand[1 : problem.orders + 1]
    return demand if demand.any() else np.ones(problem.orders)


def _nodes(problem: Problem, record: np.dtype) -> Records:
    nodes, kept = np.zeros(problem.orders + 1, record), slice(problem.orders + 1)
    nodes["ready"] = problem.ready[kept]
    nodes["due"] = np.minimum(problem.due[kept], UNLIMITED)
    nodes["decay_rate"] = problem.decay_rate[kept]
    nodes["max_early"] = _limit(problem.early_tolerance[kept])
    nodes["max_late"] = _limit(problem.late_tolerance[kept])
    nodes["max_age"] = _limit((problem.shelf_life if problem.has_fleet else problem.max_age)[kept])
    depot, orders, served = nodes[:1], nodes[1:], slice(1, problem.orders + 1)
    orders["service"] = problem.service[served]
    orders["demand"] = problem.demand[served]
    orders["value"] = (problem.unit_value * problem.demand)[served]
    orders["share"] = _shares(problem)
    # Visiting the depot's record costs nothing and breaks no limit, so padding needs no mask.
    depot["decay_rate"] = 0.0
    depot["due"] = depot["max_early"] = depot["max_late"] = depot["max_age"] = UNLIMITED
    return nodes


def _rules(problem: Problem, travel: Roads) -> Record:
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


def _longest_roads(travel: Roads) -> Floats:
    """No open road from each node is longer."""
    if isinstance(travel, StraightLines):  # by way of the depot
        return travel[0] + travel[0].max() + 3 * travel.rounding_error
    longest = travel.max(axis=1)
    for node in np.flatnonzero(np.isinf(longest)):
        longest[node] = travel[node].max(where=np.isfinite(travel[node]), initial=0.0)
    return longest


def _longest_day(problem: Problem, travel: Roads, pace: float) -> float:
    """A time by which any route on open roads is home."""
    driving = _longest_roads(travel).sum() * pace
    return float(problem.ready.max() + problem.service[1:].sum() + driving + 1)


def _build_fleet(problem: Problem) -> Tables:
    profiles, profile_of = _profiles(problem)
    width, longest = len(problem.ids), [_longest_roads(_travel(roads)) for roads in profiles]
    types = np.zeros(len(problem.types), VEHICLE_TYPE)
    rules = _rules(problem, _travel(problem))
    for name in RULES.names or ():
        types[name] = rules[name]
    for record, own, profile in zip(types, problem.types, profile_of, strict=True):
        _fill_type(record, problem, own)
        record["roads"] = profile * width
        record["horizon"] = min(
            record["closing"], _longest_shift(problem, record, longest[profile])
        )
    types["horizon"] = np.maximum(types["horizon"], types["opening"])
    distance, travel = _stacked_roads(problem, profiles, types)

    own_pace = rules["pace"]
    carried = np.minimum(types["max_load"], problem.demand.sum() or 1.0) * types["fleet"]
    typical = types[carried.argmax()]
    for name in RULES.names or ():
        rules[name] = typical[name]
    rules["pace"] = own_pace if typical["roads"] else rules["pace"]
    rules["opening"], rules["horizon"] = types["opening"].min(), types["horizon"].max()
    rules["fleet"] = problem.fleet
    nodes = _fleet_nodes(problem)
    for order, kind in problem.assigned.items() if isinstance(problem, AssignedProblem) else ():
        nodes["change_cost"][order] = problem.change_cost
        nodes["driver"][order] = types["driver"][kind] = kind + 1
    return Tables(nodes, distance, travel, rules, types)


def _travel(roads: Any) -> Roads:
    return roads.distance if roads.duration is None else roads.duration


def _profiles(problem: Problem) -> tuple[list[Any], list[int]]:
    """The problem and each type with roads of its own, and the place of each type's among them."""

    def same(one: Any, other: Any) -> bool:
        pairs = (one.distance, other.distance), (one.duration, other.duration)
        return all(a is b or np.array_equal(a, b) for a, b in pairs)

    profiles: list[Any] = [problem]
    places = []
    for kind in problem.types:
        places.append(next((n for n, p in enumerate(profiles) if same(p, kind)), len(profiles)))
        if places[-1] == len(profiles):
            profiles.append(kind)
    return profiles, places


def _stacked_roads(
    problem: Problem, profiles: Sequence[Any], types: Records
) -> tuple[Roads, Roads]:
    """Tables.distance and Tables.travel. If a road is closed, the types close at their horizon."""
    timed = any(roads.duration is not None for roads in profiles)
    closed = any(_any_closed(r.distance) or _any_closed(_travel(r)) for r in profiles)
    if len(profiles) == 1 and not closed:
        return np.asarray(problem.distance) if timed else problem.distance, _travel(problem)
    check_fits((1 + timed) * len(profiles) * problem.distance.nbytes, f"{problem.name}: its roads")
    distance = np.vstack([roads.distance for roads in profiles])
    travel = np.vstack([_travel(roads) for roads in profiles]) if timed else distance
    if closed:
        types["closing"] = np.minimum(types["closing"], types["horizon"] + TOLERANCE)
        unusable = np.isinf(distance) | np.isinf(travel)
        distance[unusable] = 0.0
        travel[unusable] = ((2 * (types["horizon"] - types["opening"]) + 1) / types["pace"]).max()
    distance.flags.writeable = travel.flags.writeable = False
    return distance, travel


def _fill_type(record: Record, problem: Problem, kind: Any) -> None:
    nodes = {problem.ids[node]: node for node in problem.depots}
    depot, end = nodes[kind.depot], nodes.get(kind.end, ANYWHERE)
    loading = problem.loading[problem.depots.index(depot)]
    record["depot"], record["end"] = depot, end
    record["opening"] = max(kind.ready, problem.ready[depot]) + loading
    record["closing"] = _limit(kind.due if end == ANYWHERE else min(kind.due, problem.due[end]))
    record["depot_closing"] = _limit(problem.due[depot])
    record["pace"] = 1 / kind.speed if kind.duration is None else 1.0
    record["age_factor"] = 1 / max(kind.decay_factor, 1 / UNLIMITED)
    record["fleet"] = min(kind.count, problem.orders)
    for name in ("fixed_cost", "distance_cost", "duration_cost", "decay_factor", "reload_time"):
        record[name] = getattr(kind, name)
    for name in ("max_duration", "max_distance"):
        record[name] = _limit(getattr(kind, name))
    for name in ("max_trips", "max_stops"):
        record[name] = min(getattr(kind, name), problem.orders)
    record["max_load"] = _limit(kind.capacity[fleet.DEMAND])
    record["further_loads"] = len(problem.loads)
    record["capacities"] = UNLIMITED
    record["capacities"][: len(problem.loads)] = [_limit(kind.capacity[n]) for n in problem.loads]


def _longest_shift(problem: Problem, kind: Record, longest: Floats) -> float:
    """A time by which any day of a type on open roads is over, even with a trip for each order."""
    orders = slice(1, problem.orders + 1)
    start = max(kind["opening"], problem.ready[orders].max(), problem.release[orders].max())
    leaving = problem.orders * (kind["reload_time"] + longest[kind["depot"]] * kind["pace"])
    return (
        start + leaving + problem.service[orders].sum() + longest[orders].sum() * kind["pace"] + 1
    )


def _fleet_nodes(problem: Problem) -> Records:
    nodes, served = _nodes(problem, FLEET_NODE), slice(1, problem.orders + 1)
    depot, orders = nodes[:1], nodes[1:]
    depot["release"], depot["fresh_age"] = -UNLIMITED, UNLIMITED
    orders["release"] = np.maximum(problem.release[served], -UNLIMITED)
    orders["pickup"] = problem.pickup[served]
    orders["optional"] = np.isfinite(problem.skip_cost[served])
    orders["skip_cost"] = np.where(orders["optional"], problem.skip_cost[served], 0.0)
    # Never 0, so that a floor of 100% is kept where nothing decays on board.
    orders["fresh_age"] = np.clip(problem.fresh_age[served], UNLIMITED**-0.5, UNLIMITED)
    for place, values in enumerate(problem.loads.values()):
        orders["loads"][:, place] = values[served]
    if problem.requires:
        offers = [set(kind.skills or ()) for kind in problem.types]
        barred = {
            needs: sum(1 << bit for bit, offer in enumerate(offers) if not offer.issuperset(needs))
            for needs in set(problem.requires)
        }
        orders["barred"] = np.array([barred[needs] for needs in problem.requires[served]], "u8")
    return nodes
