"""Entries of a matrix that do not mean what they say: -0.1, 99999, and 0 for a road left out."""

import re
from collections.abc import Sequence

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.keys import Range
from gpu_vrp.reading.roads.road_units import Lines, sample_roads
from gpu_vrp.reading.sheet.sheet import Sheet

_NINES = re.compile(r"9{3,}(?:\.9+)?")
_ROUND = re.compile(r"10{5,}|32767|65535|2147483647|4294967295")  # and the largest integers
_HUGE = 1e9  # more than any road has of any unit
_MOST_STAND_INS = 3
_APART = {"distances": 1.0, "durations": 3.0}  # km of straight line that cannot be rounded to 0


def clear_negatives(matrix: Floats, name: str, least: float = -1.0) -> list[str]:
    """A router's rounding gives entries such as -0.1. Returns a note on those."""
    if matrix.min() >= 0:
        return []
    is_tiny = (least < matrix) & (matrix < 0)
    matrix[is_tiny] = 0.0
    return [f"{name}: entries just below 0 are taken as 0: {is_tiny.sum():,}."] * int(is_tiny.any())


def close_stand_ins(matrix: Floats, name: str, lines: Lines | None) -> list[str]:
    """A number such as 99999 stands for a road that cannot be used. Returns notes on those."""
    notes = []
    for _ in range(_MOST_STAND_INS):
        top = matrix.max(where=np.isfinite(matrix), initial=0.0)
        rest = matrix.max(where=matrix < top, initial=0.0)
        if not (top and _stands_in(matrix, top, rest, lines)):
            break
        matrix[matrix == top] = np.inf
        notes.append(f"{name}: {top:.10g} is taken for a road that cannot be used.")
    return notes


def _stands_in(matrix: Floats, top: float, rest: float, lines: Lines | None) -> bool:
    digits = f"{top:.15g}"
    if top >= _HUGE:
        return True
    if _NINES.fullmatch(digits) or _ROUND.fullmatch(digits):
        return bool(rest and (top > 2 * rest or np.count_nonzero(matrix == top) > 2))
    if lines is None or not 0 < 100 * rest < top:
        return False
    # The depot may really lie so far from orders that are all at one address.
    origins, targets = np.nonzero(matrix == top)
    others = sample_roads(matrix, lines, below=top)
    scale = np.median(others.entries / others.lines) if len(others.entries) else np.inf
    return bool(top > 30 * scale * lines(origins[:1000], targets[:1000]).max())


def mirror_half(matrix: Floats, places: Ints, name: str) -> list[str]:
    """Fill in a matrix that has each road one way only. `places` is the file's order."""
    if len(set(places.tolist())) < 3:
        return []
    for rank in (places, -places):
        halves = (roads[rank < rank[node]] for node, roads in enumerate(matrix))
        if all(((half == 0) | np.isinf(half)).all() for half in halves):
            for node, roads in enumerate(matrix):
                roads[rank < rank[node]] = matrix[rank < rank[node], node]
            if matrix.max(where=np.isfinite(matrix), initial=0.0):
                return [
                    f"{name} is only half filled: the rest is blank, or gives places that lie "
                    "apart roads of length 0. Each road is taken to be the same both ways."
                ]
    return []


def check_range(matrix: Floats, where: str, ids: Sequence[str]) -> None:
    for origin, roads in enumerate(matrix):
        for target in np.flatnonzero(~Range(unlimited=True).admits(roads)).tolist():
            raise InputError(
                f"{where}: the road from {ids[origin]} to {ids[target]} is {roads[target]:g}. "
                "Correct it, or leave it blank if it cannot be used."
            )


def check_zeros(
    matrix: Floats, kind: str, where: str, sheet: Sheet, lines: Lines | None, is_routed: bool
) -> None:
    """A road of length 0 would be used in every plan. Without a map, other roads must show it.

    A router may have moved both places to one point of its map, so its 0 is only doubted.
    """
    usable = matrix[0, np.isfinite(matrix[0])]
    reach = _APART[kind] if lines else usable.max() / 2 or np.inf
    home_is_free = len(matrix) > 2 and not matrix[:, sheet.depots][sheet.is_order].any()
    if home_is_free and usable.any():
        sheet.doubt(
            f"{where}: every way back to a depot is 0. If the vehicles need not come back, "
            "`end: anywhere` says so."
        )
    for origin, roads in enumerate(matrix):
        targets = np.flatnonzero((roads == 0) & (sheet.is_order | (not home_is_free)))
        gaps = lines(np.array([origin]), targets) if lines else _gaps(matrix, origin, targets)
        for target, gap in zip(targets[gaps > reach], gaps[gaps > reach], strict=True):
            road = f"{where}: the road from {sheet.id(origin)} to {sheet.id(target)} has length 0"
            fix = "Fill in each such road, or leave it blank if it cannot be used."
            apart = f"they lie {gap:,.1f} km" if lines else "other roads show that they lie"
            if lines and not is_routed:
                raise InputError(f"{road}, but {apart} apart. {fix}")
            return sheet.doubt(f"{road}, but {apart} apart. {fix}")
    return None


def _gaps(matrix: Floats, origin: int, targets: Ints) -> Floats:
    """At least how far apart they are, by the road back and by their roads from the depot."""
    with np.errstate(invalid="ignore"):
        signs = np.array([matrix[targets, origin], abs(matrix[0, targets] - matrix[0, origin])])
    return signs.max(axis=0, where=np.isfinite(signs), initial=0.0)
