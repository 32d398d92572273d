"""A plan for map tools (RFC 7946): a point for each depot and order, and a line for each trip."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic_core import to_json

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan, Route
from gpu_vrp.writing.along_roads import Place, path_of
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
    for node in problem.left_out(plan):
        cells = {key: cell for key, cell in order_cells(problem, node).items() if key in columns}
        features.append(_feature("Point", problem.nodes[node].place, "skipped", cells))
    return to_json({"type": "FeatureCollection", "features": features}) + b"\n"


def _trip(problem: Outline, route: Route, columns: list[str]) -> Iterator[dict[str, Any]]:
    leaves, *visits = rows_of(problem, route)
    totals = {
        "departure": leaves["departure"],
        "home": shown_time(problem, route.home),
        "distance": round(route.distance, 3),
        "load": leaves["load"],
    }
    lines = _cut_at_date_line(path_of(problem, route))
    shape, points = ("MultiLineString", lines) if len(lines) > 1 else ("LineString", lines[0])
    yield _feature(shape, points, "route", trip_cells(problem, route) | totals)
    for stop, visit in zip(route.stops, visits, strict=False):
        cells = {column: visit.get(column) for column in columns}
        yield _feature("Point", problem.nodes[stop.node].place, "stop", cells)


def _cut_at_date_line(points: list[Place]) -> list[list[Place]]:
    """Map tools would draw a step across 180° the long way round the world (RFC 7946, 3.1.9)."""
    lines = [[points[0]]]
    for lon, lat in points[1:]:
        last_lon, last_lat = lines[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = math.copysign(180, last_lon)
            share = (edge - last_lon) / (lon + 2 * edge - last_lon or 1)
            crossing = last_lat + share * (lat - last_lat)
            lines[-1].append((edge, crossing))
            lines.append([(-edge, crossing)])
        lines[-1].append((lon, lat))
    return lines


def _feature(shape: str, coordinates: object, kind: str, cells: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | cells}
