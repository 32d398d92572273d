"""Old plans for today's fleet: the days of vehicles that it no longer has go to others."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import RELOAD, day_of, encode, stack, trips_of
from gpu_vrp.problem import Problem
from gpu_vrp.writing.own_plans.matching import OwnPlan, Untyped


def for_todays_fleet(problem: Problem, plan: OwnPlan) -> OwnPlan:
    """Each such day goes to the cheapest spare vehicle that can drive it. If none can, the plan
    lacks its orders. `untyped` then tells which days these were.
    """
    days, untyped = [], list(plan.untyped)
    for day in plan.routes:
        kind, trips = trips_of(day)
        if problem.types[kind].count and (problem.has_fleet or RELOAD not in day):
            days.append(day)
        else:
            untyped.append(Untyped(problem.types[kind].name, trips))
    if not problem.has_fleet:
        days += [trip for day in untyped for trip in day.trips]
    elif untyped:
        days += _handed_over(problem, days, untyped)
    return plan._replace(routes=days, untyped=untyped, numbers=())


def _handed_over(
    problem: Problem, kept: Sequence[Sequence[int]], untyped: Sequence[Untyped]
) -> list[list[int]]:
    types, used = problem.types, Counter(trips_of(day)[0] for day in kept)
    options = [[day_of(kind, day.trips) for kind in range(len(types))] for day in untyped]
    scores = NumpyBackend(problem).evaluate(stack([encode([d]) for own in options for d in own]))
    costs = np.where(scores.violation > 0, np.inf, scores.cost).reshape(len(untyped), len(types))
    days = []
    for day in np.argsort(np.isfinite(costs).sum(axis=1), kind="stable"):  # the choosiest first
        offers = np.where(
            [used[k] < kind.count for k, kind in enumerate(types)], costs[day], np.inf
        )
        if np.isfinite(offers[best := int(offers.argmin())]):
            used[best] += 1
            days.append(options[day][best])
    return days
