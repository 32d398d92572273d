"""A plan as a table for drivers: a row for each stop, and two for the depots of each trip."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from operator import add
from typing import Any

from gpu_vrp.model.wording import clock
from gpu_vrp.plan import Absence, Plan, Route
from gpu_vrp.writing.outline import Node, Outline

# What a spreadsheet would take for a formula, a number, a date or a truth value.
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_REINTERPRETED = re.compile(
    rf"\s*[-=+@'].*|true|false|(?=.*\d)[\W\d]*(e[-+]?\d+|[ap]m|\s[ap]|t[\W\d]+|{_MONTH}[\W\d]*)?",
    re.IGNORECASE | re.DOTALL,
)
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")  # comes back from a spreadsheet as it went in

Row = dict[str, Any]  # by column, without the blank cells

LEAVE, RETURN = "leave", "return"  # the `stop` of a depot's rows
LOST, HELD = "lost", "held"  # the `stop` of a row that says why a vehicle does not leave
LEFT_OUT = "left out"  # the `vehicle_type`, or else the `route`, of an order that no vehicle serves
MAP_LINK = "https://www.google.com/maps/search/?api=1&query="  # then latitude,longitude
PLACE_DIGITS = 6  # of a degree: a tenth of a metre
_TIMES = ("arrival", "departure", "window_start", "window_end", "wait", "late")
_OWN_COLUMNS = {
    *("route", "vehicle_type", "vehicle", "trip", "stop", "id", "name", *_TIMES, "demand"),
    *("pickup", "load", "freshness", "requires", "release", "skip_cost", "map"),
}


def columns_of(problem: Outline) -> list[str]:
    """A fleet's sheet has only those further columns that some order fills."""
    orders = problem.nodes[1 : problem.orders + 1] if problem.has_fleet else ()

    def if_used(column: str, *blanks: object) -> list[str]:
        return [column] if any(getattr(order, column) not in blanks for order in orders) else []

    return [
        *(("vehicle_type", "vehicle", "trip") if problem.has_fleet else ("route",)),
        *("stop", "id", "name", *_TIMES, "demand", *if_used("pickup", 0), "load"),
        *(column for load in problem.loads for column in _load_columns(load)),
        "freshness",
        *if_used("requires", ()),
        *if_used("release", None),
        *if_used("skip_cost", None),
        *map(_detail_column, problem.details),
        *(["map"] if problem.geographic else []),
    ]


def text_columns(problem: Outline) -> set[str]:
    """Those that hold what users wrote."""
    return {"vehicle_type", "id", "name", "requires", *map(_detail_column, problem.details)}


def column_key(title: str) -> str:
    """A title as a sheet that is read back understands it."""
    return title.casefold().replace(" ", "_")


@cache
def _detail_column(title: str) -> str:
    is_taken = column_key(title) in _OWN_COLUMNS or title.endswith(_load_columns(""))
    return f"{title} (input)" if is_taken else title


def pages_of(problem: Outline, plan: Plan) -> list[list[Row]]:
    """The rows of each vehicle, and then those of absent vehicles and left-out orders."""
    pages = [
        [row for trip in trips for row in rows_of(problem, trip)]
        for trips in problem.vehicles(plan)
    ]
    rest = [_absence_row(problem, a) for a in plan.replanning.absences] if plan.replanning else []
    nobody = {"vehicle_type" if problem.has_fleet else "route": LEFT_OUT}
    rest += [nobody | order_cells(problem, order) for order in problem.left_out(plan)]
    return [*pages, rest] if rest else pages


def _absence_row(problem: Outline, absence: Absence) -> Row:
    """The next re-planning reads it back."""
    depots = {kind.name: kind.depot for kind in problem.vehicle_types}
    return {
        "vehicle_type": absence.vehicle_type,
        "vehicle" if problem.has_fleet else "route": absence.vehicle,
        "stop": LOST if absence.until is None else HELD,
        "id": depots.get(absence.vehicle_type, problem.nodes[0].id),
        "departure": shown_time(problem, absence.until),
    }


def trip_cells(problem: Outline, route: Route) -> Row:
    if not problem.has_fleet:
        return {"route": route.vehicle}
    return {"vehicle_type": route.vehicle_type, "vehicle": route.vehicle, "trip": route.trip}


def place_cells(problem: Outline, node: int) -> Row:
    """Of a depot or an order: who and where it is."""
    own = problem.nodes[node]
    cells = {"id": own.id, "name": own.name}
    cells |= {_detail_column(title): texts[node] for title, texts in problem.details.items()}
    if problem.geographic and own.place:
        cells["map"] = MAP_LINK + ",".join(f"{d:.{PLACE_DIGITS}f}" for d in own.place[::-1])
    return cells


def order_cells(problem: Outline, node: int) -> Row:
    order = problem.nodes[node]
    cells = place_cells(problem, node) | {
        "window_start": shown_time(problem, order.ready),
        "window_end": shown_time(problem, order.due),
        "demand": order.demand,
        "pickup": order.pickup or None,
        "requires": ", ".join(order.requires) or None,
        "release": shown_time(problem, order.release),
        "skip_cost": order.skip_cost,
    }
    return cells | {_load_columns(load)[0]: amount for load, amount in order.loads.items()}


def rows_of(problem: Outline, route: Route) -> Iterator[Row]:
    trip, orders = trip_cells(problem, route), [problem.nodes[stop.node] for stop in route.stops]
    loads = _on_board(problem, orders)

    def at_depot(stop: str, node: int) -> Row:
        return trip | {"stop": stop} | place_cells(problem, node)

    leaves = {"departure": shown_time(problem, route.departure)}
    yield at_depot(LEAVE, route.origin) | leaves | loads[0]
    for position, (stop, order) in enumerate(zip(route.stops, orders, strict=True), start=1):
        visit = {
            "stop": position,
            "arrival": shown_time(problem, stop.arrival),
            "departure": shown_time(problem, stop.start + order.service),
            "wait": round(stop.early, 1) or None,
            "late": round(stop.late, 1) or None,
            "freshness": round(stop.freshness, 4),
        }
        yield trip | order_cells(problem, stop.node) | visit | loads[position]
    if route.destination is not None:
        yield at_depot(RETURN, route.destination) | {"arrival": shown_time(problem, route.home)}


def shown_time(problem: Outline, time: float | None) -> str | float | None:
    """A clock time in real units, else a number."""
    return None if time is None else clock(time) if problem.real_units else round(time, 2)


def _load_columns(load: str) -> tuple[str, str]:
    return f"{load} delivered", f"{load} on board"


def _on_board(problem: Outline, orders: Sequence[Node]) -> list[Row]:
    """Each load on leaving the depot, and on leaving each stop."""

    def still_to_deliver(amounts: list[float]) -> list[float]:
        return list(accumulate(reversed(amounts), initial=0.0))[::-1]

    picked_up = accumulate((order.pickup for order in orders), initial=0.0)
    loads = {"load": list(map(add, still_to_deliver([o.demand for o in orders]), picked_up))}
    for load in problem.loads:
        loads[_load_columns(load)[1]] = still_to_deliver([o.loads.get(load, 0.0) for o in orders])
    return [
        {column: _tidy(amounts[leg]) for column, amounts in loads.items()}
        for leg in range(len(orders) + 1)
    ]


def _tidy(amount: float) -> float:
    """Without the noise that sums of decimals leave."""
    return round(amount, 9) + 0.0


def guarded(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before it if a spreadsheet would change it."""
    at_risk = _REINTERPRETED.fullmatch(text) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if at_risk else text


def _csv_cell(cell: Any, is_text: bool) -> Any:
    if cell and is_text:
        return guarded(cell)
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def route_sheet_csv(problem: Outline, plan: Plan) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    columns, texts = columns_of(problem), text_columns(problem)
    writer.writerow(map(guarded, columns))
    for page in pages_of(problem, plan):
        writer.writerows([_csv_cell(row.get(c), c in texts) for c in columns] for row in page)
    return text.getvalue().encode("utf-8-sig")  # Excel knows UTF-8 only by its mark
