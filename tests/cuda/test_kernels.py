"""The kernels' results, on the simulated card and on a real one."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gpu_vrp import Problem
from gpu_vrp.backends.cuda import CudaBackend, program, queue
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import EXACT_STOPS, count_routes, cut_tours, stack
from gpu_vrp.model.straight_lines import Grid, StraightLines
from tests.backends import test_long_routes
from tests.cuda.reference import (
    PRECISIONS,
    assert_best_cuts,
    assert_same_scores,
    unlimited_problem,
)
from tests.cuda.simulator import ORDERS
from tests.problems import random_problem, random_rows, random_tours

each_precision = pytest.mark.parametrize("precision", PRECISIONS)


@each_precision
def test_random_plans_score_as_on_numpy(cupy, precision):
    for seed in range(40):
        orders = 3 + 3 * seed
        problem = random_problem(seed, orders, closed_roads=seed % 4 == 0, vehicles=orders // 2)
        rows = random_rows(seed, 12, orders)
        assert_same_scores(CudaBackend(problem, precision).evaluate(rows), problem, rows, precision)


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("grid", [None, Grid("down", 10), Grid("up"), Grid("nearest", 1000)])
def test_distances_are_computed_where_there_is_no_matrix(cupy, geographic, grid):
    problem = random_problem(1, 30)
    points = np.round(problem.coordinates) / (100 if geographic else 1)
    problem = replace(problem, distance=StraightLines(points, geographic, grid), duration=None)
    backend, rows = CudaBackend(problem), random_rows(1, 12, 30)
    assert "matrix" not in vars(problem.distance)
    assert_same_scores(backend.evaluate(rows), problem, rows)
    assert_same_scores(CudaBackend(problem, "float32").evaluate(rows), problem, rows, "float32")


def test_random_tours_are_cut_as_on_numpy(cupy):
    for seed in range(40):
        problem = random_problem(seed, 2 + 2 * seed, closed_roads=seed % 4 == 0)
        tours = random_tours(seed, 6, problem.orders)
        assert_best_cuts(CudaBackend(problem), problem, tours)


@pytest.mark.parametrize("orders", [1, 2, 31, 32, 33, 64, 129, 159, 160, 161, 513])
def test_sizes_around_a_warp_a_tile_and_a_block(cupy, orders):
    problem = random_problem(orders, orders, capacity=150.0)
    backend, tours = CudaBackend(problem), random_tours(orders, 3, orders)
    for rows in (tours, random_rows(orders, 3, orders)):
        assert_same_scores(backend.evaluate(rows), problem, rows)
    assert_best_cuts(backend, problem, tours)


@pytest.mark.parametrize("individuals", [1, 33, 129])
def test_populations_around_a_warp_and_a_block(cupy, individuals):
    problem = random_problem(3, 5)
    backend, rows = CudaBackend(problem), random_rows(3, individuals, 5)
    assert_same_scores(backend.evaluate(rows), problem, rows)
    assert_best_cuts(backend, problem, random_tours(3, individuals, 5))


def test_an_empty_population_gives_empty_results(cupy):
    backend, nobody = CudaBackend(random_problem(3, 5)), np.zeros((0, 5), np.int32)
    assert np.shape(backend.evaluate(nobody)) == (7, 0)
    assert np.shape(backend.evaluate_on_device(cupy.asarray(nobody)).cost.get()) == (0,)
    assert len(backend.split(nobody, np.zeros(0))) == 0


@each_precision
@pytest.mark.parametrize("width", [2559, 2560, 2561, 5200])
def test_routes_that_span_a_blocks_warps_and_tiles(cupy, precision, width):
    """The route of all orders, and shorter ones, end at the last column or begin at the first."""
    problem = random_problem(4, 400, vehicles=9)
    plans = stack([random_tours(4, 1, 400), random_rows(4, 2, 400)])
    rows = np.pad(plans, ((0, 0), (0, width - plans.shape[1])))
    rows = np.vstack([rows, rows[:, ::-1], np.roll(rows, 2300, axis=1)])
    assert_same_scores(CudaBackend(problem, precision).evaluate(rows), problem, rows, precision)


@pytest.mark.parametrize("seed", range(4))
def test_waiting_and_slack_carry_along_a_long_route(cupy, seed):
    """Windows in the order of the visits, so that the route waits, and is late, all the way."""
    rng = np.random.default_rng(seed)
    ready = np.arange(601) * 25.0 + rng.uniform(5, 60, 601)
    due = ready + rng.uniform(0, 90, 601) + np.linspace(400 * seed, 0, 601)
    prices = {"early_penalty": 1.5, "late_penalty": 1.0, "demand": 2.0, "decay_rate": 1e-4}
    problem = random_problem(seed, 600, ready=ready, due=due, departure="slack", **prices)
    backend, row = CudaBackend(problem), np.arange(1, 601)[np.newaxis]
    for rows in (row[:, :500], row):  # by a warp, and by a block
        assert_same_scores(backend.evaluate(rows), problem, rows)


def test_a_route_may_be_as_long_as_the_tour(cupy):
    problem = unlimited_problem(1, 100, fixed_cost=300.0, decay_rate=1e-4, demand=3.0)
    rows = assert_best_cuts(CudaBackend(problem), problem, random_tours(1, 6, 100))
    assert count_routes(rows).min() == 1 < count_routes(rows).max()


@pytest.mark.parametrize("fleet", [{}, {"max_stops": 9999}])
@pytest.mark.parametrize(("stops", "cut"), [(EXACT_STOPS, 5), (EXACT_STOPS + 1, 6)])
def test_a_very_long_route_starts_only_where_it_may_on_the_cpu(cupy, fleet, stops, cut):
    shared = test_long_routes.test_a_very_long_route_starts_only_at_some_positions
    shared(CudaBackend, fleet, stops, cut)


def test_routes_of_any_length_are_cut_as_on_numpy_in_near_linear_time(card, monkeypatch):
    """With a deadline that has always passed, each launch is one round."""
    monkeypatch.setattr("gpu_vrp.model.rows.EXACT_STOPS", 64)
    monkeypatch.setitem(program._CONSTANTS, "EXACT_STOPS", 64)
    for seed, stops in enumerate([70, 140, 290]):
        problem = unlimited_problem(seed, 333, fixed_cost=1e7, demand=1.0, capacity=stops)
        assert_best_cuts(CudaBackend(problem), problem, random_tours(seed, 2, 333))
    monkeypatch.setattr(queue, "CYCLES", 0)
    card.events.clear()
    lines = StraightLines(np.random.default_rng(1).random((1025, 2)))
    CudaBackend(Problem(distance=lines)).cut(random_tours(1, 1, 1024), np.zeros(1), np.zeros(1))
    levels, rounds_a_level = 5, 1024 // 32 * 64 // 32
    assert rounds_a_level < card.events["split"] <= levels * rounds_a_level


@pytest.mark.parametrize(("spare", "price"), [(0, 0.0), (2, 0.0), (0, 1e4)])
def test_split_keeps_to_the_fleet_at_numpys_cost(cupy, spare, price):
    problem = unlimited_problem(2, 40, vehicles=6, decay_rate=0.005, demand=3.0)
    tours, weights, reference = random_tours(2, 5, 40), np.full(5, 1e3), NumpyBackend(problem)
    rows = CudaBackend(problem).split(tours, weights, spare, price)
    assert count_routes(reference.cut(tours, weights, np.zeros(5))).min() > 6
    assert_array_equal(rows, reference.split(tours, weights, spare, price))


@each_precision
@pytest.mark.parametrize("limit", ["due", "shelf_life", "capacity"])
@pytest.mark.parametrize(("beyond", "feasible"), [(0.0, True), (2e-6, False)])
def test_a_plan_on_a_limit_is_feasible_and_one_just_beyond_is_not(
    cupy, precision, limit, beyond, feasible
):
    """At these magnitudes a float32 is a hundred times too coarse to tell the two apart."""
    loose = unlimited_problem(5, 40, ready=0.0, service=77.7, demand=100.1, duration=None)
    loose = replace(loose, decay_rate=0.0, late_tolerance=0.0, fixed_cost=1e4)
    tour = np.arange(1, 41)
    arrivals = np.cumsum(loose.distance[tour - 1, tour] / loose.speed + 77.7) - 77.7
    times = np.append(np.inf, arrivals - beyond)
    problem = replace(loose, **{limit: 40 * 100.1 - beyond if limit == "capacity" else times})
    backend = CudaBackend(problem, precision)
    assert (backend.evaluate(tour[np.newaxis]).violation[0] == 0) == feasible
    assert (count_routes(backend.split(tour[np.newaxis], np.zeros(1)))[0] == 1) == feasible


def test_the_order_in_which_threads_run_changes_no_bit(card):
    problem = unlimited_problem(6, 70, capacity=400.0)
    backend, tours = CudaBackend(problem), random_tours(6, 3, 70)
    rows = cut_tours(tours, tours % 9 == 0)
    wide = np.roll(np.pad(rows, ((0, 0), (0, 2700))), 2520, axis=1)
    results = []
    for card.order in ORDERS:
        cuts = backend.split(tours, np.full(3, 50.0))
        results.append(
            np.hstack([np.ravel(r) for r in (*map(backend.evaluate, (rows, wide)), cuts)])
        )
    assert card.events["evaluate_by_block"] == len(ORDERS)
    for result in results[1:]:
        assert_array_equal(result, results[0])
