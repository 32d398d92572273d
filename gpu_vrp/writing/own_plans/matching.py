"""A plan as a file has it, in ids and names, matched against today's orders and fleet."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from gpu_vrp.fleet import ONLY_TYPE
from gpu_vrp.model.rows import day_of
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.plan import Replanning
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import Point
from gpu_vrp.writing.own_plans.new_orders import lacking
from gpu_vrp.writing.vehicles import vehicle_name


class TripTimes(NamedTuple):
    """As far as a file has them. Only re-planning reads times."""

    departure: float | None = None
    arrivals: Mapping[str, float] = {}  # by id
    home: float | None = None
    is_round: bool = False  # whether it is said to end where it began
    rounding: float = 0.0  # the times are multiples of this
    fault: str = ""  # about a time that cannot be read


class WrittenDay(NamedTuple):
    kind: str  # its type's name; this and the labels are blank where the file gives none
    vehicle: str
    trips: dict[str, list[str]]  # the ids by each trip's label. A depot among them is a reload.
    times: dict[str, TripTimes] = {}  # noqa: RUF012  # by the same labels
    absent_until: float = -math.inf  # infinite for a vehicle that is lost


class Untyped(NamedTuple):
    """The day of a vehicle whose type the problem does not have."""

    kind: str
    trips: list[list[int]]


class OwnPlan(NamedTuple):
    routes: list[list[int]]  # each vehicle's day, as a row has it
    missing: list[str]  # an optional order is not missing, but left out
    repeated: list[str]
    unknown: list[str]
    untyped: Sequence[Untyped] = ()
    numbers: Sequence[int] = ()  # with a fleet, of each vehicle of `routes` within its type
    notes: Sequence[str] = ()  # on what is numbered otherwise than in the file
    point: Point = Point(0.0, 0.0)  # as a result.json has it, to pick a plan by
    written: Sequence[WrittenDay] = ()  # what all this was made from,
    nodes: Mapping[str, int] = {}  # and the node of each id there

    def faults(self) -> list[str]:
        kinds = {
            "missing": self.missing,
            "visited more than once": self.repeated,
            "not in the problem": self.unknown,
        }
        return [
            f"{counted(len(ids), 'order')} {kind}: {first_few(ids)}"
            for kind, ids in kinds.items()
            if ids
        ]

    @property
    def unknown_types(self) -> list[str]:
        return list(dict.fromkeys(day.kind for day in self.untyped))


class _Day(NamedTuple):
    kind: int
    label: str
    trips: list[tuple[str, list[int]]]  # each with its label


def type_named(problem: Problem, name: str) -> int | None:
    """A problem's only type needs no name, and no name needs its capitals."""
    names = [kind.name for kind in problem.types]
    if name in names:
        return names.index(name)
    if len(names) == 1 and name in ("", ONLY_TYPE):
        return 0
    alike = [k for k, own in enumerate(names) if own.strip().casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None


def match(written: Sequence[WrittenDay], problem: Problem, nodes: Mapping[str, int]) -> OwnPlan:
    """`nodes` gives the node of each id, as the file spells it."""
    days, untyped, visits = [], [], Counter[int]()
    for day in written:
        trips = trips_in(day, problem, nodes)
        visits.update(node for _, trip in trips for node in trip)
        kind = type_named(problem, day.kind)
        if trips and kind is not None:
            days.append(_Day(kind, day.vehicle, trips))
        elif trips:
            untyped.append(Untyped(day.kind, [trip for _, trip in trips]))
    numbers = vehicle_numbers([day[:2] for day in days]) if problem.has_fleet else []
    rows = [day_of(day.kind, [trip for _, trip in day.trips]) for day in days]
    ids = (id for day in written for trip in day.trips.values() for id in trip)
    return OwnPlan(
        routes=rows if problem.has_fleet else [row[1:] for row in rows],
        missing=[problem.ids[node] for node in lacking(problem, [list(visits)])],
        repeated=[problem.ids[node] for node, times in visits.items() if times > 1],
        unknown=list(dict.fromkeys(id for id in ids if id not in nodes)),
        untyped=untyped,
        numbers=numbers,
        notes=_renumberings(problem, days, numbers),
        written=written,
        nodes=nodes,
    )


def trips_in(
    day: WrittenDay, problem: Problem, nodes: Mapping[str, int]
) -> list[tuple[str, list[int]]]:
    """Those that serve an order. Without a fleet nobody reloads, and a depot is passed over."""
    trips, orders = [], range(1, problem.orders + 1)
    for label in _in_turn(list(day.trips)):
        known = [nodes[id] for id in day.trips[label] if id in nodes]
        if not problem.has_fleet:
            known = [node for node in known if node]
        runs = groupby(known, orders.__contains__)
        trips += [(label, list(run)) for are_orders, run in runs if are_orders]
    return trips


def with_absences(
    days: list[WrittenDay], absent: Mapping[tuple[str, str], float]
) -> list[WrittenDay]:
    """`absent` says until when, by type and vehicle. One that has no trip gets an empty day."""
    working = {day[:2] for day in days}
    idle = [WrittenDay(*vehicle, {}) for vehicle in absent if vehicle not in working]
    return [day._replace(absent_until=absent.get(day[:2], -math.inf)) for day in days + idle]


def absences_of(replanning: Replanning | None) -> dict[tuple[str, str], float]:
    absences = replanning.absences if replanning else ()
    return {
        (a.vehicle_type, str(a.vehicle)): math.inf if a.until is None else a.until for a in absences
    }


def as_number(label: str) -> float | None:
    """Such as 2, or the 1.5 that goes between 1 and 2."""
    digits = label.replace(",", ".")
    return float(digits) if digits.replace(".", "", 1).isdecimal() else None


def _in_turn(labels: list[str]) -> list[str]:
    """By their numbers if all are numbers, and else as they appear."""
    numbers = {label: number for label in labels if (number := as_number(label)) is not None}
    return sorted(labels, key=numbers.__getitem__) if len(numbers) == len(labels) else labels


def vehicle_numbers(days: Sequence[tuple[int, str]]) -> list[int]:
    """By type and label. A vehicle keeps its number, and one without gets the least free one."""
    taken: set[tuple[int, int]] = set()
    numbers = []
    for kind, label in days:
        number = int(label) if label.isdecimal() and len(label) < 10 else 0
        numbers.append(0 if (kind, number) in taken else number)
        taken.add((kind, number))
    last = Counter[int]()
    for place, (kind, _) in enumerate(days):
        while not numbers[place]:
            last[kind] += 1
            numbers[place] = 0 if (kind, last[kind]) in taken else last[kind]
    return numbers


def _renumberings(problem: Problem, days: Sequence[_Day], numbers: Sequence[int]) -> list[str]:
    vehicles, trips = [], []
    for day, number in zip(days, numbers, strict=False):
        name = vehicle_name(problem.types[day.kind].name, number)
        if day.label not in ("", str(number)):
            vehicles.append(f"{day.label} is {name}")
        for trip, (label, _) in enumerate(day.trips, start=1):
            if label not in ("", str(trip)):
                trips.append(f"trip {label} of {name} is trip {trip}")
    changes = {"Vehicles are numbered within their type": vehicles, "Trips count from 1": trips}
    return [f"{rule}: {first_few(cases)}." for rule, cases in changes.items() if cases]
