"""A sheet's road matrices, in kilometres and minutes and in the order of its nodes."""

from pathlib import Path
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.reading.config.model_section import MATRIX_KEYS
from gpu_vrp.reading.distances import great_circle
from gpu_vrp.reading.instance import Instance, RoadFiles
from gpu_vrp.reading.roads import entries
from gpu_vrp.reading.roads.matrix import Matrix, read_matrix
from gpu_vrp.reading.roads.road_units import Lines, unit_size
from gpu_vrp.reading.roads.saved_table import read_saved_table
from gpu_vrp.reading.sheet.sheet import Sheet


def is_osrm(file: str) -> bool:
    return Path(file).suffix.lower() == ".json"


def read_roads(sheet: Sheet, instance: Instance) -> dict[str, Any]:
    """The fields of an Instance that hold the config's matrices, and its vehicle types'."""
    config = sheet.config
    servers = {"": config.roads} | {kind.name: kind.roads for kind in config.fleet or ()}
    servers = {name: address for name, address in servers.items() if address}
    shared, *of_types = config.road_files
    reader = _Reader(sheet, instance, set(servers.values()))
    used = {files if any(files) else shared for files in of_types or [shared]}
    roads = reader.read(shared, for_all=used == {shared}, distance=None)
    read = {shared: dict(roads)}
    for files in of_types:
        if any(files) and files not in read:
            read[files] = reader.read(files, used == {files}, roads.get("distance"))
    own = {files: read[files] for files in of_types if any(files)}
    if "distance" not in roads:
        if of_types and all("distance" in own.get(files, ()) for files in of_types):
            roads["distance"] = own[of_types[0]]["distance"]
        elif instance.coordinates is None:
            raise InputError(
                f"{instance.file}: has no coordinates, so the config needs `distances:`."
            )
        elif any(shared) or sheet.real_units:
            sheet.notes.append(
                "Distances are straight lines. `distances:` takes a road matrix"
                + ", and `roads:` a server" * instance.geographic
                + "."
            )
    return roads | {"own_roads": own, "road_servers": servers}


class _Reader:
    def __init__(self, sheet: Sheet, instance: Instance, servers: set[str | None]):
        self.sheet, self.instance, self.servers = sheet, instance, servers
        self.straight = _straight_lines(sheet, instance)
        for address in filter(None, servers):
            from gpu_vrp.reading.roads.server_roads import check_server

            check_server(address, instance)

    def read(self, pair: RoadFiles, for_all: bool, distance: Floats | None) -> dict[str, Floats]:
        """The `distance` and the `duration`, as far as the sources give them."""
        sources = {kind: source for kind, source in zip(MATRIX_KEYS, pair, strict=True) if source}
        matrices: dict[str, Floats] = {}
        for address in self.servers.intersection(sources.values()):
            from gpu_vrp.reading.roads.server_roads import ask_server  # it loads an HTTP client

            found = ask_server(str(address), self.sheet, self.instance, for_all)
            matrices |= {kind: found[kind] for kind in found if sources[kind] == address}
        files = {kind: file for kind, file in sources.items() if kind not in matrices}
        for kind, matrix in sorted(self._from_files(files, matrices).items()):
            matrices[kind] = self._finished(matrix, kind, matrices.get("distances", distance))
        return {kind.removesuffix("s"): matrix for kind, matrix in matrices.items()}

    def _from_files(self, files: dict[str, str], known: dict[str, Floats]) -> dict[str, Matrix]:
        """OSRM's answer also gives the kind for which no file is named."""
        matrices: dict[str, Matrix] = {}
        for file in filter(is_osrm, dict.fromkeys(files.values())):
            found = read_saved_table(file, self.sheet, self.instance)
            matrices |= {k: found[k] for k in found.keys() - known if files.get(k, file) == file}
        for kind, file in files.items():
            if not is_osrm(file):
                matrices[kind] = read_matrix(file, kind, self.sheet, self.instance)
            elif kind not in matrices:
                raise InputError(
                    f"{file}: has no {kind}. Ask OSRM for annotations=duration,distance."
                )
        return matrices

    def _finished(self, read: Matrix, kind: str, distance: Floats | None) -> Floats:
        sheet, matrix, name = self.sheet, read.entries, Path(read.where).name
        np.fill_diagonal(matrix, 0.0)
        matrix[np.isnan(matrix)] = np.inf
        is_routed = is_osrm(read.where) or matrix.min() < 0
        sheet.notes += entries.clear_negatives(matrix, name)
        if sheet.real_units:
            sheet.notes += entries.close_stand_ins(matrix, name, self.straight)
        sheet.notes += entries.mirror_half(matrix, read.places, name)
        entries.check_range(matrix, read.where, self.instance.ids)
        entries.check_zeros(matrix, kind, read.where, sheet, self.straight, is_routed)
        if closed := np.count_nonzero(np.isinf(matrix)):
            sheet.notes.append(f"{name}: roads that cannot be used: {closed:,}.")
        if sheet.real_units:
            by_road = kind == "durations" and distance is not None
            lines = (lambda *ends: np.asarray(distance)[ends]) if by_road else self.straight
            matrix *= unit_size(matrix, kind, read.where, read.unit_size, sheet, lines)
        return matrix


def _straight_lines(sheet: Sheet, instance: Instance) -> Lines | None:
    """Only where the coordinates are known to be to scale."""
    points = instance.coordinates
    if points is None or not np.ptp(points, axis=0).any():
        return None
    if instance.geographic:
        return lambda origins, targets: great_circle(points[origins], points[targets])
    if sheet.real_units and sheet.unit("x"):
        return lambda origins, targets: np.linalg.norm(points[origins] - points[targets], axis=1)
    return None
