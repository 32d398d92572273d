"""A plan as a table for drivers: a row for each stop, and two for the depot on each route."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from gpu_vrp.model.wording import clock
from gpu_vrp.plan import Plan, Route
from gpu_vrp.writing.outline import Outline

Time = str | float | None  # a clock time in real units, else a number

# What a spreadsheet would take for a formula, a number, a date or a truth value.
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_REINTERPRETED = re.compile(
    rf"\s*[-=+@'].*|true|false|(?=.*\d)[\W\d]*(e[-+]?\d+|[ap]m|\s[ap]|t[\W\d]+|{_MONTH}[\W\d]*)?",
    re.IGNORECASE | re.DOTALL,
)
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")  # comes back from a spreadsheet as it went in


class Row(NamedTuple):
    route: int
    stop: int | str  # counted from 1, between "leave" and "return"
    id: str
    name: str
    arrival: Time = None
    departure: Time = None
    window_start: Time = None
    window_end: Time = None
    wait: float | None = None
    late: float | None = None
    demand: float | None = None
    load: float | None = None  # on board when the vehicle leaves
    freshness: float | None = None


def rows_of(problem: Outline, number: int, route: Route) -> Iterator[Row]:
    def time(value: float | None) -> Time:
        return None if value is None else clock(value) if problem.real_units else round(value, 2)

    depot = problem.nodes[0]
    load = route.load
    yield Row(number, "leave", depot.id, depot.name, None, time(route.departure), load=_tidy(load))
    for position, stop in enumerate(route.stops, start=1):
        order = problem.nodes[stop.node]
        load -= order.demand
        yield Row(
            number,
            position,
            order.id,
            order.name,
            arrival=time(stop.arrival),
            departure=time(stop.start + order.service),
            window_start=time(order.ready),
            window_end=time(order.due),
            wait=round(stop.early, 1) or None,
            late=round(stop.late, 1) or None,
            demand=order.demand,
            load=_tidy(load) if position < len(route.stops) else 0.0,
            freshness=round(stop.freshness, 4),
        )
    yield Row(number, "return", depot.id, depot.name, time(route.home))


def _tidy(amount: float) -> float:
    """Without the noise that sums of decimals leave."""
    return round(amount, 9) + 0.0


def guarded(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before it if a spreadsheet would change it."""
    at_risk = _REINTERPRETED.fullmatch(text) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if at_risk else text


def route_sheet_csv(problem: Outline, plan: Plan) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(Row._fields)
    for number, route in enumerate(plan.routes, start=1):
        for row in rows_of(problem, number, route):
            cells = row._replace(id=guarded(row.id), name=guarded(row.name))
            writer.writerow(f"{cell:.15g}" if isinstance(cell, float) else cell for cell in cells)
    return text.getvalue().encode("utf-8-sig")  # Excel knows UTF-8 only by its mark
