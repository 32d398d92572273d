"""Picking a plan from a front. Plans come by rising cost, and so by rising freshness."""

import math
from collections.abc import Sequence
from typing import Protocol

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import money, percent


class Point(Protocol):
    @property
    def cost(self) -> float: ...

    @property
    def freshness(self) -> float: ...


def landmarks(front: Sequence[Point]) -> dict[str, int]:
    """The indices of the plans that have names."""
    return {"cheapest": 0, "balanced": _balanced(front), "freshest": len(front) - 1}


def titles(front: Sequence[Point]) -> dict[int, str]:
    """Those names by index. On a short front, one plan has several."""
    marks = landmarks(front)
    return {i: ", ".join(name for name in marks if marks[name] == i) for i in marks.values()}


def _balanced(front: Sequence[Point]) -> int:
    """The plan nearest to the best cost and freshness, each scaled by its range on the front."""
    cheapest, freshest = front[0], front[-1]
    cost_range = freshest.cost - cheapest.cost or 1.0
    freshness_range = freshest.freshness - cheapest.freshness or 1.0
    distances = [
        math.hypot(
            (plan.cost - cheapest.cost) / cost_range,
            (freshest.freshness - plan.freshness) / freshness_range,
        )
        for plan in front
    ]
    return distances.index(min(distances))


def named(front: Sequence[Point], name: str) -> int:
    """The index of the cheapest, balanced or freshest plan, or of a number counted from 1."""
    names = landmarks(front) | {str(index + 1): index for index in range(len(front))}
    if name.lower() not in names:
        raise InputError(
            f"There is no plan {name!r}. "
            f"Give cheapest, balanced, freshest or a number from 1 to {len(front)}."
        )
    return names[name.lower()]


def cheapest_above(front: Sequence[Point], freshness: float) -> int:
    for index, plan in enumerate(front):
        if plan.freshness >= freshness:
            return index
    reached = math.floor(round(front[-1].freshness * 1e4, 6)) / 1e4  # down, so that it would do
    raise InputError(
        f"No plan is {100 * freshness:.6g}% fresh. The freshest reaches {percent(reached)}."
    )


def freshest_within(front: Sequence[Point], budget: float) -> int:
    for index in reversed(range(len(front))):
        cost = front[index].cost
        if min(cost, round(cost, 2)) <= budget:  # a cost as printed is within that budget too
            return index
    raise InputError(
        f"No plan is within a budget of {money(budget)}. The cheapest costs {money(front[0].cost)}."
    )
