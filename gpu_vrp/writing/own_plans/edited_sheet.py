"""Reading a route sheet back, after people and spreadsheet programs have worked on it.

`id` counts, with `route` or with `vehicle_type`, `vehicle` and `trip`. The other cells only show
whether ids have shifted. A trip's stops come in the order of their rows.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.units import DAY
from gpu_vrp.model.wording import did_you_mean, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.files.table import Table, read_table
from gpu_vrp.writing.own_plans.identity import Label, renumbering
from gpu_vrp.writing.own_plans.matching import WrittenDay, as_number, type_named
from gpu_vrp.writing.route_sheet import LEAVE, LEFT_OUT, RETURN, column_key, guarded
from gpu_vrp.writing.vehicles import vehicle_name

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_MISREAD_MARK = "ï»¿"  # what stays of UTF-8's mark in a program that took the file for Latin-1
_PLACE = re.compile(r"(-?\d+\.\d+), ?(-?\d+\.\d+)$")  # the end of a map link
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::00)?(?: ([-+]\d{1,4}))?")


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


def read_route_sheet(
    path: Path, problem: Problem, other_types: bool
) -> tuple[list[WrittenDay], list[str]]:
    """Each vehicle's day, in today's ids, and notes on how the sheet was understood."""
    table = read_table(path, fits=lambda table: _header_row(table) is not None)
    lines = list(_lines(table, problem, other_types))
    visits = (line.label for line in lines if line.stop not in (LEAVE, RETURN))
    ids, shifts = renumbering(visits, problem, edited=True)
    lines = [
        line._replace(id=ids.get(line.label, line.id))
        for line in lines
        if line.trip.kind != LEFT_OUT
    ]
    trips: dict[_Trip, list[_Line]] = {}
    for line in lines:
        trips.setdefault(line.trip, []).append(line)
    are_mixed = len(list(groupby(line.trip for line in lines))) > len(trips)
    if problem.has_fleet:
        notes = _restore_order(trips) if are_mixed else []
        notes += _fleet_notes(trips, are_mixed and not notes)
    else:
        notes = _route_notes(trips, are_mixed)
    orders = {form for id in problem.ids[1 : problem.orders + 1] for form in (id, guarded(id))}
    days: dict[tuple[str, str], WrittenDay] = {}
    for (kind, vehicle, trip), stops in trips.items():
        day = days.setdefault((kind, vehicle), WrittenDay(kind, vehicle, {}))
        day.trips[trip] = [line.id for line in stops if line.id in orders or not _is_frame(line)]
    return list(days.values()), [*table.notes, *notes, *shifts]


def _is_frame(line: _Line) -> bool:
    """A depot's row that only frames a numbered trip, and may be out of place or out of date."""
    return line.stop in (LEAVE, RETURN) and bool(line.trip.trip)


def _route_notes(routes: dict[_Trip, list[_Line]], are_mixed: bool) -> list[str]:
    notes = []
    if misnumbered := [route.vehicle for route, stops in routes.items() if not _ascending(stops)]:
        notes.append(
            f"The stop numbers of route {first_few(misnumbered)} are out of order. "
            "The order of the rows counts: to go by the numbers, sort the sheet by route and stop."
        )
    if are_mixed:
        notes.append("Some rows stand among those of another route. The route column counts.")
    names = enumerate((route.vehicle for route in routes), start=1)
    if renamed := [f"{name} is {number}" for number, name in names if name != str(number)]:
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
        yield _Line(above, cells.get("stop", "").casefold(), id, continues, _label(cells))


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
    if not (clock := _CLOCK.fullmatch(cell)):
        return as_number(cell)
    hours, minutes, days = map(int, clock.groups("0"))
    return DAY * days + 60 * hours + minutes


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
