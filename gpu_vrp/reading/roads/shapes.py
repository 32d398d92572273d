"""The way that each leg of a plan takes along the roads, for maps."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import groupby, pairwise

import numpy as np
import polyline
from pydantic import BaseModel, Field

from gpu_vrp.problem import Problem
from gpu_vrp.reading.roads.road_cache import places_of, points_of
from gpu_vrp.reading.roads.server import Server, ServerError
from gpu_vrp.reading.roads.server_table import PROGRESS_SECONDS, open_cache

BUDGET_SECONDS = 60.0
_LEGS_AT_ONCE = 50
_OPTIONS = "steps=true&overview=false&continue_straight=false"  # turning round, as the table does

Leg = tuple[int, int]  # from and to: nodes, or places

_log = logging.getLogger("gpu_vrp")


class _Step(BaseModel):
    geometry: str = Field(pattern=r"^(?:(?:[_-~]{0,6}[?-^]){2})+$")  # a well-formed polyline


class _Leg(BaseModel):
    steps: list[_Step] = Field(min_length=1)


class _Route(BaseModel):
    legs: list[_Leg]


class _Routes(BaseModel):
    routes: list[_Route] = Field(min_length=1)


def road_shapes(
    problem: Problem,
    trips: Iterable[tuple[str, Sequence[int]]],
    *,
    stop: threading.Event | None = None,
) -> dict[str, dict[Leg, str]]:
    """By vehicle type, each leg as an encoded polyline of precision 5.

    A trip is its vehicle type and its nodes, and the most wanted come first. Legs are left out
    where there is no server, where it fails, and once the time is up.
    """
    if not (problem.road_servers and problem.geographic) or problem.coordinates is None:
        return {}
    legs: dict[str, dict[Leg, None]] = {}
    for kind, nodes in trips:
        legs.setdefault(kind, {}).update(dict.fromkeys(pairwise(nodes)))
    places, deadline = places_of(problem.coordinates).tolist(), time.monotonic() + BUDGET_SECONDS

    def is_over() -> bool:
        return time.monotonic() > deadline or bool(stop and stop.is_set())

    served: dict[str, list[str]] = {}  # the types of each server
    for kind in legs:
        if address := problem.road_servers.get(kind) or problem.road_servers.get(""):
            served.setdefault(address, []).append(kind)
    shapes = {}
    for address, kinds in served.items():
        ends = {(a, b): (places[a], places[b]) for kind in kinds for a, b in legs[kind]}
        lines = _lines(
            address, [(a, b) for a, b in dict.fromkeys(ends.values()) if a != b], is_over
        )
        for kind in kinds:
            shapes[kind] = {leg: lines[ends[leg]] for leg in legs[kind] if ends[leg] in lines}
    return shapes


def _lines(address: str, legs: list[Leg], is_over: Callable[[], bool]) -> dict[Leg, str]:
    with closing(Server(address)) as server, closing(open_cache(server)) as cache:
        lines = {leg: line for leg in legs if (line := cache.shape(*leg))}
        missing, told = [leg for leg in legs if leg not in lines], time.monotonic()
        try:
            for start in range(0, len(missing), _LEGS_AT_ONCE):
                found = dict(_ask(server, missing[start : start + _LEGS_AT_ONCE], is_over))
                cache.add_shapes((*leg, line) for leg, line in found.items())
                lines |= found
                if time.monotonic() > told + PROGRESS_SECONDS:
                    _log.info(f"Drawing the routes along the roads: {len(lines) / len(legs):.0%}.")
                    told = time.monotonic()
        except ServerError as error:
            _log.warning(error)
    if len(lines) < len(legs):
        _log.warning(
            f"{len(legs) - len(lines):,} of {len(legs):,} legs are drawn as straight lines."
        )
    return lines


def _ask(server: Server, legs: list[Leg], is_over: Callable[[], bool]) -> Iterator[tuple[Leg, str]]:
    """As one route through all of them. If that is too long or has a gap, as two."""
    if not legs or is_over():
        return
    path = [place for place, _ in groupby(place for leg in legs for place in leg)]
    try:
        answer = server.ask("route", points_of(np.array(path)), _OPTIONS, _Routes).routes[0]
    except ServerError as error:
        if error.code not in ("TooBig", "NoRoute", "NoSegment"):
            raise
        if half := len(legs) // 2:
            yield from _ask(server, legs[:half], is_over)
            yield from _ask(server, legs[half:], is_over)
        return
    if len(answer.legs) != len(path) - 1:
        raise server.faulty("legs")
    found = dict(zip(pairwise(path), answer.legs, strict=True))
    for leg in legs:
        points = (point for step in found[leg].steps for point in polyline.decode(step.geometry))
        yield leg, polyline.encode([point for point, _ in groupby(points)])
