"""Whole searches on fleets, held to exact fronts and to the plain twin."""

from dataclasses import replace

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp import InfeasibleError, VehicleType, solve
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.backends.population import score, score_alone
from gpu_vrp.model.rows import day_of, decode, encode, giant_tours, marked, stack
from gpu_vrp.model.tables import tables_of
from gpu_vrp.plan import days_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.recombination import enumeration
from gpu_vrp.search.recombination.pool import Routes
from gpu_vrp.search.recombination.recombiner import Request, recombine
from gpu_vrp.search.vns.parts import cut_into_parts, tables_of_part
from tests import fleet_twin
from tests.backends.host.test_variation import tours_of
from tests.problems import random_fleet, random_fleet_rows, street
from tests.scored_fleets import DAYS, problem_of


def front_of(result):
    return [(plan.cost, plan.freshness) for plan in result.plans]


def assert_sound(result):
    problem = result.problem
    required = np.flatnonzero(np.isinf(problem.skip_cost[1 : problem.orders + 1])) + 1
    for plan in result.plans:
        days = days_of(problem, plan)
        served, twin = [o for day in days for o in day if o > 0], fleet_twin.score(problem, days)
        assert len(set(served)) == len(served) and set(served) >= set(required)
        assert twin.feasible
        assert (plan.cost, plan.freshness) == pytest.approx((twin.cost, twin.freshness))


@pytest.mark.parametrize("day", DAYS)
def test_a_small_day_gets_its_exact_front(day):
    result = solve(problem_of(day), generations=1, backend="numba")
    np.testing.assert_allclose(front_of(result), day["front"], rtol=1e-9)


@pytest.mark.parametrize("day", DAYS)
def test_the_heuristics_alone_find_nearly_all_of_it(day, monkeypatch):
    monkeypatch.setattr(enumeration, "LARGEST", 0)
    found = np.array(front_of(solve(problem_of(day), generations=30, backend="numba")))
    is_found = [np.isclose(found, point, rtol=1e-9).all(axis=1).any() for point in day["front"]]
    assert is_found[0] and is_found[-1] and np.mean(is_found) >= 0.8


@pytest.mark.parametrize("seed", range(30))
def test_random_mixes_give_sound_fronts_from_any_start(seed):
    problem = random_fleet(seed, 8 + seed, closed_roads=seed % 5 == 0)
    starts = [decode(row)[::2] for row in random_fleet_rows(seed, 3, problem)]
    try:
        result = solve(problem, generations=6, backend="numba", start_from=starts[: seed % 4])
    except InfeasibleError:
        return
    assert result.plans or result.least_violating.violations
    assert_sound(result)


@pytest.mark.parametrize(
    ("algorithm", "backend", "generations"),
    [("st-vnsga", "numba", 20), ("st-nsga2", "numba", 40), ("vnsga", "numpy", 2)],
)
def test_each_algorithm_improves_a_fleet_and_repeats(algorithm, backend, generations):
    fleet = [
        {"name": "chilled", "count": 3, "decay_factor": 0.3, "fixed_cost": 120, "max_trips": 3},
        {"name": "van", "count": 12, "max_trips": 2, "duration_cost": 0.2},
    ]
    problem = gpu_vrp.load("RC101_25", fleet=fleet)
    start, one, two = (
        solve(problem, algorithm=algorithm, backend=backend, generations=count, threads=threads)
        for count, threads in ((0, 2), (generations, 1), (generations, 2))
    )
    assert front_of(one) == front_of(two)
    assert one.plans[0].cost < start.plans[0].cost
    assert_sound(one)


def test_a_large_fleet_is_searched_in_parts():
    problem = random_fleet(7, 520, metric=True)
    problem = replace(problem, skip_cost=np.resize([np.inf, 60], len(problem.ids)))
    start, end = (solve(problem, generations=g, population=6, backend="numba") for g in (0, 3))
    assert end.plans[0].cost < 0.95 * start.plans[0].cost
    assert_sound(end)


@pytest.mark.parametrize("seed", range(12))
def test_parts_share_out_types_and_left_out_orders_and_score_alike(seed):
    problem, rng = random_fleet(seed, 60), np.random.default_rng(seed)
    problem = replace(problem, vehicle_types=[replace(k, count=25) for k in problem.vehicle_types])
    tables, backend = tables_of(problem), NumbaBackend(problem)
    kept = [o for o in range(1, 61) if np.isinf(problem.skip_cost[o]) or o % 2]
    trips = [trip.tolist() for trip in np.array_split(kept, 24)]
    row = encode([day_of(n % len(problem.types), trips[n::12]) for n in range(12)])
    whole = score(backend, row[None])
    parts = cut_into_parts(row, find_neighbours(tables).related, tables, rng, size=15)
    assert len(parts) > 1 and sum(part.orders for part in parts) == 60
    assert (sum(part.counts for part in parts) == 25).all()
    scores = []
    for part in parts:
        nodes, own_row = part.renumbered()
        backend.tables = tables_of_part(tables, nodes, part.fleet, part.counts)
        scores.append(score(backend, own_row[None]))
    assert sum(s.objectives for s in scores) == pytest.approx(whole.objectives)
    assert sum(s.violation for s in scores) == pytest.approx(whole.violation)


def test_children_hold_each_order_once_and_inherit_trips():
    problem = random_fleet(0, 6, skip_cost=9.0, max_trips=3)
    backend, days = NumbaBackend(problem), [day_of(0, [[3, 1], [5]]), day_of(0, [[2], [6]])]
    parents = score(backend, stack([encode(days)] * 2))
    assert giant_tours(parents.rows, 6)[0].tolist() == [3, 1, -5, 2, -6, 4]
    assert marked(0, [-3, 1, -5]) == days[0]
    before = find_neighbours(backend.tables).before
    tours = tours_of(parents, backend.tables, before, 200)
    assert (np.sort(np.abs(tours)) == np.arange(1, 7)).all()
    wishes = [set(-tour[tour < 0]) for tour in tours]
    assert 100 < wishes.count({5, 6}) < 200


def test_recombination_keeps_to_each_count_and_weighs_leaving_out():
    cheap, dear = VehicleType("cheap", 1, fixed_cost=1), VehicleType("dear", 3, fixed_cost=100)
    skip_cost = [np.inf, np.inf, 500, 70, np.inf]
    problem = street(cheap, dear, distance_cost=1, decay_rate=0, skip_cost=skip_cost, max_trips=2)
    backend = NumbaBackend(problem)
    pooled = [(0, [1]), (0, [2]), (0, [3]), (0, [1, -2]), (1, [2])]
    scored = score_alone(backend, stack([encode([marked(*day)]) for day in pooled]))
    kinds, tours = zip(*pooled, strict=True)
    sizes = np.array([len(tour) for tour in tours])
    routes = Routes(np.concatenate(tours), sizes, scored.cost, scored.loss, np.array(kinds))
    context = type("Context", (), {"exact": backend, "clock": type("Clock", (), {"expired": 0})})
    known = encode([day_of(1, [[1]]), day_of(1, [[3]])])
    best = recombine(context, routes, Request(known, 0.0))
    assert (decode(best.rows[0]), best.cost[0]) == ([day_of(0, [[1], [2]])], 1 + 60 + 70)


def test_leaving_every_order_out_is_a_plan():
    problem = random_fleet(1, 9, skip_cost=0.5, fixed_cost=50.0)
    cheapest = solve(problem, generations=20, backend="numba").plans[0]
    assert (cheapest.cost, cheapest.freshness, cheapest.routes) == (4.5, 0, ())


def test_goods_that_keep_still_trade_cost_against_orders_served():
    problem = replace(gpu_vrp.load("R101_50", preset="vrptw"), skip_cost=12.0)
    plans = solve(problem, generations=40, backend="numba").plans
    assert len(plans[0].skipped) > 10 and plans[-1].skipped == () and len(plans) > 8
