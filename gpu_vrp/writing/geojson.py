"""A plan for map tools (RFC 7946): a point for each depot and order, and a line for each trip."""

from collections.abc import Iterator
from typing import Any

from pydantic_core import to_json

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan, Route
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.route_sheet import columns_of, order_cells, rows_of, shown_time, trip_cells


def geojson(problem: Outline, plan: Plan) -> bytes:
    if not problem.geographic:
        raise InputError(f"GeoJSON needs latitudes and longitudes, and {problem.name} has none.")
    depots = [problem.nodes[node] for node in problem.depot_nodes]
    features = [_feature("Point", d.place, "depot", {"id": d.id, "name": d.name}) for d in depots]
    columns = columns_of(problem)
    for trips in problem.vehicles(plan):
        for route in trips:
            features += _trip(problem, route, columns)
    for order in problem.left_out(plan):
        cells = {key: cell for key, cell in order_cells(problem, order).items() if key in columns}
        features.append(_feature("Point", order.place, "skipped", cells))
    return to_json({"type": "FeatureCollection", "features": features}) + b"\n"


def _trip(problem: Outline, route: Route, columns: list[str]) -> Iterator[dict[str, Any]]:
    leaves, *visits = rows_of(problem, route)
    path = [route.origin, *(stop.node for stop in route.stops), route.destination]
    places = [problem.nodes[node].place for node in path if node is not None]
    totals = {
        "departure": leaves["departure"],
        "home": shown_time(problem, route.home),
        "distance": round(route.distance, 3),
        "load": leaves["load"],
    }
    yield _feature("LineString", places, "route", trip_cells(problem, route) | totals)
    for place, visit in zip(places[1:], visits[: len(route.stops)], strict=False):
        yield _feature("Point", place, "stop", {column: visit.get(column) for column in columns})


def _feature(shape: str, coordinates: object, kind: str, cells: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | cells}
