"""A problem as it was understood, in words: what `gpu-vrp check` prints."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from gpu_vrp.fleet import DEMAND
from gpu_vrp.model.wording import clock, counted, first_few, listed, money, percent
from gpu_vrp.problem import Problem
from gpu_vrp.reading.instance import DOUBT, Instance
from gpu_vrp.reading.sheet.titles import LOAD_PREFIX, PART_PREFIX

FIRST_ORDERS, MOST_DEPOTS = 4, 3  # that are shown, beside the last order
WIDEST = 24  # characters of a cell


def summary_of(problem: Problem, instance: Instance) -> str:
    doubts = [note.removeprefix(DOUBT) for note in problem.notes if note.startswith(DOUBT)]
    sections: dict[str, Sequence[str]] = {
        "Read": [note for note in problem.notes if not note.startswith(DOUBT)],
        "Units": _units(problem, instance),
        "Orders, as they were read": _orders(problem),
        "Fleet": [line for kind in problem.types for line in _vehicles(problem, kind)],
        "Totals": _totals(problem),
        "Rows left out": problem.skipped_rows,
        "Doubts": doubts or ["None."],
    }
    depots = counted(len(problem.depots), "depot")
    head = f"{instance.where}: {counted(problem.orders, 'order')}, {depots}."
    return "\n\n".join(
        [head, *(listed(title, lines) for title, lines in sections.items() if lines)]
    )


def _number(value: float) -> str:
    return (
        f"{value:,.0f}" if 1e5 <= value < math.inf else f"{value:,.5g}".replace("inf", "unlimited")
    )


def _time(problem: Problem, value: float) -> str:
    return "no end" if value == math.inf else (clock if problem.real_units else _number)(value)


def _span(problem: Problem, minutes: float) -> str:
    if not problem.real_units or minutes == math.inf:
        return _number(minutes)
    return f"{minutes:.4g} min" if minutes < 120 else f"{round(minutes / 60, 1):,g} h"


def _way(problem: Problem, distance: float) -> str:
    return "no road" if distance == math.inf else f"{distance:,.1f}" + " km" * problem.real_units


def _units(problem: Problem, instance: Instance) -> list[str]:
    fields: dict[str, list[str]] = {}
    for field, unit in instance.units.items():
        if not field.startswith(PART_PREFIX):
            fields.setdefault(unit, []).append(field.removeprefix(LOAD_PREFIX))
    stated = [f"{', '.join(names)}: {unit}" for unit, names in fields.items() if unit]
    if not problem.real_units:
        return ["None: no number is converted.", *stated]
    unweighed = [] if instance.load_units.get(DEMAND) else ["demand: none, like the capacity"]
    return ["Real ones: kilometres, minutes and clock times.", *stated, *unweighed]


def _orders(problem: Problem) -> list[str]:
    """Only the columns that say something."""
    orders = [*range(1, min(problem.orders, FIRST_ORDERS) + 1), problem.orders]
    nodes = [*problem.depots[:MOST_DEPOTS], *dict.fromkeys(orders)]
    columns = {"id": [problem.ids[node] for node in nodes]}
    columns["name"] = [problem.names[node] for node in nodes]
    if (points := problem.coordinates) is not None:
        for title, axis in (("lat", 1), ("lon", 0)) if problem.geographic else (("x", 0), ("y", 1)):
            columns[title] = [f"{value:.7g}" for value in points[nodes, axis]]
    for title, values in (("ready", problem.ready), ("due", problem.due)):
        columns[title] = [_time(problem, value) for value in values[nodes]]

    def add(title: str, values: Any, show: Callable[[Any], str], unset: object = 0) -> None:
        is_set = [node not in problem.depots and values[node] != unset for node in nodes]
        columns[title] = [show(values[n]) if s else "" for n, s in zip(nodes, is_set, strict=True)]

    for title, values in {DEMAND: problem.demand, **problem.loads}.items():
        add(title, values, _number, unset=None)
    add("pickup", problem.pickup, _number)
    add("service", problem.service, lambda minutes: _span(problem, minutes))
    add("release", problem.release, lambda time: _time(problem, time), unset=-math.inf)
    add("skip cost", problem.skip_cost, money, unset=math.inf)
    if problem.requires:
        add("requires", problem.requires, ", ".join, unset=())
    add("from depot", problem.distance[0], lambda way: _way(problem, way), unset=None)
    return _aligned([title, *cells] for title, cells in columns.items() if any(cells))


def _aligned(columns: Iterable[list[str]]) -> list[str]:
    """Not as a table that fits the terminal, which would cut the numbers."""
    cut = [[c if len(c) <= WIDEST else c[: WIDEST - 3] + "..." for c in cells] for cells in columns]
    padded = [[cell.ljust(max(map(len, cells))) for cell in cells] for cells in cut]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _vehicles(problem: Problem, kind: Any) -> list[str]:
    """`kind` is a type with its keys filled in."""
    real = problem.real_units
    loads = " and ".join(
        _number(most) + f" {load}" * (load != DEMAND) for load, most in kind.capacities.items()
    )
    speed = f"{_number(60 * kind.speed)} km/h" if real else f"speed {_number(kind.speed)}"
    wage = f"{60 * kind.duration_cost:g}/h" if real else f"{kind.duration_cost:g} a unit of time"
    traits = {
        f"capacity {loads}": True,
        speed if kind.duration is None else "travel times from the roads": True,
        f"costs {money(kind.fixed_cost)} and {kind.distance_cost:.4g}"
        + ("/km" if real else " a unit of distance"): True,
        f"wage {wage}": kind.duration_cost,
        f"decay x {kind.decay_factor:g}": kind.decay_factor != 1,
    }
    limits = {
        f"from {kind.depot}": problem.extra_depots,
        f"ends: {kind.end}": kind.end != kind.depot,
        f"works {_time(problem, kind.ready)} to {_time(problem, kind.due)}": kind.due < math.inf
        or kind.ready > problem.ready[list(problem.depots)].min(),
        f"{_number(kind.max_trips)} trips": kind.max_trips > 1,
        f"at most {_span(problem, kind.max_duration)}": kind.max_duration < math.inf,
        f"at most {_way(problem, kind.max_distance)}": kind.max_distance < math.inf,
        f"at most {_number(kind.max_stops)} stops": kind.max_stops < math.inf,
        f"offers {first_few(kind.skills)}": kind.skills,
    }
    first, second = ([text for text, holds in told.items() if holds] for told in (traits, limits))
    lines = [f"{kind.name} ({_number(kind.count)}): {', '.join(first)}"]
    return lines + [f"  {', '.join(second)}"] * bool(second)


def _totals(problem: Problem) -> list[str]:
    orders = slice(1, problem.orders + 1)
    lines = []
    for load, values in {DEMAND: problem.demand, **problem.loads}.items():
        most = max(kind.capacities[load] for kind in problem.types if kind.count)
        share = values.sum() / most if 0 < most < math.inf else 0
        trips = f"{share:,.1f} full vehicles" if share >= 1 else f"{share:.1%} of a vehicle"
        lines.append(f"{load}: {_number(values.sum())}" + f", or {trips}" * bool(share))
    if worth := float(problem.demand @ problem.unit_value):
        lines.append(f"worth: {money(worth)}")
    if len(rates := problem.decay_rate[orders][problem.decay_rate[orders] > 0]):
        lines.append(f"half-life: {_range(problem, math.log(2) / rates)}")
    if floor := problem.min_freshness[orders].max():
        lines.append(f"freshness floor: up to {percent(floor)}")
    first, last = problem.ready[orders].min(), problem.due[orders].max()
    until = f" to {_time(problem, last)}" if last < math.inf else ""
    lines.append(f"windows: from {_time(problem, first)}{until}")
    lines.append(f"service: {_span(problem, problem.service[orders].sum())}")
    ways = np.min([problem.distance[depot][orders] for depot in problem.depots], axis=0)
    farthest = 1 + int(ways.argmax())
    lines.append(f"farthest order: {problem.ids[farthest]}, {_way(problem, ways.max())}")
    return lines


def _range(problem: Problem, spans: Any) -> str:
    return " to ".join(dict.fromkeys(_span(problem, end) for end in (spans.min(), spans.max())))
