"""What a run says of its problem, before the search."""

import math
from typing import Any

from gpu_vrp.fleet import ANYWHERE, DEMAND
from gpu_vrp.model.wording import clock, counted, first_few, listed
from gpu_vrp.problem import Problem
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.writing.own_plans.new_orders import lacking

from .terminal import note

MOST_TYPES = 10


def introduce(problem: Problem) -> None:
    if problem.has_fleet:
        _introduce_fleet(problem)
    else:
        fleet = (
            counted(problem.vehicles, "vehicle") if problem.vehicles else "any number of vehicles"
        )
        capacity = _amount(problem.capacity)
        note(f"{problem.name}: {counted(problem.orders, 'order')}, {fleet}, capacity {capacity}.")
    for line in reading_notes(problem):
        note(f"  {line}".replace("\n", "\n  "))


def reading_notes(problem: Problem) -> list[str]:
    """What matters most comes last: the doubts, and the rows that were left out."""
    notes = sorted(problem.notes, key=lambda line: line.startswith(DOUBT))
    if rows := problem.skipped_rows:
        notes.append(listed(f"Left out {counted(len(rows), 'row')} of the sheet:", rows))
    return notes


def _amount(number: float) -> str:
    return f"{number:,.10g}" if number < math.inf else "unlimited"


def _introduce_fleet(problem: Problem) -> None:
    orders = counted(problem.orders, "order")
    if optional := problem.orders - len(lacking(problem, [])):
        orders += f" ({optional:,} optional)"
    depots, types = counted(len(problem.depots), "depot"), problem.types
    note(f"{problem.name}: {orders}, {depots}, {counted(len(types), 'vehicle type')}.")
    for kind in types[:MOST_TYPES]:
        note(f"  {kind.name} ({_amount(kind.count)}): {', '.join(_traits(kind, problem))}.")
    if rest := types[MOST_TYPES:]:
        note(f"  And {first_few([kind.name for kind in rest])}.")


def _traits(kind: Any, problem: Problem) -> list[str]:
    """What sets a type apart, with its keys filled in."""
    time = clock if problem.real_units else _amount
    loads = [
        _amount(most) + ("" if load == DEMAND else f" {load}")
        for load, most in kind.capacities.items()
        if load == DEMAND or most < math.inf
    ]
    trips = "any number of" if kind.max_trips == math.inf else f"up to {kind.max_trips}"
    starts_later = kind.ready > problem.ready[problem.ids.index(kind.depot)]
    traits = {
        f"capacity {' and '.join(loads)}": True,
        f"decay x {kind.decay_factor:g}": kind.decay_factor != 1,
        f"{trips} trips": kind.max_trips > 1,
        f"from {kind.depot}": problem.extra_depots,
        f"ends {'' if kind.end == ANYWHERE else 'at '}{kind.end}": kind.end != kind.depot,
        f"starts at {time(kind.ready)}": starts_later,
        f"until {kind.due < math.inf and time(kind.due)}": kind.due < math.inf,
        f"offers {first_few(kind.skills, 4)}": kind.skills,
    }
    return [trait for trait, holds in traits.items() if holds]
