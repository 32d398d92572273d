"""Pricing against plain enumeration, on tiny problems with mixed rules."""

import os
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.population import score_alone
from gpu_vrp.bounds.backward import complete
from gpu_vrp.bounds.completions import LABEL, dominates, new_completions
from gpu_vrp.bounds.pricing import Effort, Pricer
from gpu_vrp.bounds.relaxation import nearest_ng_sets
from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.rows import RELOAD, served_orders, stack, type_mark
from gpu_vrp.model.tables import as_fleet
from tests.problems import random_fleet, random_problem

SEEDS = 500 * int(os.environ.get("MORE_SEEDS", 1))  # of each family
AMPLE = Effort(room=2000, steps=10**6)
QUIET = np.zeros(1, bool)


def tight_windows(seed, orders):
    """Where being late at one stop saves waiting at the next."""
    rng = np.random.default_rng([seed, 4])
    ready = np.append(0, rng.uniform(10, 90, orders))
    due = ready + np.append(400, rng.uniform(0, 15, orders))
    changes = {"late_tolerance": 20.0, "late_penalty": 0.1, "early_penalty": 1.5, "capacity": 150}
    return random_problem(seed, orders, ready=ready, due=due, **changes)


def long_days(seed, orders):
    """With trips, and wages for the time between them."""
    changes = {"max_trips": 3, "duration_cost": 1.5, "early_tolerance": np.inf, "capacity": 40}
    return random_fleet(seed, orders, metric=seed % 2 == 0, departure="slack", **changes)


OPEN = {"ready": 0.0, "due": np.inf, "capacity": np.inf, "min_freshness": 0.0, "duration": None}


def mixed_goods(seed, orders):
    """The best rest of a route depends on the age of its goods."""
    rng = np.random.default_rng([seed, 6])
    goods = {"unit_value": 3 ** rng.uniform(0, 5, orders + 1), "demand": 10.0, "decay_rate": 0.004}
    shelf_life = rng.uniform(30, 70, orders + 1)
    return random_problem(seed, orders, shelf_life=shelf_life, fixed_cost=300.0, **OPEN | goods)


def short_shifts(seed, orders):
    """Few stops or hours, on roads where a detour is often the quicker way."""
    rng = np.random.default_rng([seed, 7])
    limit = {"max_stops": 3} if seed % 2 else {"max_duration": rng.uniform(30, 70)}
    roads = {name: rng.uniform(1, 40, (orders + 1,) * 2) for name in ("distance", "duration")}
    return random_problem(seed, orders, decay_rate=0.0, **OPEN | roads | limit)


FAMILIES = {
    "mixed goods": lambda seed: mixed_goods(seed, 5),
    "short shifts": lambda seed: short_shifts(seed, 5),
    "plain": lambda seed: random_problem(seed, 5, closed_roads=seed % 4 == 0),
    "tight windows": lambda seed: tight_windows(seed, 5),
    "fleets": lambda seed: random_fleet(seed, 4, closed_roads=seed % 4 == 0),
    "long days": lambda seed: long_days(seed, 4),
}


@cache
def every_day(orders, max_trips):
    """As rows, each with a place for its type's mark."""
    days = [
        [
            0,
            route[0],
            *(e for gap, stop in zip(gaps, route[1:], strict=True) for e in (gap, stop) if e),
        ]
        for stops in range(1, orders + 1)
        for route in permutations(range(1, orders + 1), stops)
        for gaps in product((0, RELOAD), repeat=stops - 1)
        if gaps.count(RELOAD) < max_trips
    ]
    return stack(list(map(np.array, days)))


class Tiny:
    """One vehicle type of a problem, with random duals and the reduced cost of all its days."""

    def __init__(self, problem, seed):
        rng, backend = np.random.default_rng([seed, 5]), NumpyBackend(problem)
        self.tables, self.weight = as_fleet(backend.tables), rng.choice([0.0, 20.0, 500.0])
        self.kind = int(rng.integers(len(self.tables.types)))
        rows = every_day(problem.orders, self.tables.types["max_trips"][self.kind]).copy()
        rows[:, 0] = type_mark(self.kind)
        days = score_alone(backend, rows if problem.has_fleet else rows[:, 1:].copy())
        days = days[days.violation == 0]
        self.served, values = served_orders(days.rows, problem.orders), days.values(self.weight)
        usual = np.median(values / self.served.sum(axis=1)) if len(days) else 1.0
        self.duals = rng.uniform(-0.2, rng.uniform(1, 4), problem.orders + 1) * usual
        self.duals[0] *= -rng.integers(2)
        self.reduced = values - self.served @ self.duals[1:] - self.duals[0]
        self.least, self.noise = self.reduced.min(initial=0.0), 1e-9 * (1 + usual)
        self.by_first = np.full(problem.orders, np.inf)
        np.minimum.at(self.by_first, days.rows[:, int(problem.has_fleet)] - 1, self.reduced)
        levels = usual * np.sort(rng.uniform(0.01, 0.5, rng.integers(4)))
        self.relaxation = levels.tolist(), int(rng.choice(3, p=[0.8, 0.1, 0.1]))

    def pricer(self, remembered):
        pricer = Pricer(self.tables, self.weight, nearest_ng_sets(self.tables, remembered), QUIET)
        pricer.relax(*self.relaxation)
        return pricer

    def reduced_costs(self, days):
        visits = self.duals[np.abs(days.tours)] * (days.tours != 0)
        return days.values(self.weight) - visits.sum(axis=1) - self.duals[0]

    def relaxed_least(self, remembered, is_hasty=False):
        """For each first order."""
        pricer = self.pricer(remembered)
        sub = pricer.subproblem(self.kind, self.duals, is_hasty)
        completions = new_completions(len(self.duals) - 1, AMPLE.room)
        complete(sub, pricer.origins(self.kind, None), completions, QUIET)
        assert not completions.dropped[0]
        fixed = self.tables.types["fixed_cost"][self.kind]
        return fixed + completions.arcs[0, 1 : len(self.duals)] - self.duals[0]


@cache
def tiny_cases(family):
    return [Tiny(FAMILIES[family](seed), seed) for seed in range(SEEDS)]


@pytest.mark.parametrize("family", FAMILIES)
def test_exact_pricing_finds_the_least_reduced_cost(family):
    for seed, tiny in enumerate(tiny_cases(family)):
        priced = tiny.pricer(seed % 5).best_days(tiny.kind, tiny.duals, AMPLE)
        found = tiny.reduced_costs(priced.days).min(initial=0.0)
        assert [priced.least.min(), found] == pytest.approx([tiny.least] * 2, abs=tiny.noise), seed
    assert sum(tiny.least < 0 for tiny in tiny_cases(family)) > SEEDS / 2


@pytest.mark.parametrize("family", FAMILIES)
def test_enumeration_lists_the_best_day_for_each_set_of_orders(family):
    for seed, tiny in enumerate(tiny_cases(family)):
        below = np.quantile(np.append(tiny.reduced, 0), seed % 7 / 7) + 100 * tiny.noise
        best = {}
        for served, reduced in zip(tiny.served, tiny.reduced, strict=True):
            best[served.tobytes()] = min(reduced, best.get(served.tobytes(), np.inf))
        wanted = sorted(reduced for reduced in best.values() if reduced < below)
        priced = tiny.pricer(seed % 5).all_days(tiny.kind, tiny.duals, AMPLE, below, 1000)
        assert priced.unexplored == np.inf
        found = sorted(tiny.reduced_costs(priced.days))
        assert found == pytest.approx(wanted, abs=tiny.noise), seed


@pytest.mark.parametrize("family", FAMILIES)
def test_the_labels_bound_the_best_day_that_begins_with_each_order(family):
    for seed, tiny in enumerate(tiny_cases(family)):
        assert (tiny.relaxed_least(seed % 5) <= tiny.by_first + tiny.noise).all(), seed


@kernel
def _dominates(sub, one, other):
    return dominates(sub, sub.places[1], one, other)


def test_a_cheaper_but_steeper_label_dominates_only_until_their_lines_cross():
    tiny = tiny_cases("mixed goods")[0]
    sub, (one, other) = tiny.pricer(0).subproblem(0, tiny.duals), np.zeros(2, LABEL)
    one["value"], one["slope"], other["slope"] = -10, 3, 1
    for age, expected in (4.9, True), (5.1, False):
        one["oldest"] = other["oldest"] = sub.places["youngest"][1] + age
        assert _dominates(sub, one, other) == expected


def test_an_unsound_dominance_is_caught():
    """Hasty labels dominate whatever their memory, load and age."""
    cases = tiny_cases("plain")[:200]
    assert any((t.relaxed_least(4, is_hasty=True) > t.by_first + 1).any() for t in cases)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_set_of_days_falls_below_the_shortfall(family):
    for seed, tiny in enumerate(tiny_cases(family)[:100]):
        priced = tiny.pricer(seed % 5).best_days(tiny.kind, tiny.duals, AMPLE)
        two = min(tiny.by_first.clip(max=0)[[*pair]].sum() for pair in permutations(range(4), 2))
        assert 2 * tiny.least - tiny.noise <= priced.shortfall(2) <= two + tiny.noise, seed


@pytest.mark.parametrize(
    "effort", [Effort(1, 100), Effort(3, 100), Effort(2000, 0), Effort(9, 2), Effort(99, 99, 2)]
)
def test_a_pricing_that_is_cut_short_claims_no_more_than_is_true(effort):
    cases = tiny_cases("plain")[:150] + tiny_cases("long days")[:50]
    claims = [tiny.pricer(2).best_days(tiny.kind, tiny.duals, effort).least.min() for tiny in cases]
    assert all(claim <= t.least + t.noise for claim, t in zip(claims, cases, strict=True))
    assert any(claim < t.least - 1 for claim, t in zip(claims, cases, strict=True))
