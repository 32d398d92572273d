"""Orders at one address share a visit, wherever that leaves a plan no dearer and no less fresh.

Real customers also get one visit where their windows overlap, and a second would save only pennies.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice, permutations
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.population import SAME
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.rows import day_of, encode, stack, trips_of
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import POINT, WORTH_OF_A_POINT

MOST_STOPS = 500_000  # in all the days that are tried, which keeps this to a part of a second
MOST_VISITS = 6  # to one address, that are paired in one round
PENNIES = 0.01  # of the cost of the days that change, with freshness at its recommended worth
_LOTS = 2000  # days scored at once
_ROUNDING = 2e-15  # of a sum of two freshnesses

Day = tuple[int, ...]  # a vehicle's part of a row


class Join(NamedTuple):
    days: dict[int, Day]  # the one or two that change, by their places in the plan
    is_expected: bool  # by a customer who could take all these orders at once


class _Visit(NamedTuple):
    day: int
    orders: Day


def with_joined_visits(problem: Problem, plans: list[list[list[int]]]) -> list[list[list[int]]]:
    """Each plan is a list of days, as `decode` gives it. The first plans are served first."""
    address = _shared_addresses(problem)
    if not address:
        return plans
    scorer, changed = _Scorer(problem), [list(map(tuple, plan)) for plan in plans]
    unsettled = changed
    while unsettled:
        offers = [scorer.admit(days, _joins(days, address, problem)) for days in unsettled]
        scorer.score()
        rounds = zip(unsettled, offers, strict=True)
        unsettled = [days for days, joins in rounds if _apply(days, joins, scorer)]
    return [[list(day) for day in days if day] for days in changed]


def _shared_addresses(problem: Problem) -> dict[int, int]:
    """For each order that is not alone at its address, a number for that address."""
    orders = slice(1, problem.orders + 1)
    if problem.coordinates is None:
        roads = enumerate(problem.distance[orders, orders])  # the first order at no distance
        address = np.array([np.append(row[:own], 0).argmin() for own, row in roads])
    else:
        address = np.unique(problem.coordinates[orders] @ [1, 1j], return_inverse=True)[1]
    shared = np.flatnonzero(np.bincount(address)[address] > 1)
    return dict(zip((shared + 1).tolist(), address[shared].tolist(), strict=True))


def _joins(days: Sequence[Day], address: dict[int, int], problem: Problem) -> Iterator[Join]:
    """Each way to move a visit's orders to just before or after another visit to their address."""
    visits: dict[int, list[_Visit]] = {}
    for number, day in enumerate(days):
        for place, orders in groupby(day, address.get):
            if place is not None:
                visits.setdefault(place, []).append(_Visit(number, tuple(orders)))
    for own in visits.values():
        for moved, kept in permutations(islice(own, MOST_VISITS), 2):
            rest = {moved.day: _without(days[moved.day], moved.orders, problem.has_fleet)}
            day = rest.get(kept.day, days[kept.day])
            first = day.index(kept.orders[0])
            both = [*moved.orders, *kept.orders]
            overlap = problem.real_units and problem.ready[both].max() <= problem.due[both].min()
            for at in (first, first + len(kept.orders)):
                yield Join(rest | {kept.day: (*day[:at], *moved.orders, *day[at:])}, bool(overlap))


def _without(day: Day, orders: Day, has_fleet: bool) -> Day:
    rest = [entry for entry in day if entry not in orders]
    return tuple(day_of(*trips_of(rest)) if has_fleet and rest else rest)


class _Scorer:
    """Both objectives are sums over days, and the plans of a front share most of theirs."""

    def __init__(self, problem: Problem):
        self._backend, self._budget = NumpyBackend(problem), MOST_STOPS
        self._scores: dict[Day, Floats] = {}  # cost, freshness, violation
        self._waiting: dict[Day, None] = {}

    def admit(self, days: Sequence[Day], joins: Iterator[Join]) -> list[Join]:
        """As many as the budget allows. `score` then scores their days."""
        admitted = []
        while self._budget > 0 and (join := next(joins, None)):
            both = ((), *join.days.values(), *(days[number] for number in join.days))
            self._waiting |= dict.fromkeys(day for day in both if day not in self._scores)
            self._budget -= sum(map(len, join.days.values()))
            admitted.append(join)
        return admitted

    def score(self) -> None:
        days, self._waiting = sorted(self._waiting, key=len), {}
        for first in range(0, len(days), _LOTS):
            lot = days[first : first + _LOTS]
            scores = self._backend.evaluate(stack([encode([day or (0,)]) for day in lot]))
            table = np.column_stack([scores.cost, scores.freshness, scores.violation])
            self._scores |= zip(lot, table, strict=True)

    def pays(self, days: Sequence[Day], join: Join) -> bool:
        before, after = [days[number] for number in join.days], join.days.values()
        old_cost, old_freshness, _ = np.sum([self._scores[day] for day in before], axis=0)
        cost, freshness, violation = np.sum([self._scores[day] for day in after], axis=0)
        if join.is_expected and violation == 0:
            own = old_cost - len(before) * self._scores[()][0]  # without the others' skip costs
            worth = WORTH_OF_A_POINT / POINT * own * len(days) / len(before)
            return bool(cost - old_cost + worth * (old_freshness - freshness) <= PENNIES * own)
        is_as_fresh = freshness >= old_freshness - _ROUNDING
        return bool(violation == 0 and cost <= old_cost * (1 + SAME) and is_as_fresh)


def _apply(days: list[Day], joins: Sequence[Join], scorer: _Scorer) -> bool:
    """Make those that pay, but change no day twice. Returns whether any was made."""
    changed: set[int] = set()
    for join in (join for join in joins if changed.isdisjoint(join.days)):
        if scorer.pays(days, join):
            changed |= join.days.keys()
            for number, day in join.days.items():
                days[number] = day
    return bool(changed)
