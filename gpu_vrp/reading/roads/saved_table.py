"""The answer of OSRM's `table` service in a file, asked for in the order of the sheet's rows."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.roads.matrix import Matrix
from gpu_vrp.reading.roads.matrix_labels import in_row_order
from gpu_vrp.reading.sheet.sheet import Sheet

_UNIT_SIZES = {"distances": 1 / 1000, "durations": 1 / 60}  # metres and seconds
_SNAP = 1.0  # km by which OSRM's point may miss ours, beyond the distance that it reports


def read_saved_table(file: str, sheet: Sheet, instance: Instance) -> dict[str, Matrix]:
    try:
        # As floats, since int() refuses very many digits.
        answer = json.loads(read_text(Path(file), limits.MATRIX_BYTES).content, parse_int=float)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file}: this is not valid JSON: {error}.") from None
    if not isinstance(answer, dict) or not any(map(answer.get, _UNIT_SIZES)):
        said = answer.get("message", answer.get("code")) if isinstance(answer, dict) else None
        hint = f" It says: {str(said)[:200]}" if said else ""
        raise InputError(f"{file}: holds neither distances nor durations of an OSRM table.{hint}")
    matrices = {}
    for kind in filter(answer.get, _UNIT_SIZES):
        entries, order = _square(answer[kind], kind, file, sheet)
        matrices[kind] = Matrix(file, entries[np.ix_(order, order)], order, _UNIT_SIZES[kind])
    for side in ("sources", "destinations"):
        _check_places(answer.get(side), order, file, instance)
    return matrices


def _square(rows: Any, kind: str, file: str, sheet: Sheet) -> tuple[Floats, Ints]:
    try:
        matrix = np.array(rows, dtype=np.float64, ndmin=1)
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            f"{file}: its {kind} must be rows of numbers, all of one length."
        ) from None
    order, nodes = in_row_order(len(matrix), sheet), len(sheet.rows)
    if order is None or matrix.shape != (len(matrix), len(matrix)):
        raise InputError(
            f"{file}: its {kind} are {' x '.join(map(str, matrix.shape))}, but the depot and the "
            f"orders need {nodes} x {nodes}. Ask for every row of the sheet, in its order."
        )
    return matrix, order


def _check_places(waypoints: Any, order: Ints, file: str, instance: Instance) -> None:
    """The table has no ids, so only its places can show that it is in another order."""
    if not instance.geographic or instance.coordinates is None:
        return
    try:
        places = np.array([waypoints[i]["location"] for i in order], float).reshape(len(order), 2)
        snapped = np.array([float(waypoints[i].get("distance", 0)) for i in order])
    except (LookupError, TypeError, ValueError, OverflowError):
        return
    missed = great_circle(np.clip(places, -180, 180), instance.coordinates)
    for node in np.flatnonzero(missed > _SNAP + snapped / 1000):
        raise InputError(
            f"{file}: its point {order[node] + 1} lies {missed[node]:,.1f} km from "
            f"{instance.ids[node]}. Ask for the table in the order of the sheet's rows, as lon,lat."
        )
