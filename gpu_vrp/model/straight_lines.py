"""Distances that follow from coordinates. They read like a matrix, which is never stored."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.memory import new_matrix

EARTH_DIAMETER = 2 * 6371.0088  # km, the mean
MATRIX_UP_TO = 2500  # nodes; a larger matrix misses the cache so often that computing is faster
_TILE = 256  # rows and columns worked on at once, so that they stay in the cache
_MOST_THREADS = 4
_NUDGE = 1e-9  # an exact 0.3 that is computed as 0.29999999999999993 must not be cut to 0.2


class Grid(NamedTuple):
    """Rounds a distance down, up or to the nearest multiple of 1 / scale."""

    direction: str
    scale: float = 1.0

    @property
    def factor(self) -> float:
        """To round up is to round the negative down."""
        return -self.scale if self.direction == "up" else self.scale

    @property
    def shift(self) -> float:
        return _NUDGE + (0.5 if self.direction == "nearest" else 0.0)

    def snap(self, distances: Floats) -> None:
        """abs(floor(distance * factor + shift) / factor), in place."""
        distances *= self.factor
        distances += self.shift
        np.floor(distances, out=distances)
        distances /= self.factor
        np.abs(distances, out=distances)


class StraightLines(NDArrayOperatorsMixin):
    """Euclidean distances, or great-circle kilometres between (lon, lat) points.

    Indexing computes only what it selects. Any other use of it as an array builds the matrix.
    """

    dtype, ndim = np.dtype(np.float64), 2

    def __init__(self, coordinates: Floats, geographic: bool = False, grid: Grid | None = None):
        flat = np.pad(np.asarray(coordinates, np.float64), ((0, 0), (0, 1)))
        self.points = np.ascontiguousarray(_on_sphere(flat) if geographic else flat)  # (nodes, 3)
        self.geographic, self.grid = bool(geographic), grid
        self.factor, self.shift = (float(grid.factor), grid.shift) if grid else (0.0, 0.0)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    @property
    def rounding_error(self) -> float:
        """The most by which a distance differs from the true length of its line."""
        return 1 / self.grid.scale if self.grid else 0.0

    @cached_property
    def matrix(self) -> Floats:
        matrix, nodes = new_matrix(len(self)), np.arange(len(self))

        def fill_strip(first: int) -> None:
            rows = slice(first, first + _TILE)
            for start in range(first, len(self), _TILE):
                columns = slice(start, start + _TILE)
                tile = self._lengths(nodes[rows, None], nodes[columns])
                matrix[rows, columns], matrix[columns, rows] = tile, tile.T

        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            list(pool.map(fill_strip, range(0, len(self), _TILE)))
        matrix.flags.writeable = False
        return matrix

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Floats]:
        return (self[origin] for origin in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        columns = np.broadcast_to(self._nodes, self.shape)
        return self._lengths(columns.T[key], columns[key])[()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.matrix, dtype, copy=copy)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        arrays = (given.matrix if isinstance(given, StraightLines) else given for given in inputs)
        if any(target is self for target in keywords.get("out", ())):
            raise ValueError("The distances are read-only. Change a copy.")
        return getattr(ufunc, method)(*arrays, **keywords)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self.matrix, name)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    def __repr__(self) -> str:
        return f"StraightLines between {len(self):,} nodes"

    @cached_property
    def _nodes(self) -> Ints:
        return np.arange(len(self))

    def _lengths(self, origins: Ints, targets: Ints) -> Floats:
        """Every backend takes these very steps, with no fused multiply-add, and so rounds alike."""
        lengths = np.zeros(np.broadcast_shapes(origins.shape, targets.shape))
        for axis in self.points.T[: 2 + self.geographic]:
            lengths += np.square(axis[origins] - axis[targets])
        np.sqrt(lengths, out=lengths)
        if self.geographic:
            np.arcsin(np.minimum(lengths, 1.0, out=lengths), out=lengths)
            lengths *= EARTH_DIAMETER
        if self.grid:
            self.grid.snap(lengths)
        return lengths


Roads: TypeAlias = Any  # a matrix of Floats, or StraightLines


def straight_lines(coordinates: Floats, geographic: bool, grid: Grid | None) -> Roads:
    """The distances between all points, in the form that is faster for so many."""
    lines = StraightLines(coordinates, geographic, grid)
    return lines.matrix if len(lines) <= MATRIX_UP_TO else lines


def _on_sphere(points: Floats) -> Floats:
    """On a sphere of diameter 1, where a chord is the sine of half its arc."""
    lon, lat = np.radians(points[:, :2]).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) / 2
