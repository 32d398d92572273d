"""Reading a route sheet back, after people and spreadsheet programs have worked on it.

`id` counts, with `route` or with `vehicle_type`, `vehicle` and `trip`. The other cells show
whether ids have shifted, and tell re-planning the times. A trip's stops come in the order of their
rows.
"""

import math
import re
from collections.abc import Iterator
from itertools import groupby, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.units import DAY
from gpu_vrp.model.wording import did_you_mean, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.files.table import Table, read_table
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.writing.own_plans.identity import Label, renumbering
from gpu_vrp.writing.own_plans.matching import (
    TripTimes,
    WrittenDay,
    as_number,
    type_named,
    with_absences,
)
from gpu_vrp.writing.route_sheet import HELD, LEAVE, LEFT_OUT, LOST, RETURN, column_key, guarded
from gpu_vrp.writing.vehicles import vehicle_name

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_MISREAD_MARK = "ï»¿"  # what stays of UTF-8's mark in a program that took the file for Latin-1
_PLACE = re.compile(r"(-?\d+\.\d+), ?(-?\d+\.\d+)$")  # the end of a map link
_DAYS = re.compile(r"(.*?)(?: ([-+]\d{1,4}))?", re.DOTALL)  # as in 01:30 +1


class _Trip(NamedTuple):
    kind: str
    vehicle: str
    trip: str


class _Line(NamedTuple):
    trip: _Trip
    stop: str
    id: str
    continues: bool  # its vehicle is blank, and so the one above
    label: Label
    time: str  # of its arrival; at the depot, of its departure
    place: str  # in the file


def read_route_sheet(
    path: Path, problem: Problem, other_types: bool, under_way: bool
) -> tuple[list[WrittenDay], list[str]]:
    """Each vehicle's day, in today's ids, and notes on how the sheet was understood."""
    table = read_table(path, fits=lambda table: _header_row(table) is not None)
    lines = list(_lines(table, problem, other_types))
    absent = {line.trip[:2]: _until(line) for line in lines if line.stop in (LOST, HELD)}
    lines = [line for line in lines if line.stop not in (LOST, HELD)]
    visits = (line.label for line in lines if line.stop not in (LEAVE, RETURN))
    ids, shifts = renumbering(visits, problem, edited=True)
    lines = [
        line._replace(id=ids.get(line.label, line.id))
        for line in lines
        if LEFT_OUT not in (line.trip.kind, line.trip.vehicle.casefold())
    ]
    trips: dict[_Trip, list[_Line]] = {}
    for line in lines:
        trips.setdefault(line.trip, []).append(line)
    are_mixed = len(list(groupby(line.trip for line in lines))) > len(trips)
    if problem.has_fleet:
        notes = _restore_order(trips) if are_mixed else []
        notes += _fleet_notes(trips, are_mixed and not notes)
    else:
        notes = _route_notes(trips, are_mixed, under_way)
    if absent and not under_way:
        notes.append(
            f"The rows {LOST} and {HELD} count only with --now. All times are computed anew."
        )
    orders = {form for id in problem.ids[1 : problem.orders + 1] for form in (id, guarded(id))}
    days: dict[tuple[str, str], WrittenDay] = {}
    for (kind, vehicle, trip), stops in trips.items():
        day = days.setdefault((kind, vehicle), WrittenDay(kind, vehicle, {}, {}))
        day.trips[trip] = [line.id for line in stops if line.id in orders or not _is_frame(line)]
        day.times[trip] = _times(stops, problem)
    return with_absences(list(days.values()), absent), [*table.notes, *notes, *shifts]


def _until(line: _Line) -> float:
    until = math.inf if line.stop == LOST else _time(line.time)
    if until is None:
        raise InputError(f"{line.place}: give the time until which it is {HELD} as its departure.")
    return until


def _times(lines: list[_Line], problem: Problem) -> TripTimes:
    """A row that was moved brings its old time along. So arrivals count up to the first such."""
    frame = {line.stop: line for line in reversed(lines) if line.stop in (LEAVE, RETURN)}
    visits = [line for line in lines if line.stop not in (LEAVE, RETURN)]
    numbers = [as_number(line.stop) or math.nan for line in visits]
    if not all(one < other for one, other in pairwise([0, *numbers])):
        unmoved = takewhile(lambda place: numbers[place] == place + 1, range(len(visits)))
        visits = [visits[place] for place in unmoved]

    def time_of(line: _Line) -> float | None:
        is_bare = as_number(line.time) is not None
        return None if is_bare and problem.real_units else _time(line.time)

    example = "09:40" if problem.real_units else "95.5"
    faults = [
        f"{line.place}: {line.time!r} is no time. Write it as {example}, or leave it blank."
        for line in (*frame.values(), *visits)
        if line.time and time_of(line) is None
    ]
    return TripTimes(
        departure=time_of(frame[LEAVE]) if LEAVE in frame else None,
        arrivals={line.id: time for line in visits if (time := time_of(line)) is not None},
        home=time_of(frame[RETURN]) if RETURN in frame else None,
        is_round=len(frame) == 2 and frame[LEAVE].id == frame[RETURN].id,
        rounding=1.0 if problem.real_units else 0.01,
        fault=faults[0] if faults else "",
    )


def _is_frame(line: _Line) -> bool:
    """A depot's row that only frames a numbered trip, and may be out of place or out of date."""
    return line.stop in (LEAVE, RETURN) and bool(line.trip.trip)


def _route_notes(routes: dict[_Trip, list[_Line]], are_mixed: bool, under_way: bool) -> list[str]:
    notes = []
    if misnumbered := [route.vehicle for route, stops in routes.items() if not _ascending(stops)]:
        notes.append(
            f"The stop numbers of route {first_few(misnumbered)} are out of order. "
            "The order of the rows counts: to go by the numbers, sort the sheet by route and stop."
        )
    if are_mixed:
        notes.append("Some rows stand among those of another route. The route column counts.")
    names = enumerate((route.vehicle for route in routes), start=1)
    renamed = [f"{name} is {number}" for number, name in names if name != str(number)]
    if renamed and not under_way:
        notes.append(f"Routes are numbered as they appear: {first_few(renamed)}.")
    return notes


def _restore_order(trips: dict[_Trip, list[_Line]]) -> list[str]:
    """Undo a sorting by some other column, which leaves each trip's numbers whole."""
    for stops in trips.values():
        visits = [line.stop for line in stops if line.stop not in (LEAVE, RETURN)]
        if set(visits) != set(map(str, range(1, len(visits) + 1))):
            return []
    for stops in trips.values():
        stops.sort(key=lambda line: as_number(line.stop) or 0)
    return ["The trips' rows are mixed, as after sorting. The stop numbers give their order."]


def _fleet_notes(trips: dict[_Trip, list[_Line]], are_mixed: bool) -> list[str]:
    cases = {
        "The stop numbers are out of order in {}. The order of the rows counts: "
        "to go by the numbers, sort the sheet by vehicle, trip and stop.": [
            trip for trip, stops in trips.items() if not _ascending(stops)
        ],
        "Several rows say leave in {}, which is read as one trip. "
        "Give another vehicle or trip a number of its own.": [
            trip
            for trip, stops in trips.items()
            if trip.trip and [line.stop for line in stops].count(LEAVE) > 1
        ],
        "No stop is left in {}. The cells of each stop's own row count.": [
            trip
            for trip, stops in trips.items()
            if all(line.stop in (LEAVE, RETURN) for line in stops)
        ],
    }
    notes = [
        note.format(first_few(list(map(_name, found)))) for note, found in cases.items() if found
    ]
    if are_mixed:
        notes.append("Some rows stand among those of another trip. Their own cells count.")
    if blank := [line.id for stops in trips.values() for line in stops if line.continues]:
        notes.append(f"Rows without a vehicle go with the row above: {first_few(blank)}.")
    return notes


def _name(trip: _Trip) -> str:
    vehicle = vehicle_name(trip.kind, trip.vehicle)
    return f"trip {trip.trip} of {vehicle}" if trip.trip else vehicle


def _titles(row: list) -> list[str]:
    return [column_key(text_of(cell).removeprefix(_MISREAD_MARK)) for cell in row]


def _header_row(table: Table) -> int | None:
    for number, titles in enumerate(map(_titles, table.rows)):
        if "id" in titles and ("route" in titles or "vehicle" in titles):
            return number
    return None


def _trip_columns(table: Table, titles: list[str], problem: Problem) -> list[str | None]:
    """The column of each of _Trip's fields. Routes are vehicles, or else a vehicle's trips."""
    columns: list[str | None] = ["vehicle_type", "vehicle", "trip" if "trip" in titles else "route"]
    if "route" in titles and not problem.has_fleet:
        columns = [None, "route", None]
    elif "vehicle" not in titles:
        columns = ["vehicle_type", "route", "trip"]
    if "id" not in titles or (len(problem.types) > 1 and "vehicle_type" not in titles):
        usual = "vehicle_type, vehicle, trip" if problem.has_fleet else "route"
        why = ", since the fleet has several types" if "id" in titles else ""
        raise InputError(
            f"{table.where}: a route sheet needs the columns {usual} and id, "
            f"as `gpu-vrp export` writes them{why}."
        )
    for title in (*columns, "id"):
        if title and titles.count(title) > 1:
            raise InputError(f"{table.where}: keep only one column named {title}.")
    return [title if title in titles else None for title in columns]


def _lines(table: Table, problem: Problem, other_types: bool) -> Iterator[_Line]:
    header = _header_row(table)
    titles = [] if header is None else _titles(table.rows[header])
    columns, above = _trip_columns(table, titles, problem), _Trip("", "", "")
    for number, row in list(enumerate(table.rows, start=1))[(header or 0) + 1 :]:
        cells: dict[str | None, str] = dict(zip(titles, map(text_of, row), strict=False))
        if not (id := cells.get("id")) or _titles(row) == titles:
            continue
        place = f"{table.where}, row {number}"
        kind, vehicle, trip = (cells.get(title, "") for title in columns)
        continues = not vehicle
        is_stated = kind or not above.kind
        kind = _type_name(kind, problem, place, other_types) if is_stated else above.kind
        if kind != LEFT_OUT and not vehicle:
            if kind != above.kind:
                raise InputError(f"{place}: give {id} a {columns[1]}.")
            vehicle = above.vehicle
        if not trip and (columns[2] or columns[1] == "route"):
            trip = above.trip if (kind, vehicle) == above[:2] else "1"
        above = _Trip(kind, vehicle, trip)
        stop = cells.get("stop", "").casefold()
        time = cells.get("departure" if stop in (LEAVE, HELD) else "arrival", "")
        yield _Line(above, stop, id, continues, _label(cells), time, place)


def _label(cells: dict[str | None, str]) -> Label:
    link = _PLACE.search(cells.get("map", ""))
    return Label(
        id=cells["id"],
        name=cells.get("name", ""),
        place=(float(link[2]), float(link[1])) if link else None,
        demand=as_number(cells.get("demand", "")),
        ready=_time(cells.get("window_start", "")),
    )


def _time(cell: str) -> float | None:
    text, days = _DAYS.fullmatch(cell).groups("0")  # type: ignore[union-attr]
    if clock := read_clock(text):
        return DAY * int(days) + clock.minutes
    return as_number(cell)


def _type_name(cell: str, problem: Problem, place: str, other_types: bool) -> str:
    names = [kind.name for kind in problem.types]
    spelled = {guarded(name): name for name in names}.get(cell, cell)
    if (kind := type_named(problem, spelled)) is not None:
        return names[kind]
    if cell.casefold() == LEFT_OUT:
        return LEFT_OUT
    if cell and other_types:
        return cell
    fault = f"there is no vehicle type {cell}" if cell else "the vehicle_type is blank"
    fix = did_you_mean(cell, [*names, LEFT_OUT]) or f" Use one of {first_few(names)}."
    raise InputError(f"{place}: {fault}.{fix}")


def _ascending(stops: list[_Line]) -> bool:
    numbers = [number for stop in stops if (number := as_number(stop.stop)) is not None]
    return numbers == sorted(numbers)
