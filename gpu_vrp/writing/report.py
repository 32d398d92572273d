"""report.html: the files of page/ and a result's data, joined into one file that works offline."""

import html
from importlib.resources import files
from string import Template
from typing import Any

from pydantic_core import to_json

from gpu_vrp.plan import Route
from gpu_vrp.writing.choice import landmarks
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.outline import Node

_PAGE = files("gpu_vrp.writing") / "page"
_SCRIPTS = (
    "drawing",
    "data",
    "front",
    "summary",
    "fleet",
    "map",
    "timeline",
    "freshness",
    "sheet",
    "main",
)


def report_html(document: Document, shown: int | None = None) -> bytes:
    """The page opens on the plan of index `shown`, or on the balanced one."""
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
    """The plans of a front share many trips, so each stands once."""
    problem, marks = document.problem, landmarks(document.plans)
    types = {name: kind for kind, name in enumerate(problem.type_names)}
    nodes = {node.id: number for number, node in enumerate(problem.nodes)}
    trips: dict[object, tuple[int, Route]] = {}
    places = {}  # by the identity of a trip's stops, which is quicker to find than its value
    for key, r in {id(r.stops): r for plan in document.plans for r in plan.routes}.items():
        all_but_whose = r.stops, r.departure, r.home, r.distance, r.origin, r.destination
        places[key] = trips.setdefault(all_but_whose, (len(trips), r))[0]
    plans = [
        {
            "cost": plan.cost,
            "freshness": plan.freshness,
            "breakdown": plan.breakdown._asdict(),
            "routes": [
                [types[day[0].vehicle_type], day[0].vehicle, *[places[id(r.stops)] for r in day]]
                for day in problem.vehicles(plan)
            ],
            "skipped": [nodes[id] for id in plan.skipped],
        }
        for plan in document.plans
    ]
    return {
        "realUnits": problem.real_units,
        "geographic": problem.geographic,
        "capacity": problem.model.get("capacity"),
        "run": {key: document.run.get(key) for key in ("backend", "seed", "generations", "ending")},
        "landmarks": marks,
        "shown": marks["balanced"] if shown is None else shown,
        "nodes": [_node(node, problem.has_fleet) for node in problem.nodes],
        "depots": problem.depot_nodes,
        "types": problem.vehicle_types,
        "trips": [_trip(route) for _, route in trips.values()],
        "plans": plans,
    }


def _node(n: Node, has_fleet: bool) -> list[Any]:
    of_fleets = [n.pickup, n.skip_cost, n.loads] if has_fleet else []
    return [n.id, n.name, n.place, n.demand, n.ready, n.due, n.service, *of_fleets]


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
