"""Plans that users bring: a .sol file, a route sheet, or JSON as this package writes it."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import first_few
from gpu_vrp.plan import Replanning
from gpu_vrp.problem import Problem
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.writing.choice import Point, count_returns
from gpu_vrp.writing.document import read_json, result_file, shaped
from gpu_vrp.writing.own_plans.edited_sheet import SUFFIXES, read_route_sheet
from gpu_vrp.writing.own_plans.identity import Label, renumbering
from gpu_vrp.writing.own_plans.matching import (
    OwnPlan,
    TripTimes,
    WrittenDay,
    absences_of,
    match,
    type_named,
    with_absences,
)
from gpu_vrp.writing.route_sheet import guarded
from gpu_vrp.writing.sol import first_routes, node_numbers, numbered, parse_sol
from gpu_vrp.writing.vehicles import vehicle_name


class PlanFile(NamedTuple):
    plans: list[OwnPlan]  # several only from a result.json
    notes: list[str]  # how the file was understood, where there is another way


# All that is read of a plan in JSON. Its scores are computed anew.
@dataclass
class _Stop:
    id: str | int
    arrival: float | None = None


@dataclass
class _Route:
    stops: list[_Stop]
    vehicle_type: str | None = None
    vehicle: int | None = None  # without it, the route has a vehicle of its own
    trip: int | None = None
    departure: float | None = None
    home: float | None = None
    origin: int = 0
    destination: int | None = 0

    def times(self, ids: list[str]) -> TripTimes:
        stops = zip(ids, self.stops, strict=True)
        arrivals = {id: stop.arrival for id, stop in stops if stop.arrival is not None}
        home = None if self.destination is None else self.home
        return TripTimes(self.departure, arrivals, home, self.destination == self.origin)


@dataclass
class _Plan:
    routes: list[_Route]
    cost: float = 0.0
    freshness: float = 0.0
    replanning: Replanning | None = None


@dataclass
class _Node:
    id: str
    name: str = ""
    place: tuple[float, float] | None = None
    demand: float | None = None
    ready: float | None = None


@dataclass
class _Problem:
    nodes: list[_Node] = field(default_factory=list)
    depots: list[dict[str, object]] = field(default_factory=list)

    @property
    def labels(self) -> list[Label]:
        orders = self.nodes[1 : len(self.nodes) - len(self.depots[1:])]
        return [Label(**vars(order)) for order in orders]


@dataclass
class _Result:
    plans: list[_Plan]
    least_violating: _Plan | None = None
    problem: _Problem = field(default_factory=_Problem)


def read_plan_file(
    path: str | Path, problem: Problem, *, other_types: bool = False, under_way: bool = False
) -> PlanFile:
    """With `other_types`, a sheet may name vehicle types that the fleet no longer has.

    `under_way` says that it is read for re-planning, which keeps its numbers and times.
    """
    path = result_file(path)
    nodes = {id: node for node, id in enumerate(problem.ids)}
    if path.suffix.lower() == ".json":
        return _read_json_plans(path, problem, nodes, under_way)
    if path.suffix.lower() in SUFFIXES:
        days, notes = read_route_sheet(path, problem, other_types, under_way)
        nodes = {guarded(id): node for id, node in nodes.items()} | nodes
        _check_reloads(path, problem, days, {id: [node] for id, node in nodes.items()})
        return PlanFile([match(days, problem, nodes)], notes)
    return _read_sol(path, problem, nodes)


def _read_sol(path: Path, problem: Problem, nodes: dict[str, int]) -> PlanFile:
    routes = parse_sol(read_text(path, limits.TABLE_BYTES).content, path)
    days, notes = _days_by_vehicle(path, problem, routes)
    meanings: dict[str, list[int]] = {}  # one number may stand for all depots
    for node, number in enumerate(node_numbers(problem.ids, problem.depots)):
        meanings.setdefault(number, []).append(node)
    by_id = {id: [node] for id, node in nodes.items()}
    if numbered(problem.ids, problem.depots):
        meanings = by_id | meanings
    elif all(id.isdecimal() for _, route in routes for id in route):
        after = ", after the depots" if problem.extra_depots else ""
        notes.append(f"The numbers in {path} are read as positions in the list of orders{after}.")
    else:
        meanings = by_id
    _check_reloads(path, problem, days, meanings)
    notes += renumbering([], problem).notes
    return PlanFile([match(days, problem, {id: own[0] for id, own in meanings.items()})], notes)


def _days_by_vehicle(
    path: Path, problem: Problem, routes: list[tuple[int, list[str]]]
) -> tuple[list[WrittenDay], list[str]]:
    types = problem.types
    if len(types) == 1:
        return [WrittenDay("", str(k), {"": ids}) for k, ids in routes], []
    firsts = first_routes([kind.count for kind in types], problem.orders)
    days, times = [], Counter(k for k, ids in routes if ids)
    for k, ids in (route for route in routes if route[1]):
        if times[k] > 1 or not 1 <= k < firsts[-1]:
            raise InputError(
                f"{path}: Route #{k} {'stands twice' if times[k] > 1 else 'has no vehicle'}. "
                f"Give each route the number of its vehicle, from 1 to {firsts[-1] - 1}."
            )
        kind = bisect_right(firsts, k) - 1
        days.append(WrittenDay(types[kind].name, str(k - firsts[kind] + 1), {"": ids}))
    starts = [
        f"Route #{first} is {vehicle_name(kind.name, 1)}"
        for kind, first in zip(types, firsts, strict=False)
        if kind.count
    ]
    return days, [f"Routes count through the vehicle types: {first_few(starts)}."]


def _check_reloads(
    path: Path, problem: Problem, days: Sequence[WrittenDay], meanings: dict[str, list[int]]
) -> None:
    """A vehicle reloads at its own depot, so a plan that names another is not one of ours."""
    depots = {node: problem.ids[node] for node in problem.depots}
    if len(depots) == 1:
        return
    for day in days:
        if (number := type_named(problem, day.kind)) is None:
            continue
        kind = problem.types[number]
        for id in (id for trip in day.trips.values() for id in trip[1:-1]):
            named = [depots[node] for node in meanings.get(id, ()) if node in depots]
            if named and kind.depot not in named:
                raise InputError(
                    f"{path}: {vehicle_name(kind.name, day.vehicle)} reloads at {named[0]}, "
                    f"but its depot is {kind.depot}. Name that one, or change the vehicle."
                )


def _read_json_plans(
    path: Path, problem: Problem, nodes: dict[str, int], under_way: bool
) -> PlanFile:
    data = read_json(path)
    result = (
        _Result([shaped(_Plan, data, path)]) if "routes" in data else shaped(_Result, data, path)
    )
    plans = result.plans or ([result.least_violating] if result.least_violating else [])
    if not plans:
        raise InputError(f"{path} holds no plan. Give the result of a run that found one.")
    shifted, notes = renumbering(result.problem.labels, problem)
    if plans[0].replanning and not under_way:
        notes.append(
            "This day was re-planned. Its past counts only with --now: here all is timed anew."
        )
    ids = {label.id: id for label, id in shifted.items()}
    places = {node.id: node.place for node in result.problem.nodes if node.place}
    own = []
    for plan in plans:
        trips = ([places.get(str(stop.id), stop.id) for stop in r.stops] for r in plan.routes)
        point = Point(plan.cost, plan.freshness, returns=count_returns(trips))
        own.append(match(_json_days(plan, path, ids), problem, nodes)._replace(point=point))
    return PlanFile(own, notes)


def _json_days(plan: _Plan, path: Path, ids: dict[str, str]) -> list[WrittenDay]:
    days: dict[object, WrittenDay] = {}
    for place, route in enumerate(plan.routes):
        kind = route.vehicle_type or ""
        vehicle = "" if route.vehicle is None else str(route.vehicle)
        if not vehicle and (route.trip or 1) > 1:
            raise InputError(f"{path}: route {place + 1} is a later trip. Give it its vehicle.")
        day = days.setdefault((kind, vehicle or place), WrittenDay(kind, vehicle, {}, {}))
        trip = str(len(day.trips) + 1 if route.trip is None else route.trip)
        if trip in day.trips:
            raise InputError(
                f"{path}: trip {trip} of {vehicle_name(kind or 'vehicle', vehicle)} stands twice. "
                "Give one of them another trip or vehicle."
            )
        day.trips[trip] = [ids.get(str(stop.id), str(stop.id)) for stop in route.stops]
        day.times[trip] = route.times(day.trips[trip])
    return with_absences(list(days.values()), absences_of(plan.replanning))
