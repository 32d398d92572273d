"""Picking a plan from a front. Plans come by rising cost, and so by rising freshness."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import money, percent

WORTH_OF_A_POINT = 0.02  # of the cheapest plan's cost, for a percentage point of freshness
POINT = 0.01
RULE = (
    f"It is the best buy if a point of freshness is worth {WORTH_OF_A_POINT:.0%} of the least cost."
)


class Point(NamedTuple):
    """All that a plan is picked by."""

    cost: float
    freshness: float
    vehicles: int = 0
    returns: int = 0  # visits to an address beyond its first


def count_returns(trips: Iterable[Iterable[Hashable]]) -> int:
    """Each trip is the addresses of its stops."""
    visits = [address for trip in trips for address, _ in groupby(trip)]
    return len(visits) - len(set(visits))


def landmarks(front: Sequence[Point]) -> dict[str, int]:
    """The indices of the plans that have names."""
    return {
        "recommended": _recommended(front),
        "cheapest": 0,
        "balanced": _balanced(front),
        "freshest": len(front) - 1,
    }


def titles(front: Sequence[Point]) -> dict[int, str]:
    """Those names by index. On a short front, one plan has several."""
    marks = landmarks(front)
    return {i: ", ".join(name for name in marks if marks[name] == i) for i in marks.values()}


def _recommended(front: Sequence[Point]) -> int:
    """By the RULE, and never one that buys its freshness with more calls at the same door."""
    cheapest = front[0]
    worth = WORTH_OF_A_POINT * cheapest.cost / POINT
    offers = (index for index, plan in enumerate(front) if plan.returns <= cheapest.returns)
    return min(offers, key=lambda index: front[index].cost - worth * front[index].freshness)


def steps_up(front: Sequence[Point], index: int) -> dict[str, int]:
    """The cheapest plans that have more vehicles than this one, and a point more of freshness."""
    own, fresher, steps = front[index], range(index + 1, len(front)), {}
    if larger := [i for i in fresher if front[i].vehicles > own.vehicles]:
        more = front[larger[0]].vehicles - own.vehicles
        steps["One more vehicle" if more == 1 else f"{more:,} more vehicles"] = larger[0]
    ahead = [i for i in fresher if front[i].freshness >= own.freshness + POINT]
    step, other = ("One more point", ahead[0]) if ahead else ("The freshest", len(front) - 1)
    if other != index and other not in steps.values():
        steps[step] = other
    return dict(sorted(steps.items(), key=lambda step: step[1]))


def difference(own: Point, other: Point) -> str:
    """What a fresher plan gains, and for how much."""
    points, extra = (other.freshness - own.freshness) / POINT, other.cost - own.cost
    gain = f"{points:.2f}" if points >= 0.005 else "under 0.01"
    share = f" ({extra / own.cost:.1%})" if own.cost else ""
    return f"{gain} points fresher for {money(extra)} more{share}"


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
    """The index of a plan that has a name, or of a number counted from 1."""
    names = landmarks(front) | {str(index + 1): index for index in range(len(front))}
    if name.lower() not in names:
        raise InputError(
            f"There is no plan {name!r}. "
            f"Give recommended, cheapest, balanced, freshest or a number from 1 to {len(front)}."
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
