"""Measures how long a whole search takes to an equal hypervolume, on the card and on the CPU.

A search cools over its whole time limit, so the early fronts of a long run are worse than the last
front of a short one. Each backend therefore runs once at each of several limits.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gpu_vrp.backends.selection import select_backend
from gpu_vrp.errors import BackendError
from gpu_vrp.experiments.indicators import as_front, hypervolume_ratio, union
from gpu_vrp.model.arrays import Floats
from gpu_vrp.problem import Problem
from gpu_vrp.settings import SearchSettings
from gpu_vrp.solver import solve

RIVALS = ("cuda", "numba")
LIMITS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1)  # as shares of the longest
NOISE = 0.002  # of the hypervolume: seeds differ by this much, so it must not decide a race


class Race(NamedTuple):
    orders: int
    precision: str
    batch: int  # of the card
    hypervolume: float  # that both reach, over that of all their fronts together
    cuda_seconds: float
    numba_seconds: float
    auto: str  # the backend that `auto` takes for such a run


class Finish(NamedTuple):
    seconds: float
    front: Floats


def longest_limit(orders: int) -> float:
    """4 s for 100 orders, and 40 s for 10,000."""
    return 0.4 * math.sqrt(orders)


def race(problem: Problem, settings: SearchSettings, longest: float) -> Race:
    """The settings' batch is the card's alone."""
    finishes: dict[str, list[Finish]] = {name: [] for name in RIVALS}
    for share in LIMITS:
        finishes["cuda"].append(_run(problem, settings, "cuda", share * longest, settings.batch))
        finishes["numba"].append(_run(problem, settings, "numba", share * longest, None))
    volume, (cuda, numba) = times_to_equal(list(finishes.values()))
    batch = settings.batch or _default_batch(problem, settings)
    auto = select_backend("auto", problem, settings.precision, run=settings)[0].name
    return Race(problem.orders, settings.precision, batch, volume, cuda, numba, auto)


def times_to_equal(rivals: Sequence[Sequence[Finish]]) -> tuple[float, list[float]]:
    """The highest hypervolume that every rival reaches, and the seconds that each needs for it."""
    reference = union(finish.front for finishes in rivals for finish in finishes)

    def volume(front: Floats) -> float:
        ratio = hypervolume_ratio(front, reference)
        if ratio is None:  # one plan is the best in all respects
            return float(reference[0, 0] / front[0, 0]) if len(front) else 0.0
        return ratio

    curves = [sorted((seconds, volume(front)) for seconds, front in one) for one in rivals]
    target = (1 - NOISE) * min(max(reached for _, reached in curve) for curve in curves)
    if target == 0:
        return 0.0, [math.nan] * len(rivals)
    return round(target, 4), [float(f"{_time_to(target, curve):.3g}") for curve in curves]


def _time_to(target: float, curve: list[tuple[float, float]]) -> float:
    """Between the first run that reaches it and the one before, by the logarithm of time."""
    first = next(index for index, (_, volume) in enumerate(curve) if volume >= target)
    if first == 0:
        return curve[0][0]
    (early, below), (late, above) = curve[first - 1 : first + 1]
    return early * (late / early) ** ((target - below) / (above - below))


def _run(
    problem: Problem, settings: SearchSettings, backend: str, limit: float, batch: int | None
) -> Finish:
    result = solve(problem, settings, backend=backend, time_limit=limit, batch=batch)
    if result.run.failure:
        raise BackendError(result.run.failure)
    front = as_front([(plan.cost, plan.freshness) for plan in result.plans])
    return Finish(result.run.seconds, front)


def _default_batch(problem: Problem, settings: SearchSettings) -> int:
    return select_backend("cuda", problem, settings.precision)[0].default_batch(settings)
