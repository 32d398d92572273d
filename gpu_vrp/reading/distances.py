"""The rounding rules that a config can name, and the distances that check a file's roads."""

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.straight_lines import Grid, StraightLines
from gpu_vrp.problem import Problem

GRIDS = {"none": None, "round": Grid("nearest"), "dimacs": Grid("down", 10.0)}
_USUAL_GRIDS = (None, *(Grid(way, 10.0**n) for n in range(4) for way in ("nearest", "down", "up")))


def great_circle(origins: Floats, targets: Floats) -> Floats:
    """The kilometres from each (lon, lat) point to its partner."""
    origins, targets = np.broadcast_arrays(origins, targets)
    pairs = np.arange(len(origins))
    return StraightLines(np.vstack([origins, targets]), geographic=True)[pairs, pairs + len(pairs)]


def lines_of(problem: Problem) -> StraightLines | None:
    """The straight lines that a problem's distances are, also where it stores their matrix."""
    if isinstance(problem.distance, StraightLines):
        return problem.distance
    if problem.coordinates is None:
        return None
    for grid in _USUAL_GRIDS:
        lines = StraightLines(problem.coordinates, problem.geographic, grid)
        if all(np.array_equal(lines[rows], problem.distance[rows]) for rows in (0, slice(None))):
            return lines
    return None
