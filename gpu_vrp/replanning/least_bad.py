"""The plan that breaks its promises by the least, and the problem in which that plan is feasible.

Loads, skills, roads and what is on board are rigid. Times are not: the least bad plan serves as
many orders as it can, and then exceeds the limits on time by as little as it can, in sum.
"""

import math
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.compiled.rng import streams
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.keys import LARGEST
from gpu_vrp.model.rows import day_of, decode, encode, served_orders, trips_of
from gpu_vrp.model.tables import TOLERANCE
from gpu_vrp.plan import Plan, days_of, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.replanning.remainder import Remainder
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.vns.annealing import Effort
from gpu_vrp.search.vns.findings import POINT
from gpu_vrp.search.vns.improver import Improver, Job
from gpu_vrp.search.vns.parts import Part
from gpu_vrp.search.weights import first_prices
from gpu_vrp.settings import SearchSettings

RIGID = ("capacity", "skills", "closed road", "stops", "trips", "fleet")
SHARE = 0.4  # of a time limit
FEWEST_TURNS = 40
SHAKES = 100  # in a turn: few, since VNS raises the price of lateness for as long as there is any
KEPT = 30  # of the best plans, in case that the very best breaks a rigid limit
HOT, COLD = 0.5, 0.002  # temperatures, as lateness in shares of the time that a stop takes
# Each price makes those before it count for nothing.
LATE = 100  # stops' costs, for a stop's time
UNSERVED = 100  # days late
IMPOSSIBLE = 100 * UNSERVED


def least_bad(
    rest: Remainder,
    strict: Problem,
    settings: SearchSettings,
    stop: threading.Event,
    on_turn: Callable[[float], None],
) -> Plan:
    """A plan of `strict`. The search ends as soon as one keeps every limit and lacks no order."""
    start = _drivable(rest, strict, rest.carrying_on())
    required = np.isinf(strict.skip_cost[1 : strict.orders + 1])
    stop_time, stop_cost, day = _scales(rest.situation.problem, rest.situation.now)
    late_price = LATE * stop_cost / stop_time
    soft = _all_optional(rest, IMPOSSIBLE * day, min(UNSERVED * day * late_price, LARGEST))
    backend, exact = NumbaBackend(soft), NumbaBackend(strict)
    neighbours = find_neighbours(backend.tables)
    vns, prices = Improver(backend.tables, neighbours), first_prices(backend.tables, neighbours, 0)
    overload_price = IMPOSSIBLE**2 * day * late_price / (soft.demand.max() or 1.0)

    turns = settings.generations
    limits = {
        "generations": None if turns is None else max(turns, FEWEST_TURNS),
        "time_limit": settings.time_limit and SHARE * settings.time_limit,
    }
    rng, row = np.random.default_rng(settings.seed), encode(start or [[0]])
    found: list[tuple[float, Ints]] = []
    with closing(Clock(settings.model_copy(update=limits), soft.orders, stop)) as clock:
        while not (found and clock.ending):
            prices["excess"], prices["overload"] = late_price, overload_price
            prices["temperature"] = late_price * stop_time * HOT * (COLD / HOT) ** clock.done
            # The first turn only puts in what the drivers' plan lacks.
            effort = Effort(SHAKES if found else 0, HOT, False, clock.alarm)
            nothing = np.zeros(0, POINT), np.zeros(0, np.uint64)
            job = Job(
                Part(row, soft.orders, soft.fleet), prices, effort, *nothing, *streams(rng, 1)
            )
            rows = (row := vns.improve(job).last)[np.newaxis]
            scores = backend.evaluate(rows)
            found.append((scores.cost[0] + late_price * scores.violation[0], row))
            is_whole = served_orders(rows, soft.orders)[0, required].all()
            if is_whole and exact.evaluate(rows).violation[0] == 0:
                return schedule(strict, [decode(row)])[0]
            found = sorted(found, key=lambda entry: entry[0])[:KEPT]
            clock.generation += 1
            on_turn(clock.done)
    plans = schedule(strict, [*(decode(row) for _, row in found), start])
    return min(plans, key=lambda plan: _rigid_violations(plan, rest))


def _rigid_violations(plan: Plan, rest: Remainder) -> int:
    """Lateness counts too at the orders that stand for the past, which are the last."""
    return sum(
        v.limit in RIGID or (v.limit == "late" and int(str(v.order)) > len(rest.orders))
        for v in plan.violations
    )


def _drivable(rest: Remainder, strict: Problem, days: list[list[int]]) -> list[list[int]]:
    """Without the later trips of each vehicle that cannot make them, as after a careless edit."""
    (plan,), on_board = schedule(strict, [days]), rest.is_on_board()
    faulty = {(v.vehicle_type, v.vehicle) for v in plan.violations if v.limit in RIGID}
    firsts = {r.stops[0].node for r in plan.routes if (r.vehicle_type, r.vehicle) in faulty}
    kept = [
        day_of(kind, [trip for trip in trips if on_board[trip[0]] or trips[0][0] not in firsts])
        for kind, trips in map(trips_of, days)
    ]
    return [day for day in kept if day]


def _scales(problem: Problem, now: float) -> tuple[float, float, float]:
    """About how long a stop takes with the way there, what it costs, and how long a day is."""
    kind: Any = problem.types[0]
    orders = np.arange(1, problem.orders + 1)
    lengths = kind.distance[0, orders]
    times = lengths / kind.speed if kind.duration is None else kind.duration[0, orders]
    length, time = (values[np.isfinite(values)].sum() / len(orders) for values in (lengths, times))
    time = time + problem.service[orders].mean() or 1.0
    types: Any = problem.types
    cost = max(t.fixed_cost + t.distance_cost * length + t.duration_cost * time for t in types)
    cost += problem.change_cost + (problem.unit_value * problem.demand)[orders].mean() / 10
    return time, cost or 1.0, 50 * time + np.ptp(np.append(problem.ready, now))


def _all_optional(rest: Remainder, far: float, skip_cost: float) -> Problem:
    """Any order that is not on board may be left out, and a closed road takes `far` to drive."""
    problem = rest.problem(earlier=far)
    fastest = max(kind.speed or 0.0 for kind in problem.types)

    def opened(roads: Any) -> dict[str, Any]:
        lengths = {"distance": far * max(fastest, 1.0), "duration": far}
        matrices = {name: getattr(roads, name) for name in lengths}
        return {
            name: np.minimum(matrix, min(lengths[name], LARGEST))
            for name, matrix in matrices.items()
            if matrix is not None
        }

    return replace(
        problem,
        skip_cost=np.where(rest.is_on_board(), math.inf, np.minimum(problem.skip_cost, skip_cost)),
        vehicle_types=tuple(replace(kind, **opened(kind)) for kind in problem.vehicle_types),
        **opened(problem),
    )


def allowing(strict: Problem, plan: Plan) -> Problem:
    """The problem with each limit on time and distance moved to where this plan needs it."""
    keys = ("early_tolerance", "late_tolerance", "shelf_life", "min_freshness", "due")
    nodes = {key: getattr(strict, key).copy() for key in keys}
    types: dict[str, Any] = {kind.name: kind for kind in strict.vehicle_types}
    for limit, amount, place, order, name, *_ in plan.violations:
        route, amount = plan.routes[(place or 1) - 1], amount + TOLERANCE
        if limit in ("early", "late"):
            nodes[f"{limit}_tolerance"][int(str(order))] += amount
        elif limit == "stale":
            (stop,) = (stop for stop in route.stops if stop.id == order)
            nodes["shelf_life"][stop.node] = stop.start - route.departure + TOLERANCE
            nodes["min_freshness"][stop.node] = 0.0
        elif limit in ("duration", "distance"):
            key = f"max_{limit}"
            needed = getattr(strict.vehicle_types[int(str(name))], key) + amount
            kind = types[str(name)]
            types[str(name)] = replace(kind, **{key: max(getattr(kind, key), needed)})
        elif limit in ("shift", "depot closing"):
            kind, home = types[str(name)], route.home + TOLERANCE
            types[str(name)] = replace(kind, due=max(kind.due, home))
            if route.destination is not None:
                nodes["due"][route.destination] = max(nodes["due"][route.destination], home)
    # Only the vehicles that need it get the longer hours of a depot.
    late = {v.vehicle_type for v in plan.violations if v.limit in ("shift", "depot closing")}
    for name, kind in types.items():
        homes = [route.home + TOLERANCE for route in plan.routes if route.vehicle_type == name]
        closing = strict.due[int(kind.end)] if kind.end.isdecimal() else math.inf
        due = min(kind.due, max([closing, *homes]) if name in late else closing)
        types[name] = replace(kind, due=max(due, kind.ready))
    return replace(strict, vehicle_types=tuple(types.values()), **nodes)


def without_unserved(
    rest: Remainder, strict: Problem, plan: Plan
) -> tuple[Remainder, list[list[int]]]:
    """The remainder without the orders that the plan has to leave out, and its days there."""
    served = {stop.node for route in plan.routes for stop in route.stops}
    required = [
        node for node in range(1, len(rest.orders) + 1) if strict.skip_cost[node] == math.inf
    ]
    unserved = [node for node in required if node not in served]
    days = [
        [entry - int(np.searchsorted(unserved, entry)) for entry in day]
        for day in days_of(strict, plan)
    ]
    if not unserved:
        return rest, days
    return Remainder(rest.situation, {rest.orders[node - 1] for node in unserved}), days
