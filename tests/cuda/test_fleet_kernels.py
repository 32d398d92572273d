"""The kernels for fleets, on the simulated card and on a real one."""

import gc
import sys
import weakref
from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gpu_vrp
from gpu_vrp import VehicleType
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.cuda import CudaBackend, queue
from gpu_vrp.backends.cuda.program import Program
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.errors import InputError
from gpu_vrp.model.assigned import AssignedProblem
from gpu_vrp.model.rows import RELOAD, count_routes, day_of, encode, stack, type_mark
from gpu_vrp.reading.generator import generate
from tests.backends.conformance import check_fleet_evaluate, check_fleet_split
from tests.cuda.reference import PRECISIONS, assert_same_scores, unlimited_problem
from tests.cuda.simulator import ORDERS
from tests.problems import random_fleet, random_fleet_rows, random_fleet_tours, random_problem
from tests.scored_fleets import DAYS, days_in, problem_of

each_precision = pytest.mark.parametrize("precision", PRECISIONS)


def unlimited_fleet(orders, **changes):
    """One in which a day may be as long as the tour, and goods come out all along it."""
    rng = np.random.default_rng(orders)
    types = [
        VehicleType("van", np.inf, capacity=100, max_trips=np.inf, reload_time=4),
        VehicleType("truck", np.inf, duration_cost=0.3, decay_factor=0.5, end="anywhere"),
    ]
    fields = {"fixed_cost": 3e3, "decay_rate": 1e-4, "demand": 3.0, "late_tolerance": np.inf}
    fields |= {"vehicle_types": types, "release": rng.uniform(0, 90, orders + 1)}
    return unlimited_problem(1, orders, **fields | changes)


def on_card(cupy, backend, rows):
    return Scores(*(term.get() for term in backend.evaluate_on_device(cupy.asarray(rows))))


@pytest.mark.parametrize("day", DAYS)
def test_independently_scored_plans(cupy, day):
    problem, plans = problem_of(day), day["plans"]
    rows = stack([encode(days_in(problem, plan)) for plan in plans])
    scores = on_card(cupy, CudaBackend(problem), rows)
    stated = [[plan["cost"], plan["freshness"], *plan["breakdown"].values()] for plan in plans]
    assert_allclose(np.transpose([*scores[:2], *scores[3:]]), stated, rtol=0, atol=1e-9)
    assert_array_equal(scores.violation > 0, [bool(plan["broken"]) for plan in plans])


@pytest.mark.parametrize(
    ("precision", "seeds"), [("float64", range(24)), ("float32", range(24, 34))]
)
def test_random_fleets_are_scored_and_cut_as_on_numpy(cupy, precision, seeds):
    for seed in seeds:
        orders = 1 + seed % 18
        problem = random_fleet(seed, orders, closed_roads=seed % 4 == 0)
        backend, tours = CudaBackend(problem, precision), random_fleet_tours(seed, 4, orders)
        rows = stack([random_fleet_rows(seed, 8, problem), backend.split(tours, np.zeros(4))])
        check_fleet_evaluate(backend, problem, rows)
        check_fleet_split(backend, problem, tours)
        weights, reference = np.resize([0.0, 900.0], 4), NumpyBackend(problem)
        found, best = (reference.evaluate(b.split(tours, weights)) for b in (backend, reference))
        assert_allclose(found[:3], best[:3], rtol=1e-9, atol=1e-9)


def test_taking_an_order_from_its_vehicle_costs_as_on_numpy(cupy):
    free = unlimited_fleet(12, fixed_cost=5.0)
    given = {field.name: getattr(free, field.name) for field in fields(free) if field.init}
    problem = AssignedProblem(**given | {"change_cost": 700.0}, assigned={1: 0, 2: 1, 7: 0})
    backend, rows = CudaBackend(problem), random_fleet_rows(1, 8, problem)
    assert (backend.evaluate(rows).penalty > CudaBackend(free).evaluate(rows).penalty).any()
    check_fleet_evaluate(backend, problem, rows)
    check_fleet_split(backend, problem, random_fleet_tours(1, 4, 12))


@pytest.mark.parametrize("days", [31, 32, 33, 65])
def test_rows_of_more_days_than_a_warp_has_lanes(cupy, days):
    """As many types as there may be, with all the loads that there may be."""
    rng, names = np.random.default_rng(days), "abcdefg"
    types = [
        VehicleType(f"type {t}", t % 2, fixed_cost=99 - t, max_stops=1, skills=["x"] * (t != 63))
        for t in range(64)
    ]
    types[61] = replace(types[61], capacity=dict.fromkeys(names, 3))
    loads = {name: rng.integers(0, 5, days + 1) for name in names}
    problem = unlimited_problem(
        2, days, vehicle_types=types, loads=loads, requires=[["x"]] * (days + 1)
    )
    backend, tours = CudaBackend(problem), random_fleet_tours(days, 1, days)
    arguments = tours, np.zeros(1), np.zeros((1, 64))
    cut = backend.cut(*arguments)
    assert_array_equal(cut, NumpyBackend(problem).cut(*arguments)[:, : 3 * days - 1])
    plans = [
        [day_of(t(n), [[n + 1]]) for n in range(days)] for t in (lambda n: n % 64, lambda n: 61)
    ]
    unmarked = encode([[order] for order in range(1, days + 1)])
    rows = stack([*map(encode, plans), unmarked])
    rows = stack([rows, np.pad(rows, ((0, 0), (77, 0)))])
    assert_same_scores(on_card(cupy, backend, rows), problem, rows)


@each_precision
def test_a_day_may_be_as_long_as_the_tour(cupy, precision):
    problem = unlimited_fleet(70)
    backend, tours = CudaBackend(problem, precision), random_fleet_tours(1, 2, 70)
    check_fleet_split(backend, problem, tours)
    assert count_routes(backend.split(tours, np.zeros(2))).max() == 1

    problem = unlimited_fleet(300)
    trips = np.split(np.arange(1, 301), [1, 33, 65, 200])
    rows = stack([encode([day_of(kind, trips)]) for kind in (0, 1)])
    assert_same_scores(CudaBackend(problem, precision).evaluate(rows), problem, rows, precision)


@each_precision
def test_a_huge_skip_cost_leaves_the_penalty_its_digits(cupy, precision):
    problem = unlimited_fleet(40, skip_cost=np.append(np.full(40, 1e12), 0.1), early_penalty=0)
    backend, rows = CudaBackend(problem, precision), np.arange(1, 41)[np.newaxis]
    for served in (rows, rows[:, :-1], rows[:, 1:], rows[:, :0]):
        assert_same_scores(on_card(cupy, backend, served), problem, served, precision)
    assert backend.evaluate(rows[:, :-1]).penalty[0] == 0.1
    check_fleet_split(backend, problem, random_fleet_tours(1, 1, 40))


def test_orders_are_ticked_off_a_window_at_a_time(card):
    orders = 8192 + 40
    skip_cost = np.ones(orders + 1)
    skip_cost[[8192, 8193]] = np.inf
    backend = CudaBackend(replace(generate(orders), skip_cost=skip_cost))
    rows = np.tile(np.arange(1, orders + 1, dtype=np.int32), (5, 1))
    rows[1, 8191] = rows[2, 8192] = rows[3, 8193] = 0
    rows[4, 8193] = orders
    on_card(sys.modules["cupy"], backend, rows[[0, 3]])
    for faulty in (1, 2, 4):
        with pytest.raises(InputError, match="Row 0 "):
            on_card(sys.modules["cupy"], backend, rows[faulty])


def test_a_cut_may_leave_every_order_out(cupy):
    backend = CudaBackend(unlimited_fleet(5, skip_cost=2.0))
    rows = backend.split(random_fleet_tours(1, 2, 5), np.zeros(2))
    assert rows.tolist() == [[0], [0]]
    assert_allclose(np.transpose(backend.evaluate(rows)), [[10, 0, 0, 0, 0, 0, 10]] * 2, atol=1e-12)


def test_an_empty_population_gives_empty_results(cupy):
    backend, nobody = CudaBackend(random_fleet(3, 5)), np.zeros((0, 5), np.int32)
    assert np.shape(backend.evaluate(nobody)) == (7, 0)
    assert len(backend.split(nobody, np.zeros(0))) == 0


def work(backend, problem):
    tours, rows = random_fleet_tours(1, 5, problem.orders), random_fleet_rows(1, 60, problem)
    prices = np.arange(10.0).reshape(5, 2) * 300
    return np.append(backend.evaluate(rows), backend.cut(tours, np.full(5, 50.0), prices))


def test_neither_the_memory_nor_the_deadline_changes_a_bit(card, monkeypatch):
    problem = unlimited_fleet(40, skip_cost=900.0)
    expected = work(CudaBackend(problem), problem)
    card.reported_memory = card.used + 40_000
    monkeypatch.setattr(queue, "CYCLES", 50)
    card.events.clear()
    assert_array_equal(work(CudaBackend(problem), problem), expected)
    assert card.events["evaluate_by_warp"] > 2
    assert card.events["split"] > 10


def test_a_launch_ends_in_time_though_each_stop_makes_its_trip_start_again(card, monkeypatch):
    """The first start's day is driven 1 + 2 + ... + 32 stops far in one round."""
    van = VehicleType("van", 1)
    problem = unlimited_fleet(32, vehicle_types=[van], release=np.arange(33.0))
    monkeypatch.setattr(queue, "CYCLES", 0)
    tour = np.arange(1, 33)[np.newaxis]
    assert_array_equal(CudaBackend(problem).split(tour, np.zeros(1))[:, 1:], tour)
    assert card.events["split"] > 400


def test_the_order_in_which_threads_run_changes_no_bit(card):
    problem = unlimited_fleet(40, skip_cost=900.0)
    backend, results = CudaBackend(problem), []
    for card.order in ORDERS:
        results.append(work(backend, problem))
    assert_array_equal(results[1:], [results[0]] * 2)


def test_scoring_compiles_only_its_own_kernels(card):
    build, built = card.build, []
    card.build = lambda *program: built.append(program[0]) or build(*program)
    CudaBackend(random_problem(1, 3)), CudaBackend(random_fleet(1, 3))
    assert built == [Program("evaluate", fleet).source for fleet in (False, True)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([-4, 1, 2, 3], "holds -4 in column 0, but the last vehicle type's mark is -3"),
        ([1, 2, 3, 5], "holds 5 in column 3"),
        ([1, -3, 2, 3], "holds -3 in column 1"),
        ([-2, -3, 1, 2, 3], "holds -2 in column 0"),
        ([-2, 0, 1, 2, 3], "holds -2 in column 0"),
        ([1, 2, 3, 0, -2], "holds -2 in column 4"),
        ([-1, 1, 2, 3], "holds -1 in column 0"),
        ([-2, -1, 1, 2, 3], "holds -2 in column 0"),
        ([1, -1, -1, 2, 3], "holds -1 in column 1"),
        ([1, 2, 0, -1, 3], "holds -1 in column 3"),
        ([1, 2, 3, 4, -1], "holds -1 in column 4"),
        ([1, 2**32 - 1, 2, 3], "holds 4294967295 in column 1"),
        ([1, 2, 3, 3], "repeats order 3"),
        ([1, 2, 4], "omits order 3"),
    ],
)
def test_a_faulty_row_on_the_card_is_named(cupy, row, message):
    problem = unlimited_fleet(4, skip_cost=[*[np.inf] * 4, 7])
    rows = np.array([[type_mark(1), 1, RELOAD, 2, 3], row + [0] * (5 - len(row))])
    with pytest.raises(InputError, match=f"Row 1 {message}"):
        gpu_vrp.evaluate(problem, cupy.asarray(rows))


def test_a_cached_backend_lets_its_problem_go(cupy):
    problem = unlimited_fleet(2)
    gpu_vrp.evaluate(problem, cupy.asarray(np.array([1, 2])))
    problem = weakref.ref(problem)
    gc.collect()
    assert problem() is None


@pytest.mark.parametrize("late", ["ready", "reload_time", "speed", "release"])
def test_float32_gives_way_where_only_the_fleet_makes_lateness_overflow(cupy, late):
    keys = {"ready": {"ready": 1e8}, "reload_time": {"reload_time": 1e8}, "speed": {"speed": 1e-6}}
    types = [VehicleType("van", 1), VehicleType("barge", 1, max_trips=2, **keys.get(late, {}))]
    fields = {"due": [np.inf, 300, 300], "late_exponent": 5, "late_penalty": 1, "duration": None}
    release = 1e8 if late == "release" else 0
    problem = unlimited_fleet(2, vehicle_types=types, release=release, **fields)
    rows = encode([day_of(1, [[1], [2]])])[np.newaxis]
    scores = CudaBackend(problem, "float32").evaluate(rows)
    assert scores.penalty[0] > float(np.finfo(np.float32).max)
    assert_same_scores(scores, problem, rows)
