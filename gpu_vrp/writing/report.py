"""report.html: the files of page/ and a result's data, joined into one file that works offline."""

import html
from importlib.resources import files
from string import Template
from typing import Any

from pydantic_core import to_json

from gpu_vrp.plan import Plan, Route
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.writing.changes import briefings, calls
from gpu_vrp.writing.choice import RULE, difference, landmarks, steps_up
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.outline import Node, Outline
from gpu_vrp.writing.route_sheet import MAP_LINK, PLACE_DIGITS
from gpu_vrp.writing.verdict import verdict

MOST_STOPS = 250_000  # in all distinct trips, or 7 MB. Further plans keep only their figures.

_PAGE = files("gpu_vrp.writing") / "page"
_SCRIPTS = (
    "drawing",
    "data",
    "front",
    "summary",
    "fleet",
    "changes",
    "roads",
    "labels",
    "map",
    "timeline",
    "freshness",
    "sheet",
    "main",
)


def report_html(document: Document, shown: int | None = None) -> bytes:
    """The page opens on the plan of index `shown`, or on the recommended one."""
    data = to_json(_data(document, shown)).decode()
    page = Template(_source("report.html")).substitute(
        title=html.escape(document.problem.name),
        style=_source("screen.css") + _source("print.css"),
        script="\n".join(_source(f"{name}.js") for name in _SCRIPTS),
        data=data.replace("<", r"\u003c"),  # so that no name can end the script element
    )
    return page.encode()


def _source(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _data(document: Document, shown: int | None) -> dict[str, Any]:
    problem, marks = document.problem, landmarks(document.points)
    shown = marks["recommended"] if shown is None else shown
    trips, plans = _Trips(problem), {}
    for index in dict.fromkeys([shown, *marks.values(), *range(len(document.plans))]):
        plan = document.plans[index]
        routes = trips.add(plan) if index == shown or trips.have_room_for(plan) else None
        plans[index] = _figures(document, index) | {"routes": routes}
        if plan.replanning and routes is not None:
            plans[index] |= {"briefings": briefings(problem, plan), "calls": calls(problem, plan)}
    return {
        "realUnits": problem.real_units,
        "geographic": problem.geographic,
        "capacity": problem.model.get("capacity"),
        "run": {key: document.run.get(key) for key in ("backend", "seed", "generations", "ending")},
        "doubts": [note for note in problem.notes if note.startswith(DOUBT)],
        "skippedRows": problem.skipped_rows,
        "now": replanning.now if (replanning := document.plans[0].replanning) else None,
        "landmarks": marks,
        "rule": RULE,
        "shown": shown,
        "leastCosts": document.least_costs,
        "verdict": verdict(document),
        "nodes": [_node(node, problem.has_fleet) for node in problem.nodes],
        "details": problem.details,
        "mapLink": MAP_LINK,
        "roadShapes": problem.road_shapes,
        "depots": problem.depot_nodes,
        "types": problem.vehicle_types,
        "trips": trips.packed,
        "plans": [plans[index] for index in sorted(plans)],
    }


class _Trips:
    """The plans of a front share many trips, so each stands once."""

    def __init__(self, problem: Outline):
        self.packed: list[list[Any]] = []
        self._problem, self._stops = problem, 0
        self._by_identity: dict[int, int] = {}  # of the stops, which is quicker than their value
        self._by_value: dict[object, int] = {}

    def have_room_for(self, plan: Plan) -> bool:
        new = (len(r.stops) for r in plan.routes if id(r.stops) not in self._by_identity)
        return self._stops + sum(new) <= MOST_STOPS

    def add(self, plan: Plan) -> list[list[int]]:
        """Returns each vehicle's type, its number, and the places of its trips."""
        types = self._problem.type_names
        return [
            [types.index(day[0].vehicle_type), day[0].vehicle, *map(self._place, day)]
            for day in self._problem.vehicles(plan)
        ]

    def _place(self, r: Route) -> int:
        if id(r.stops) not in self._by_identity:
            all_but_whose = r.stops, r.departure, r.home, r.distance, r.origin, r.destination
            place = self._by_value.setdefault(all_but_whose, len(self.packed))
            self._by_identity[id(r.stops)] = place
            if place == len(self.packed):
                self.packed.append(_trip(r))
                self._stops += len(r.stops)
        return self._by_identity[id(r.stops)]


def _figures(document: Document, index: int) -> dict[str, Any]:
    plan, front = document.plans[index], document.points
    return {
        "cost": plan.cost,
        "freshness": plan.freshness,
        "breakdown": plan.breakdown._asdict(),
        "vehicles": front[index].vehicles,
        "trips": len(plan.routes),
        "distance": round(sum(route.distance for route in plan.routes), 2),
        "changeCost": plan.replanning.change_cost if plan.replanning else 0,
        "broken": len(plan.violations),
        "skipped": document.problem.left_out(plan),
        "steps": [
            [step, other, difference(front[index], front[other])]
            for step, other in steps_up(front, index).items()
        ],
    }


def _node(n: Node, has_fleet: bool) -> list[Any]:
    place = n.place and [round(axis, PLACE_DIGITS) for axis in n.place]
    ready, due = round(n.ready, 4), n.due and round(n.due, 4)
    of_fleets = [n.pickup, n.skip_cost, n.loads] if has_fleet else []
    return [n.id, n.name, place, n.demand, ready, due, n.service, *of_fleets]


def _trip(route: Route) -> list[Any]:
    """As data.js unpacks it: whole hundredths, which are short to write and all that is shown."""

    def packed(*values: float) -> list[int]:
        return [round(100 * value) for value in values]

    stops = [[s.node, *packed(s.arrival, s.early, s.late, 100 * s.freshness)] for s in route.stops]
    return [
        packed(route.departure, route.home, route.distance),
        route.origin,
        route.destination,
        stops,
    ]
