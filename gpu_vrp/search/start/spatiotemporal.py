"""The spatio-temporal distance between orders (Eqs. 17 to 21), computed on demand."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.model.arrays import Floats, Ints, Record
from gpu_vrp.model.tables import Tables
from gpu_vrp.settings import SearchSettings

SAMPLED_ORDERS = 1000  # Eq. 21 takes its extremes over all pairs among this many orders

METRIC = np.dtype(
    [(name, "f8") for name in ("k1", "k2", "k3", "widest")]
    + [(f"{term}_{part}", "f8") for term in ("space", "time") for part in ("least", "factor")],
    align=True,
)


class Space(NamedTuple):
    tables: Tables
    ready: Floats
    due: Floats  # finite: a window with no end lasts until the horizon
    metric: Record


def new_space(tables: Tables, settings: SearchSettings) -> Space:
    ready = np.array(tables.nodes["ready"])
    due = np.maximum(np.minimum(tables.nodes["due"], tables.rules["horizon"]), ready)
    metric = np.zeros(1, METRIC)[0]
    metric["k1"], metric["k2"], metric["k3"] = settings.k1, settings.k2, settings.k3
    metric["widest"] = (due - ready)[1:].max()
    space = Space(tables, ready, due, metric)

    sample = np.unique(np.linspace(1, len(ready) - 1, SAMPLED_ORDERS).astype(np.int32))
    weight = 1.0 if settings.algorithm == "vnsga" else settings.spatial_weight
    timed = (tables.nodes["due"][1:] < tables.rules["horizon"]).any() or np.ptp(ready[1:]) > 0
    same_windows = not timed or np.ptp(ready[1:]) == np.ptp(due[1:]) == 0
    _normalise(space, sample, weight, 0.0 if same_windows else 1 - weight)
    return space


@inlined
def _saving(metric: Record, arrival: float, ready: float, due: float) -> float:
    """Eq. 17."""
    if arrival < ready:
        return metric.k1 * (due - ready) - metric.k2 * (ready - arrival)
    return (metric.k1 if arrival <= due else metric.k3) * (due - arrival)


@compiled
def mean_saving(metric: Record, first: float, last: float, ready: float, due: float) -> float:
    """Eq. 17's mean over arrivals from `first` to `last`. Each linear piece has its midpoint's."""
    if last <= first:
        return _saving(metric, first, ready, due)
    opens, closes = min(max(ready, first), last), min(max(due, first), last)
    area = 0.0
    for low, high in ((first, opens), (opens, closes), (closes, last)):
        area += (high - low) * _saving(metric, (low + high) / 2, ready, due)
    return area / (last - first)


@compiled
def _terms(space: Space, one: int, other: int) -> tuple[float, float]:
    """The spatial and the temporal distance (Eqs. 18 to 20)."""
    tables, ready, due, metric = space.tables, space.ready, space.due, space.metric
    travel = (tables.travel[one, other] + tables.travel[other, one]) / 2 * tables.rules.pace
    there = mean_saving(metric, ready[one] + travel, due[one] + travel, ready[other], due[other])
    back = mean_saving(metric, ready[other] + travel, due[other] + travel, ready[one], due[one])
    return travel, metric.k1 * metric.widest - min(there, back)


@inlined
def st_distance(space: Space, one: int, other: int) -> float:
    """Eq. 21."""
    if one == other:
        return 0.0
    metric, (spatial, temporal) = space.metric, _terms(space, wide(one), wide(other))
    in_space = metric.space_factor * (spatial - metric.space_least)
    return in_space + metric.time_factor * (temporal - metric.time_least)


@kernel
def _normalise(space: Space, sample: Ints, space_weight: float, time_weight: float) -> None:
    space, metric = by_reference(space), space.metric
    nearest = soonest = np.inf
    farthest = latest = -np.inf
    for index in range(len(sample)):
        for other in range(index):
            spatial, temporal = _terms(space, wide(sample[index]), wide(sample[other]))
            nearest, farthest = min(nearest, spatial), max(farthest, spatial)
            soonest, latest = min(soonest, temporal), max(latest, temporal)
    if farthest > nearest:
        metric.space_least, metric.space_factor = nearest, space_weight / (farthest - nearest)
    if latest > soonest:
        metric.time_least, metric.time_factor = soonest, time_weight / (latest - soonest)


@kernel
def distances_from(space: Space, order: int, distances: Floats) -> None:
    """Fill (orders,) with the distance from one order to each."""
    space = by_reference(space)
    for other in range(len(distances)):
        distances[other] = st_distance(space, order, other + 1)
