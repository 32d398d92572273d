"""report.html: the files of page/ and a result's data, joined into one file that works offline."""

import html
from importlib.resources import files
from string import Template
from typing import Any

from pydantic_core import to_json

from gpu_vrp.plan import Route
from gpu_vrp.writing.choice import landmarks
from gpu_vrp.writing.document import Document

_PAGE = files("gpu_vrp.writing") / "page"
_SCRIPTS = ("drawing", "data", "front", "summary", "map", "timeline", "freshness", "sheet", "main")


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
    """The plans of a front share many routes, so each route stands once."""
    problem, marks = document.problem, landmarks(document.plans)
    numbers: dict[Route, int] = {}
    plans = [
        {
            "cost": plan.cost,
            "freshness": plan.freshness,
            "breakdown": plan.breakdown._asdict(),
            "routes": [numbers.setdefault(route, len(numbers)) for route in plan.routes],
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
        "nodes": [
            [n.id, n.name, n.place, n.demand, n.ready, n.due, n.service] for n in problem.nodes
        ],
        "routes": [_route(route) for route in numbers],
        "plans": plans,
    }


def _route(route: Route) -> list[Any]:
    """As data.js unpacks it: whole hundredths, which are short to write and all that is shown."""

    def packed(*values: float) -> list[int]:
        return [round(100 * value) for value in values]

    stops = [[s.node, *packed(s.arrival, s.early, s.late, 100 * s.freshness)] for s in route.stops]
    return [packed(route.departure, route.home, route.distance), stops]
