"""A plan that was made under way, in words: what changes for each driver, and whom to ring."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gpu_vrp.model.wording import clock, first_few, percent
from gpu_vrp.plan import Absence, Change, Plan, Route
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.vehicles import driver_name, vehicles_of

_PHONE = re.compile(r"phone|\btel|mobile|contact", re.IGNORECASE)


class Briefing(NamedTuple):
    driver: str
    lines: list[str]


def moment(real_units: bool, time: float) -> str:
    return clock(time) if real_units else f"{round(time, 2):.15g}"


def briefings(problem: Outline, plan: Plan) -> list[Briefing]:
    """For each driver whose day changes."""
    if not plan.replanning:
        return []
    days = {(day[0].vehicle_type, day[0].vehicle): day for day in vehicles_of(plan)}
    absences = {(a.vehicle_type, a.vehicle): a for a in plan.replanning.absences}
    changes = plan.replanning.changes

    def name(change: Change) -> str:
        return driver_name(problem.has_fleet, change.vehicle_type, change.vehicle)

    givers = {id: f"from {name(change)}" for change in changes for id in change.loses}
    takers = {id: f"to {name(change)}" for change in changes for id in change.gains}
    found = []
    for change in changes:
        vehicle = change.vehicle_type, change.vehicle
        trips, now = days.get(vehicle, []), plan.replanning.now
        lists = {
            "Takes": _grouped(change.gains, givers, "new"),
            "Gives up": _grouped(change.loses, takers, "not served"),
            "Cancelled": first_few(change.cancelled),
        }
        lines = [
            *_state(change, trips, absences.get(vehicle)),
            *(f"{verb}: {orders}." for verb, orders in lists.items() if orders),
            *(["The order of its stops changes."] if change.reordered else []),
            *_way(problem, change, trips, now),
        ]
        found.append(Briefing(name(change), lines))
    return found


def _grouped(ids: Sequence[str], others: dict[str, str], otherwise: str) -> str:
    groups: dict[str, list[str]] = {}
    for id in ids:
        groups.setdefault(others.get(id, otherwise), []).append(id)
    return "; ".join(f"{first_few(own)} ({other})" for other, own in groups.items())


def _state(change: Change, trips: Sequence[Route], absence: Absence | None) -> Iterator[str]:
    if absence and absence.until is None:
        yield "Out of service" + (f" after {trips[-1].stops[-1].id}." if trips else ".")
    elif not trips:
        yield "Has no trip any more."
    elif change.old_home is None:
        yield "Was not to drive, and now does."


def _way(problem: Outline, change: Change, trips: Sequence[Route], now: float) -> Iterator[str]:
    def time(new: float, old: float | None) -> str:
        shown, was = (moment(problem.real_units, t) for t in (new, new if old is None else old))
        return shown if shown == was else f"{shown} (was {was})"

    for place, trip in enumerate(trips):
        ahead = [stop.id for stop in trip.stops if stop.start > now or trip.departure >= now]
        stops = first_few(ahead, 50)
        if trip.departure >= now:
            old = change.old_departures[place] if place < len(change.old_departures) else None
            leaves = f"Trip {trip.trip} leaves" if len(trips) > 1 else "Leaves"
            yield f"{leaves} at {time(trip.departure, old)} for {stops}."
        elif ahead:
            yield f"Drives on to {stops}."
    if trips and trips[-1].destination is not None:
        yield f"Back at {time(trips[-1].home, change.old_home)}."


def calls(problem: Outline, plan: Plan) -> list[str]:
    """A line for each customer to ring, the most urgent first."""
    if not (plan.replanning and plan.replanning.ring):
        return []
    nodes = {node.id: number for number, node in enumerate(problem.nodes)}
    stops = {stop.id: stop for route in plan.routes for stop in route.stops}
    broken = {(violation.order, violation.limit) for violation in plan.violations}
    phones = [texts for title, texts in problem.details.items() if _PHONE.search(title)]
    lines = []
    for id in plan.replanning.ring:
        order, faults = problem.nodes[nodes[id]], []
        if (id, "late") in broken:
            arrival, due = (moment(problem.real_units, t) for t in (stops[id].arrival, order.due))
            faults.append(f"comes at {arrival}, and was due by {due}")
        if (id, "stale") in broken:
            age = f"{percent(stops[id].freshness)} fresh"
            faults.append(f"the goods are older than allowed, and {age}")
        if id not in stops:
            faults.append("no vehicle can come" if (id, "unserved") in broken else "is left out")
        who = ", ".join(
            filter(None, [f"{id} {order.name}".strip(), *(p[nodes[id]] for p in phones)])
        )
        lines.append(f"{who}: {'; '.join(faults)}.")
    return lines
