"""Distance matrices from coordinates, built with no second array of their size."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.memory import check_fits

EARTH_RADIUS = 6371.0088  # km, the mean
_TILE = 256  # rows and columns worked on at once, so that they stay in the cache
_MOST_THREADS = 4
_NUDGE = 1e-9  # an exact 0.3 that is computed as 0.29999999999999993 must not be cut to 0.2


class Grid(NamedTuple):
    """Rounds a distance down, up or to the nearest multiple of 1 / scale."""

    direction: str
    scale: float = 1.0

    def snap(self, distances: Floats) -> None:
        distances *= self.scale
        if self.direction == "up":
            np.ceil(np.subtract(distances, _NUDGE, out=distances), out=distances)
            np.abs(distances, out=distances)
        else:
            distances += _NUDGE + (0.5 if self.direction == "nearest" else 0.0)
            np.floor(distances, out=distances)
        distances /= self.scale


GRIDS = {"none": None, "round": Grid("nearest"), "dimacs": Grid("down", 10.0)}


def new_matrix(nodes: int) -> Floats:
    check_fits(8 * nodes**2, f"The roads between {nodes - 1:,} orders")
    return np.empty((nodes, nodes))


def straight_lines(points: Floats, geographic: bool, grid: Grid | None) -> Floats:
    """Euclidean distances, or great-circle kilometres between (lon, lat) points."""
    axes = np.ascontiguousarray((_on_sphere(points) if geographic else points).T, dtype=np.float64)
    matrix = new_matrix(len(points))

    def fill_strip(first: int) -> None:
        rows = slice(first, first + _TILE)
        for start in range(first, len(points), _TILE):
            columns = slice(start, start + _TILE)
            tile = _euclidean(axes[:, rows], axes[:, columns])
            if geographic:
                _bend(tile)
            if grid:
                grid.snap(tile)
            matrix[rows, columns], matrix[columns, rows] = tile, tile.T

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        list(pool.map(fill_strip, range(0, len(points), _TILE)))
    return matrix


def _euclidean(origins: Floats, targets: Floats) -> Floats:
    """From (axes, origins) and (axes, targets) to (origins, targets)."""
    squares = np.zeros((origins.shape[1], targets.shape[1]))
    gaps = np.empty_like(squares)
    for here, there in zip(origins, targets, strict=True):
        squares += np.square(np.subtract(here[:, None], there, out=gaps), out=gaps)
    return np.sqrt(squares, out=squares)


def great_circle(origins: Floats, targets: Floats) -> Floats:
    """The kilometres from each (lon, lat) point to its partner."""
    return _bend(np.linalg.norm(_on_sphere(origins) - _on_sphere(targets), axis=1))


def _on_sphere(points: Floats) -> Floats:
    """On a sphere of diameter 1, where a chord is the sine of half its arc."""
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) / 2


def _bend(chords: Floats) -> Floats:
    """Turn chords into kilometres of arc, in place."""
    np.arcsin(np.minimum(chords, 1.0, out=chords), out=chords)
    chords *= 2 * EARTH_RADIUS
    return chords
