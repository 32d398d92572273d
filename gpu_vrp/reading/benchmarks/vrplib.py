"""VRPLIB files, read by node id. Customers are numbered as in .sol files, with the depot as 0."""

from pathlib import Path

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import PRESETS
from gpu_vrp.reading.benchmarks.lines import Line
from gpu_vrp.reading.benchmarks.vrplib_syntax import Parts, split_parts
from gpu_vrp.reading.distances import Grid, new_matrix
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


def read_vrplib(lines: list[Line], path: Path) -> Instance:
    parts = split_parts(lines)
    parts.require("DIMENSION", "DEMAND_SECTION")
    if "TW" in parts.word("TYPE"):
        parts.require("TIME_WINDOW_SECTION")
    nodes = parts.keys["DIMENSION"].count("DIMENSION")
    limits.check_orders(nodes - 1, str(path))
    first_id = 0 if any(x.numbers()[0] == 0 for x in parts.sections["DEMAND_SECTION"]) else 1
    ids = range(first_id, first_id + nodes)
    depot = _depot(parts, ids)
    order = [depot, *(node for node in ids if node != depot)]

    def table(section: str, *meanings: str) -> Floats | None:
        return _by_node(parts, section, meanings, order) if section in parts.sections else None

    explicit = parts.word("EDGE_WEIGHT_TYPE") == "EXPLICIT" or (
        "EDGE_WEIGHT_SECTION" in parts.sections
    )
    parts.require("EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION")
    distance = _matrix(parts, nodes) if explicit else None
    if distance is not None and depot != first_id:
        rows = np.subtract(order, first_id)
        distance = distance[np.ix_(rows, rows)]
    drawn = "NODE_COORD_SECTION" if "NODE_COORD_SECTION" in parts.sections else None
    windows = table("TIME_WINDOW_SECTION", "ready time", "due date")
    service = table("SERVICE_TIME_SECTION", "service time")
    if service is None:
        service = np.full((nodes, 1), parts.number("SERVICE_TIME") or 0.0)
        service[0] = 0.0
    return Instance(
        name=parts.keys["NAME"].text if parts.word("NAME") else path.stem,
        coordinates=table(drawn or "DISPLAY_DATA_SECTION", "x", "y"),
        distance=distance,
        grids={} if explicit else _grids(parts),
        demand=_by_node(parts, "DEMAND_SECTION", ("demand",), order)[:, 0],
        ready=np.zeros(nodes) if windows is None else windows[:, 0],
        due=np.full(nodes, np.inf) if windows is None else windows[:, 1],
        service=service[:, 0],
        vehicles=parts.keys["VEHICLES"].count("VEHICLES") if "VEHICLES" in parts.keys else None,
        capacity=parts.number("CAPACITY"),
    )


def _depot(parts: Parts, ids: range) -> int:
    lines = parts.sections.get("DEPOT_SECTION", [])
    depots = [number for line in lines for number in line.numbers() if number != -1]
    if len(depots) > 1:
        raise lines[0].fault("there are several depots, a variant that is not modelled.")
    if depots and depots[0] not in ids:
        raise lines[0].fault(f"the depot is node {depots[0]:g}, but there is no such node.")
    return int(depots[0]) if depots else ids[0]


def _by_node(parts: Parts, section: str, meanings: tuple[str, ...], order: list[int]) -> Floats:
    rows: dict[float, list[float]] = {node: [] for node in order}
    for line in parts.sections[section]:
        node, *values = line.numbers("node", *meanings)
        if node not in rows:
            raise line.fault(f"there is no node {node:g}, as DIMENSION is {len(order)}.")
        if rows[node]:
            raise line.fault(f"node {node:g} stands twice in {section}.")
        rows[node] = values
    for node, values in rows.items():
        if not values:
            raise InputError(f"{parts.file}: {section} has no line for node {node}.")
    return np.array(list(rows.values()))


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
    return {"vrptw": Grid("nearest")} if parts.word("TYPE") == "CVRP" else {}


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
