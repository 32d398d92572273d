"""How good a front is. A front is (plans, 2): cost and freshness.

Both objectives are scaled so that a reference front spans 0 (best) to 1 (worst).
"""

from collections.abc import Iterable

import moocore
import numpy as np
from numpy.typing import ArrayLike

from gpu_vrp.model.arrays import Floats

CORNER = (1.1, 1.1)  # the scaled point from which the hypervolume is measured
RESOLUTION = 1e-9  # a smaller relative span is rounding noise, and no trade-off


def as_front(points: ArrayLike) -> Floats:
    return np.asarray(points, dtype=np.float64).reshape(-1, 2)


def union(fronts: Iterable[ArrayLike]) -> Floats:
    """The points that no other dominates, by rising cost."""
    points = np.vstack([as_front([]), *map(as_front, fronts)])
    points = points[np.lexsort((-points[:, 1], points[:, 0]))]
    freshest_before = np.maximum.accumulate(np.append(-np.inf, points[:, 1]))[:-1]
    return points[points[:, 1] > freshest_before]


def hypervolume_ratio(front: ArrayLike, reference: Floats) -> float | None:
    """The front's hypervolume over the reference's. None where there is no trade-off."""
    if not _is_trade_off(reference):
        return None
    return _hypervolume(as_front(front), reference) / _hypervolume(reference, reference)


def igd_plus(front: ArrayLike, reference: Floats) -> float | None:
    """The mean distance by which the front falls short of the reference's points."""
    points = as_front(front)
    if not len(points) or not _is_trade_off(reference):
        return None
    return float(moocore.igd_plus(_scaled(points, reference), ref=_scaled(reference, reference)))


def _is_trade_off(front: Floats) -> bool:
    return len(front) > 1 and bool((np.ptp(front, axis=0) > RESOLUTION * front.max(axis=0)).all())


def _hypervolume(points: Floats, reference: Floats) -> float:
    return float(moocore.hypervolume(_scaled(points, reference), ref=CORNER)) if len(points) else 0


def _scaled(points: Floats, reference: Floats) -> Floats:
    cost, freshness = reference.T
    return (points - (cost.min(), freshness.max())) / (np.ptp(cost), -np.ptp(freshness))
