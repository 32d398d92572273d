"""VRPLIB files, read by node id. Nodes get the numbers of .sol files: from 0, the depots first."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import PRESETS
from gpu_vrp.model.memory import new_matrix
from gpu_vrp.model.straight_lines import Grid
from gpu_vrp.reading.benchmarks.lines import Line
from gpu_vrp.reading.benchmarks.vrplib_fleet import read_vehicles
from gpu_vrp.reading.benchmarks.vrplib_syntax import Parts, split_parts
from gpu_vrp.reading.config.unmodelled import SECOND_WINDOWS, refusal
from gpu_vrp.reading.instance import Instance

# Whether the numbers fill the lower triangle row by row (or else the upper), and its diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
# What a pattern in the file's TYPE promises. Without it, the file is cut short or of another kind.
_PROMISED = {
    "TW": "TIME_WINDOW_SECTION",
    "R$": "RELEASE_TIME_SECTION",
    "PC": "PRIZE_SECTION",
    "MT": "VEHICLES_RELOAD_DEPOT_SECTION",
    "MD": "VEHICLES_DEPOT_SECTION",
    "HF": "CAPACITY_SECTION",
}
# How the published solutions of a TYPE round EUC_2D, where the vrptw preset's way is not theirs.
_PUBLISHED_GRIDS = {"^CVRP$": Grid("nearest"), "HF": None, "MD|SD": Grid("nearest", 1000.0)}
# The NAMEs of the classic sets whose published costs are not rounded, though their TYPE is CVRP.
_UNROUNDED = re.compile(r"(TAI|CMT|GOLDEN|LI)[-_ ]?\d")


def read_vrplib(lines: list[Line], path: Path) -> Instance:
    parts = split_parts(lines)
    _check_complete(parts)
    nodes = parts.keys["DIMENSION"].count("DIMENSION")
    first_id = 0 if any(x.numbers()[0] == 0 for x in parts.sections["DEMAND_SECTION"]) else 1
    ids = range(first_id, first_id + nodes)
    depots = _depots(parts, ids)
    limits.check_orders(nodes - len(depots), str(path))
    clients = [node for node in ids if node not in depots]
    order = [depots[0], *clients, *depots[1:]]
    numbers = {node: str(number) for number, node in enumerate([*depots, *clients])}

    def table(section: str, *meanings: str) -> Any:
        rows = parts.rows(section, "node", ids, meanings)
        return np.array([rows[node][1] for node in order]) if rows else None

    def column(section: str, meaning: str) -> Any:
        return table(section, meaning)[:, 0] if section in parts.sections else None

    explicit = parts.word("EDGE_WEIGHT_TYPE") == "EXPLICIT" or (
        "EDGE_WEIGHT_SECTION" in parts.sections
    )
    parts.require("EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION")
    distance = _matrix(parts, nodes) if explicit else None
    if distance is not None and order != list(ids):
        rows = np.subtract(order, first_id)
        distance = distance[np.ix_(rows, rows)]
    drawn = "NODE_COORD_SECTION" if "NODE_COORD_SECTION" in parts.sections else None
    windows = table("TIME_WINDOW_SECTION", "ready time", "due date")
    service = column("SERVICE_TIME_SECTION", "service time")
    if service is None:
        service = np.isin(order, clients) * (parts.number("SERVICE_TIME") or 0.0)
    return Instance(
        name=parts.keys["NAME"].text if parts.word("NAME") else path.stem,
        file=str(path),
        coordinates=table(drawn or "DISPLAY_DATA_SECTION", "x", "y"),
        distance=distance,
        grids={} if explicit else _grids(parts),
        demand=column("DEMAND_SECTION", "demand"),
        ready=np.zeros(nodes) if windows is None else windows[:, 0],
        due=np.full(nodes, np.inf) if windows is None else windows[:, 1],
        service=service,
        release=column("RELEASE_TIME_SECTION", "release time"),
        skip_cost=column("PRIZE_SECTION", "prize"),
        ids=tuple(numbers[node] for node in order),
        extra_depots=len(depots) - 1,
        **read_vehicles(parts, depots, clients),
    )


def _check_complete(parts: Parts) -> None:
    kind = parts.word("TYPE")
    parts.require("DIMENSION", "DEMAND_SECTION")
    parts.require(*(name for pattern, name in _PROMISED.items() if re.search(pattern, kind)))
    _check_one_window(parts.sections.get("TIME_WINDOW_SECTION", []))
    if "SD" in kind and "VEHICLES_ALLOWED_CLIENTS_SECTION" not in parts.sections:
        raise parts.keys["TYPE"].fault(
            f"{kind} without VEHICLES_ALLOWED_CLIENTS_SECTION means split deliveries, "
            "a variant that is not modelled."
        )


def _check_one_window(lines: list[Line]) -> None:
    seen = set()
    for line in lines:
        node, *ends = line.text.split()
        if node in seen or (len(ends) > 2 and len(ends) % 2 == 0):
            raise line.fault(
                f"node {node[:20]} has more than one window; {refusal(SECOND_WINDOWS)}."
            )
        seen.add(node)


def _depots(parts: Parts, ids: range) -> list[int]:
    depots: list[int] = []
    for line in parts.sections.get("DEPOT_SECTION", []):
        for node in (number for number in line.numbers() if number != -1):
            if not (node.is_integer() and int(node) in ids):
                raise line.fault(f"the depot is node {node:g}, but there is no such node.")
            if node in depots:
                raise line.fault(f"node {node:g} stands twice in DEPOT_SECTION.")
            if len(depots) == limits.DEPOTS:
                raise line.fault(f"there are more depots than the limit of {limits.DEPOTS}.")
            depots.append(int(node))
    if len(depots) > 1 and "VEHICLES_DEPOT_SECTION" not in parts.sections:
        raise InputError(
            f"{parts.file}: has several depots, but no VEHICLES_DEPOT_SECTION. Add one."
        )
    return depots or [ids[0]]


def _grids(parts: Parts) -> dict[str, Grid | None]:
    kind = parts.word("EDGE_WEIGHT_TYPE", "EUC_2D")
    scale = parts.keys["SCALE"].count("SCALE") if "SCALE" in parts.keys else 1
    stated = {"FLOOR_2D": Grid("down", scale), "CEIL_2D": Grid("up", scale), "EXACT_2D": None}
    if kind in stated:
        return dict.fromkeys(PRESETS, stated[kind])
    if kind != "EUC_2D":
        raise parts.keys["EDGE_WEIGHT_TYPE"].fault(
            f"EDGE_WEIGHT_TYPE {kind} is not modelled. Use EUC_2D, {', '.join(stated)} or EXPLICIT."
        )
    if _UNROUNDED.match(parts.word("NAME")):
        return {"vrptw": None}
    for pattern, grid in _PUBLISHED_GRIDS.items():
        if re.search(pattern, parts.word("TYPE")):
            return {"vrptw": grid}
    return {}


def _matrix(parts: Parts, nodes: int) -> Floats:
    layout = parts.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise parts.keys["EDGE_WEIGHT_FORMAT"].fault(
            f"EDGE_WEIGHT_FORMAT {layout} is not known. Use FULL_MATRIX, {', '.join(_TRIANGLES)}."
        )
    weights = np.concatenate([[], *map(_weights, parts.sections["EDGE_WEIGHT_SECTION"])])
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = nodes**2 if layout == "FULL_MATRIX" else nodes * (nodes - 1) // 2 + nodes * diagonal
    if len(weights) != expected:
        raise InputError(
            f"{parts.file}: EDGE_WEIGHT_SECTION has {len(weights):,} numbers, "
            f"but a {layout} of {nodes} nodes has {expected:,}."
        )
    if layout == "FULL_MATRIX":
        matrix = weights.reshape(nodes, nodes)
    else:
        matrix, used = new_matrix(nodes), 0
        for node in range(nodes):
            start, end = (0, node + diagonal) if lower else (node + 1 - diagonal, nodes)
            matrix[node, start:end] = matrix[start:end, node] = weights[used : used + end - start]
            used += end - start
    np.fill_diagonal(matrix, 0.0)
    return matrix


def _weights(line: Line) -> Floats:
    try:
        return np.array(line.text.split(), dtype=np.float64)
    except ValueError:
        return np.array(line.numbers())  # names the word that is no number
