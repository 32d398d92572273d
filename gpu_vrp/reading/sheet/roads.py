"""A sheet's road matrices, in kilometres and minutes and in the order of its nodes."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits, units
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import Range
from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.reading.instance import Instance, RoadFiles
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.layout import road_files
from gpu_vrp.reading.sheet.matrix import read_matrix

# Each matrix's dimension, the small unit that OSRM uses, and the most of the usual unit that
# a kilometre of straight line can plausibly take.
_KINDS = {"distances": (units.DISTANCE, "m", 100), "durations": (units.DURATION, "s", 30)}
_SNAP = 1.0  # km by which OSRM's point may miss ours, beyond the distance that it reports


def is_osrm(file: str) -> bool:
    return Path(file).suffix.lower() == ".json"


def read_roads(sheet: Sheet, instance: Instance) -> dict[str, Any]:
    """The fields of an Instance that hold the config's matrices, and its vehicle types'."""
    shared, *of_types = road_files(sheet.config)
    read = {
        files: _read_pair(files, sheet, instance) for files in dict.fromkeys([shared, *of_types])
    }
    roads, own = dict(read[shared]), [read[files] for files in of_types]
    if "distance" not in roads:
        if own and all("distance" in matrices for matrices in own):
            roads["distance"] = own[0]["distance"]
        elif instance.coordinates is None:
            raise InputError(
                f"{instance.file}: has no coordinates, so the config needs `distances:`."
            )
        elif any(shared) or sheet.real_units:
            sheet.notes.append("Distances are straight lines. `distances:` takes a road matrix.")
    return roads | {"own_roads": {files: read[files] for files in of_types if any(files)}}


def _read_pair(pair: RoadFiles, sheet: Sheet, instance: Instance) -> dict[str, Floats]:
    """The `distance` and the `duration`, as far as the files give them."""
    files = {kind: file for kind, file in zip(_KINDS, pair, strict=True) if file}
    matrices: dict[str, Floats] = {}
    for file in filter(is_osrm, dict.fromkeys(files.values())):
        found = _read_osrm(file, sheet, instance)
        matrices |= {kind: found[kind] for kind in found if files.get(kind, file) == file}
    for kind, file in files.items():
        if not is_osrm(file):
            matrices[kind] = _checked(read_matrix(file, sheet), file, sheet)
            matrices[kind] *= _unit_size(matrices[kind], kind, sheet, instance)
        elif kind not in matrices:
            raise InputError(f"{file}: has no {kind}. Ask OSRM for annotations=duration,distance.")
    return {kind.removesuffix("s"): matrix for kind, matrix in matrices.items()}


def _checked(matrix: Floats, file: str, sheet: Sheet) -> Floats:
    ids, closed = sheet.cells["id"], 0
    np.fill_diagonal(matrix, 0.0)
    for origin, roads in enumerate(matrix):
        roads[np.isnan(roads)] = np.inf
        closed += int(np.isinf(roads).sum())
        for target in np.flatnonzero(~Range(unlimited=True).admits(roads)):
            raise InputError(
                f"{file}: the road from {ids[origin]} to {ids[target]} is {roads[target]:g}. "
                "Correct it, or leave it blank if it cannot be used."
            )
    if closed:
        sheet.notes.append(f"{Path(file).name}: roads that cannot be used: {closed:,}.")
    return matrix


def _unit_size(matrix: Floats, kind: str, sheet: Sheet, instance: Instance) -> float:
    if not sheet.real_units:
        return 1.0
    (dimension, small, plausible), unit = _KINDS[kind], sheet.unit(kind)
    if unit is None:
        unit = dimension.assumed
        if instance.geographic and instance.coordinates is not None:
            straight = great_circle(instance.coordinates[:1], instance.coordinates)
            usable = np.isfinite(matrix[0])
            unit = small if matrix[0, usable].sum() > plausible * straight[usable].sum() else unit
        sheet.note_unit(f"The {kind}", unit, kind)
    return sheet.size(kind, unit, dimension)


def _read_osrm(file: str, sheet: Sheet, instance: Instance) -> dict[str, Floats]:
    """The answer of OSRM's `table` service, asked for in the order of the sheet's rows."""
    try:
        # As floats, since int() refuses very many digits.
        answer = json.loads(read_text(Path(file), limits.MATRIX_BYTES).content, parse_int=float)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file}: this is not valid JSON: {error}.") from None
    if not isinstance(answer, dict) or not any(map(answer.get, _KINDS)):
        said = answer.get("message", answer.get("code")) if isinstance(answer, dict) else None
        hint = f" It says: {str(said)[:200]}" if said else ""
        raise InputError(f"{file}: holds neither distances nor durations of an OSRM table.{hint}")
    order, matrices = np.argsort(np.argsort(sheet.rows, kind="stable")), {}
    for kind in filter(answer.get, _KINDS):
        dimension, small, _ = _KINDS[kind]
        matrix = _checked(
            _square(answer[kind], kind, file, len(order))[np.ix_(order, order)], file, sheet
        )
        matrix *= sheet.size(kind, sheet.unit(kind) or small, dimension)
        matrices[kind] = matrix
    for side in ("sources", "destinations"):
        _check_places(answer.get(side), order, file, instance)
    return matrices


def _square(rows: Any, kind: str, file: str, nodes: int) -> Floats:
    try:
        matrix = np.array(rows, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            f"{file}: its {kind} must be rows of numbers, all of one length."
        ) from None
    if matrix.shape != (nodes, nodes):
        raise InputError(
            f"{file}: its {kind} are {' x '.join(map(str, matrix.shape))}, but the depot and the "
            f"orders need {nodes} x {nodes}. Ask for every row of the sheet, in its order."
        )
    return matrix


def _check_places(waypoints: Any, order: np.ndarray, file: str, instance: Instance) -> None:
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
