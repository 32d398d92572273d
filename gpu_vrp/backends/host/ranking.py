"""The GA's fitness: non-dominated rank, then crowding (Eq. 23)."""

import numpy as np

from gpu_vrp.backends.population import SAME
from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.arrays import Bools, Floats, Ints


def fittest(objectives: Floats, violation: Floats, count: int) -> Ints:
    """The best plans' indices, best first. Feasible plans come before others, and copies last."""
    order = _order_by(*objectives.T)
    copy = _copies_in(objectives.take(order, axis=0), order)
    is_ranked = ~copy & (violation[order] == 0)
    ranked = order[is_ranked]
    best = _by_rank_and_crowding(objectives.take(ranked, axis=0), ranked, count)
    if len(best) == count:
        return best
    others, copy = order[~is_ranked], copy[~is_ranked]
    return np.append(best, others[np.lexsort((others, violation[others], copy))])[:count]


def copies(objectives: Floats) -> Bools:
    """Which plans score the same as an earlier one, but for rounding."""
    order, copy = _order_by(*objectives.T), np.empty(len(objectives), bool)
    copy[order] = _copies_in(objectives[order], order)
    return copy


def _copies_in(points: Floats, plans: Ints) -> Bools:
    """Of each run of equal points, all but the plan with the lowest index."""
    if not len(plans):
        return np.zeros(0, bool)
    same = np.abs(np.diff(points, axis=0)) <= SAME * np.abs(points[1:])
    begins = np.append(True, ~(same[:, 0] & same[:, 1]))
    return plans != np.minimum.reduceat(plans, np.flatnonzero(begins))[np.cumsum(begins) - 1]


def _by_rank_and_crowding(points: Floats, plans: Ints, count: int) -> Ints:
    """The first `count` of some plans, whose points come by rising cost."""
    if not len(plans):
        return plans
    rank = np.empty(len(plans), np.intp)
    _rank(points, np.empty(len(plans)), rank)
    last_rank = np.searchsorted(np.cumsum(np.bincount(rank)), count)
    rank = rank.astype(np.min_scalar_type(rank.max()))  # numpy sorts 16 bits in linear time
    order = np.flatnonzero(rank <= last_rank)
    order = order[np.argsort(rank[order], kind="stable")]
    span = np.array([np.ptp(objective) for objective in points.T])
    room = _crowding(points.take(order, axis=0), rank[order], span)
    order = order[_order_by(-room, plans[order])]
    return plans[order[np.argsort(rank[order], kind="stable")[:count]]]


@kernel
def _rank(points: Floats, least_loss: Floats, rank: Ints) -> None:
    """By rising cost, each plan joins the first front whose least loss it undercuts."""
    fronts = 0
    for plan in range(len(points)):
        loss, front, beyond = points[plan, 1], 0, fronts
        while front < beyond:
            middle = (front + beyond) >> 1
            front, beyond = (front, middle) if loss < least_loss[middle] else (middle + 1, beyond)
        rank[plan], least_loss[front] = front, loss
        fronts += front == fronts


def _crowding(points: Floats, rank: Ints, span: Floats) -> Floats:
    """The gap between each plan's two neighbours on its front; infinite at a front's ends."""
    gaps, room = (
        np.abs(points[2:] - points[:-2]) / np.where(span, span, 1),
        np.full(len(rank), np.inf),
    )
    room[1:-1] = np.where(rank[2:] == rank[:-2], gaps[:, 0] + gaps[:, 1], np.inf)
    return room


def _order_by(first: Floats, second: Floats | Ints) -> Ints:
    """np.lexsort((second, first)), which is several times slower than a sort that may mix ties."""
    order = np.argsort(first)
    ordered = first[order]
    same = np.concatenate([[False], ordered[1:] == ordered[:-1], [False]])
    places = np.flatnonzero(same[1:] | same[:-1])
    tied = np.sort(order[places])
    order[places] = tied[np.lexsort((second[tied], first[tied]))]
    return order
