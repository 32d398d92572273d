"""A plan for map tools (RFC 7946): the depot, a line for each route and a point for each stop."""

from typing import Any

from pydantic_core import to_json

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.route_sheet import rows_of


def geojson(problem: Outline, plan: Plan) -> bytes:
    if not problem.geographic:
        raise InputError(f"GeoJSON needs latitudes and longitudes, and {problem.name} has none.")
    depot = problem.nodes[0]
    features = [_feature("Point", depot.place, kind="depot", id=depot.id, name=depot.name)]
    for number, route in enumerate(plan.routes, start=1):
        leaves, *visits, returns = rows_of(problem, number, route)
        places = [problem.nodes[stop.node].place for stop in route.stops]
        features.append(
            _feature(
                "LineString",
                [depot.place, *places, depot.place],
                kind="route",
                route=number,
                departure=leaves.departure,
                home=returns.arrival,
                distance=round(route.distance, 3),
                load=leaves.load,
            )
        )
        for place, visit in zip(places, visits, strict=True):
            features.append(_feature("Point", place, kind="stop", **visit._asdict()))
    return to_json({"type": "FeatureCollection", "features": features}) + b"\n"


def _feature(shape: str, coordinates: object, **properties: object) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
