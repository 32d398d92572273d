"""Why a problem with a fleet has no plan. An optional order is never a reason."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.fleet import DEMAND
from gpu_vrp.model.arrays import Bools, Floats, Record
from gpu_vrp.model.diagnosis import phrases as say
from gpu_vrp.model.diagnosis.reach import earliest, exceeds, fastest, shortest, travel
from gpu_vrp.model.tables import ANYWHERE, tables_of
from gpu_vrp.model.wording import first_few
from gpu_vrp.problem import Problem

_MOST_OBSTACLES = 6  # said for one order


class Obstacle(NamedTuple):
    """What keeps one vehicle type from some orders."""

    bars: Bools  # (nodes,)
    explain: Callable[[int], str]


class _Best(NamedTuple):
    """The best that a vehicle of one type can do for each node."""

    outward: Floats  # the time from its depot
    arrival: Floats
    homeward: Floats  # the time to its day's end
    distance: Floats  # there and on to that end


def reasons(problem: Problem) -> list[str]:
    required = np.isinf(problem.skip_cost)
    required[list(problem.depots)] = False
    return list(_unserved(problem, required)) or list(_too_much(problem, required))


def _unserved(problem: Problem, required: Bools) -> Iterator[str]:
    """The orders that no type can serve."""
    obstacles: list[list[Obstacle]] = []
    # Only where the direct roads fail is it worth the search for better detours.
    for bounds in (_direct, _with_detours):
        obstacles = [
            list(_obstacles(problem, kind, record, bounds(problem, kind, record)))
            for kind, record in zip(problem.types, tables_of(problem).types, strict=True)
        ]
        barred = [np.any([obstacle.bars for obstacle in own], axis=0) for own in obstacles]
        required = required & np.all(barred, axis=0)
        if not required.any():
            return
    for node in np.flatnonzero(required).tolist():
        types_by_reason: dict[str, list[str]] = {}
        for kind, own in zip(problem.types, obstacles, strict=True):
            reason = next(obstacle.explain(node) for obstacle in own if obstacle.bars[node])
            types_by_reason.setdefault(reason, []).append(kind.name)
        lines = [f"{first_few(names, 5)}: {why}" for why, names in types_by_reason.items()]
        shown = lines[:_MOST_OBSTACLES] + ["..."] * (len(lines) > _MOST_OBSTACLES)
        yield "\n    ".join([f"{say.order(problem, node)} can be served by no vehicle.", *shown])


def _direct(problem: Problem, kind: Any, record: Record) -> _Best:
    depot, end, everyone = int(record["depot"]), int(record["end"]), slice(None)
    outward, nothing = travel(kind, depot, everyone), np.zeros(len(problem.ids))
    homeward = nothing if end == ANYWHERE else travel(kind, everyone, end)
    distance = kind.distance[depot] + (nothing if end == ANYWHERE else kind.distance[:, end])
    return _Best(outward, record["opening"] + outward, homeward, distance)


def _with_detours(problem: Problem, kind: Any, record: Record) -> _Best:
    depot, end, best = int(record["depot"]), int(record["end"]), _direct(problem, kind, record)
    if end != ANYWHERE:
        best = best._replace(homeward=fastest(problem, kind, end, backward=True))
    if kind.max_distance < math.inf:
        onward = 0.0 if end == ANYWHERE else shortest(kind, end, backward=True)
        best = best._replace(distance=shortest(kind, depot) + onward)
    arrival = earliest(problem, kind, depot, record["opening"])
    return best._replace(outward=fastest(problem, kind, depot), arrival=arrival)


def _obstacles(problem: Problem, kind: Any, record: Record, best: _Best) -> Iterator[Obstacle]:
    """The first that bars an order is the one that is said."""
    yield from _of_goods(problem, kind)
    yield Obstacle(np.isinf(best.arrival), lambda _: "no usable road leads there in time.")
    yield Obstacle(np.isinf(best.homeward), lambda _: "no usable road leads on to its depot.")
    yield from _of_freshness(problem, kind, best.outward)
    yield from _of_windows(problem, record, best)
    yield from _of_shifts(problem, kind, record, best)
    yield Obstacle(np.full(len(problem.ids), not kind.count), lambda _: "its count is 0. Raise it.")


def _amounts(problem: Problem) -> list[tuple[str, Floats, str]]:
    """All that takes room on board: its name, each node's amount, and the load it counts as."""
    further = [(load, values, load) for load, values in problem.loads.items()]
    return [(DEMAND, problem.demand, DEMAND), ("pickup", problem.pickup, DEMAND), *further]


def _of_goods(problem: Problem, kind: Any) -> Iterator[Obstacle]:
    if problem.requires:
        offered = set(kind.skills)
        lacks = [[skill for skill in needs if skill not in offered] for needs in problem.requires]
        yield Obstacle(
            np.array([bool(skills) for skills in lacks]),
            lambda node: f"lacks the skill {', '.join(lacks[node])}. Add it to its skills.",
        )
    for what, amounts, load in _amounts(problem):
        yield _too_large(what, amounts, kind.capacity[load])


def _too_large(what: str, amounts: Floats, capacity: float) -> Obstacle:
    return Obstacle(
        exceeds(amounts, capacity),
        lambda node: (
            f"the order's {what} of {amounts[node]:.10g} is above its capacity of "
            f"{capacity:.10g}. Split the order, or raise that capacity."
        ),
    )


def _of_freshness(problem: Problem, kind: Any, age: Floats) -> Iterator[Obstacle]:
    yield Obstacle(
        exceeds(age, problem.shelf_life),
        lambda node: (
            f"it is too far for a shelf life of {say.span(problem, problem.shelf_life[node])}. "
            f"Raise shelf_life to {say.span(problem, age[node])}."
        ),
    )
    if kind.decay_factor:
        rates = kind.decay_factor * problem.decay_rate
        with np.errstate(over="ignore"):
            fresh_age = problem.fresh_age / kind.decay_factor
        yield Obstacle(
            exceeds(age, fresh_age),
            lambda node: (
                f"the goods cannot arrive fresh, as they are {say.span(problem, age[node])} old by "
                f"then. Lower its decay_factor, or min_freshness from "
                f"{problem.min_freshness[node]:g} to {say.best_freshness(rates[node], age[node])}."
            ),
        )


def _arrival(problem: Problem, best: _Best) -> Floats:
    """With the wait for the order's own goods."""
    with np.errstate(invalid="ignore"):  # no release, and no road
        return np.fmax(best.arrival, problem.release + best.outward)


def _of_windows(problem: Problem, record: Record, best: _Best) -> Iterator[Obstacle]:
    arrival = _arrival(problem, best)

    def explain(node: int) -> str:
        waits = arrival[node] > best.arrival[node]
        cause = "the goods' release" if waits else "its earliest departure"
        start = problem.release[node] if waits else record["opening"]
        return (
            f"from {cause} at {say.time(problem, start, round)}, it cannot arrive before "
            f"{say.time(problem, arrival[node])}, but the window ends at "
            f"{say.time(problem, problem.due[node], round)}. Move either, or raise "
            f"late_tolerance to {say.span(problem, arrival[node] - problem.due[node])}."
        )

    yield Obstacle(exceeds(arrival, problem.due + problem.late_tolerance), explain)


def _of_shifts(problem: Problem, kind: Any, record: Record, best: _Best) -> Iterator[Obstacle]:
    onward = problem.service + best.homeward
    home = np.maximum(_arrival(problem, best), problem.ready) + onward
    closing = math.inf if record["end"] == ANYWHERE else problem.due[record["end"]]
    what = "its shift ends" if kind.due < closing else "its depot closes"
    end, duration = min(kind.due, closing), best.outward + onward
    yield Obstacle(
        exceeds(home, end),
        lambda node: (
            f"{what} at {say.time(problem, end, round)}, before it can be done. "
            f"Move that to {say.time(problem, home[node])}."
        ),
    )
    yield Obstacle(
        exceeds(duration, kind.max_duration),
        lambda node: (
            f"it takes longer than its max_duration of {say.span(problem, kind.max_duration)}"
            f". Raise that to {say.span(problem, duration[node])}."
        ),
    )
    unit = " km" * problem.real_units
    yield Obstacle(
        exceeds(best.distance, kind.max_distance),
        lambda node: (
            f"the way is longer than its max_distance of {kind.max_distance:g}{unit}. "
            f"Raise that to {say.up(best.distance[node])}{unit}."
        ),
    )


def _too_much(problem: Problem, required: Bools) -> Iterator[str]:
    """All orders, and those that need each skill, against the vehicles that could take them."""
    working = [kind for kind in problem.types if kind.count]
    yield from _beyond_vehicles(problem, required, working, "that must be served")
    for skill in sorted({skill for needs in problem.requires for skill in needs}):
        orders = required & [skill in needs for needs in problem.requires]
        able = [kind for kind in working if skill in (kind.skills or ())]
        if len(able) < len(working):
            yield from _beyond_vehicles(problem, orders, able, f"that require {skill}")


def _beyond_vehicles(
    problem: Problem, orders: Bools, types: Sequence[Any], which: str
) -> Iterator[str]:
    count, names = int(orders.sum()), first_few([kind.name for kind in types], 5)
    trips = [min(kind.count * kind.max_trips, problem.orders) for kind in types]
    for what, amounts, load in _amounts(problem):
        total = amounts[orders].sum()
        room = sum(most * kind.capacity[load] for most, kind in zip(trips, types, strict=True))
        if types and exceeds(total / sum(trips), room / sum(trips)):  # the tolerance is a trip's
            yield (
                f"The {what} of the orders {which} adds up to {total:.10g}, but all trips of "
                f"{names} carry {room:.10g}. Raise a count, a capacity or max_trips."
            )
    if count > (stops := sum(kind.count * kind.max_stops for kind in types)):
        yield (
            f"There are {count} orders {which}, but all vehicles of {names} make {stops} stops. "
            "Raise a count or max_stops."
        )
