"""Reading a route sheet back, after people and spreadsheet programs have worked on it.

Only `route` and `id` count. A route's stops come in the order of their rows.
"""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import first_few
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.files.table import Table, read_table

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")  # the last two, to be told why not
_MISREAD_MARK = "ï»¿"  # what stays of UTF-8's mark in a program that took the file for Latin-1


class _Line(NamedTuple):
    route: str
    stop: str
    id: str


def read_route_sheet(path: Path) -> tuple[list[list[str]], list[str]]:
    """The ids of each route, and notes on how the sheet was understood."""
    table = read_table(path, fits=lambda table: _header_row(table) is not None)
    lines = _lines(table)
    routes: dict[str, list[_Line]] = {}
    for line in lines:
        routes.setdefault(line.route, []).append(line)
    notes = list(table.notes)
    if misnumbered := [name for name, stops in routes.items() if not _ascending(stops)]:
        notes.append(
            f"The stop numbers of route {first_few(misnumbered)} are out of order. "
            "The order of the rows counts: to go by the numbers, sort the sheet by route and stop."
        )
    if len(list(groupby(line.route for line in lines))) > len(routes):
        notes.append("Some rows stand among those of another route. The route column counts.")
    if renamed := [f"{name} is {n}" for n, name in enumerate(routes, start=1) if name != str(n)]:
        notes.append(f"Routes are numbered as they appear: {first_few(renamed)}.")
    return [[line.id for line in stops] for stops in routes.values()], notes


def _titles(row: list) -> list[str]:
    return [text_of(cell).removeprefix(_MISREAD_MARK).casefold() for cell in row]


def _header_row(table: Table) -> int | None:
    rows = enumerate(table.rows)
    return next((number for number, row in rows if {"route", "id"} <= set(_titles(row))), None)


def _lines(table: Table) -> list[_Line]:
    header = _header_row(table)
    if header is None:
        raise InputError(
            f"{table.where}: a route sheet needs the columns route and id, "
            "as `gpu-vrp export` writes them."
        )
    titles = _titles(table.rows[header])
    if titles.count("route") + titles.count("id") > 2:
        raise InputError(f"{table.where}: keep only one column named route, and one named id.")
    lines: list[_Line] = []
    for number, row in enumerate(table.rows[header + 1 :], start=header + 2):
        cells = dict(zip(titles, map(text_of, row), strict=False))
        line = _Line(*(cells.get(title, "") for title in _Line._fields))
        if not line.id or _titles(row) == titles:
            continue
        if not line.route and not lines:
            raise InputError(f"{table.where}, row {number}: give {line.id} a route.")
        lines.append(line._replace(route=line.route or lines[-1].route))  # blank: as above
    return lines


def _ascending(stops: list[_Line]) -> bool:
    numbers = [float(stop.stop) for stop in stops if stop.stop.replace(".", "", 1).isdecimal()]
    return numbers == sorted(numbers)
