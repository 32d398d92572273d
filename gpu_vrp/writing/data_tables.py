"""A front and its stops as dicts of columns, which every data frame library takes as they are."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gpu_vrp.plan import Breakdown, Plan
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import Point, titles

Columns = dict[str, list[Any]]

_OF_A_PLAN = ("plan", "name", "cost", "freshness", *Breakdown._fields)
_COUNTS = ("vehicles", "routes", "distance", "skipped")
_OF_A_TRIP = ("plan", "route", "vehicle_type", "vehicle", "trip")
_OF_A_STOP = ("stop", "node", "id", "arrival", "start", "early", "late", "freshness")


def front_table(plans: Sequence[Plan], points: Sequence[Point]) -> Columns:
    names = titles(points) if plans else {}
    rows = (
        (
            *(index + 1, names.get(index, ""), plan.cost, plan.freshness, *plan.breakdown),
            points[index].vehicles,
            len(plan.routes),
            sum(route.distance for route in plan.routes),
            len(plan.skipped),
        )
        for index, plan in enumerate(plans)
    )
    return _columns((*_OF_A_PLAN, *_COUNTS), rows)


def stops_table(problem: Problem, plans: Iterable[tuple[int, Plan]]) -> Columns:
    """`plans` come with their numbers."""

    def rows() -> Iterator[tuple[Any, ...]]:
        for number, plan in plans:
            for place, route in enumerate(plan.routes, start=1):
                trip = number, place, route.vehicle_type, route.vehicle, route.trip
                yield from ((*trip, k, *stop) for k, stop in enumerate(route.stops, start=1))

    table = _columns((*_OF_A_TRIP, *_OF_A_STOP), rows())
    by_node: dict[str, Sequence[Any]] = {"name": problem.names}
    by_node |= {key: getattr(problem, key).tolist() for key in ("demand", "ready", "due")}
    if problem.coordinates is not None:
        axes = ("lon", "lat") if problem.geographic else ("x", "y")
        by_node |= zip(axes, problem.coordinates.T.tolist(), strict=True)
    for title, texts in problem.details.items():
        by_node[f"{title} (input)" if title in table or title in by_node else title] = texts
    return table | {key: [own[node] for node in table["node"]] for key, own in by_node.items()}


def _columns(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    columns = list(zip(*rows, strict=True)) or [()] * len(titles)
    return {title: list(column) for title, column in zip(titles, columns, strict=True)}
