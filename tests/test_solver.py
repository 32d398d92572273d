import threading
from itertools import pairwise, permutations

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp import InfeasibleError, InputError, solve
from gpu_vrp.instances.generator import generate
from tests import twin
from tests.problems import random_problem


def routes_of(plan):
    return [[stop.node for stop in route.stops] for route in plan.routes]


def front_of(result):
    return [(plan.cost, plan.freshness, routes_of(plan)) for plan in result.plans]


def assert_sound(result):
    """Complete, feasible and non-dominated, by the independent scorer."""
    problem = result.problem
    for cost, freshness, routes in front_of(result):
        score = twin.score(problem, routes)
        assert sorted(np.concatenate(routes)) == list(range(1, problem.orders + 1))
        assert score.feasible
        assert (cost, freshness) == pytest.approx((score.cost, score.freshness), rel=1e-9)
    for cheaper, fresher in pairwise(result.plans):
        assert cheaper.cost < fresher.cost
        assert cheaper.freshness < fresher.freshness


@pytest.fixture(scope="module")
def rc101():
    return gpu_vrp.load("RC101", customers=50, vehicles=50, capacity=300)


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_give_sound_fronts(seed):
    fleet = {"vehicles": 6} if seed % 4 == 0 else {}
    problem = random_problem(seed, 1 + seed % 20, closed_roads=seed % 5 == 0, **fleet)
    try:
        result = solve(problem, generations=3, population=8, backend="numba")
    except InfeasibleError:
        alone = [twin.score(problem, [[order]]).feasible for order in range(1, problem.orders + 1)]
        assert fleet or not all(alone)
        return
    assert_sound(result)
    assert result.plans or not twin.score(problem, routes_of(result.least_violating)).feasible


@pytest.mark.parametrize("seed", range(12))
def test_both_ends_of_a_tiny_front_equal_enumeration(seed):
    problem = random_problem(seed, 5, vehicles=3, decay_rate=0.004, min_freshness=0.0)
    plans = (plan for tour in permutations(range(1, 6)) for plan in twin.cuts(tour))
    scores = [twin.score(problem, plan) for plan in plans if plan == sorted(plan)]
    feasible = [score for score in scores if score.feasible]
    try:
        found = solve(problem, generations=10, backend="numba").plans
    except InfeasibleError:
        found = ()
    assert bool(found) == bool(feasible)
    if feasible:
        assert found[0].cost == pytest.approx(min(score.cost for score in feasible))
        assert found[-1].freshness == pytest.approx(max(score.freshness for score in feasible))


def test_threads_do_not_change_the_front_and_the_seed_does(rc101):
    one, two, other = (
        solve(rc101, generations=20, threads=threads, seed=seed, backend="numba")
        for threads, seed in ((1, 1), (2, 1), (2, 2))
    )
    assert "recombination" in one.run.phases
    assert front_of(one) == front_of(two) != front_of(other)
    assert len(one.plans) >= 20
    assert_sound(one)


@pytest.mark.parametrize("preset", ["perishable", "vrptw"])
def test_a_problem_that_is_searched_in_parts_improves_and_repeats(preset):
    problem = generate(600, preset=preset)
    start, one, two = (
        solve(problem, generations=generations, threads=threads, population=6, backend="numba")
        for generations, threads in ((0, 2), (2, 1), (2, 2))
    )
    assert front_of(one) == front_of(two)
    assert one.plans[0].cost < 0.95 * start.plans[0].cost
    assert_sound(one)


@pytest.mark.parametrize("algorithm", ["st-vnsga", "vnsga", "st-nsga2"])
@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_every_variant_improves_on_its_first_population(rc101, algorithm, backend):
    start, end = (
        solve(rc101, algorithm=algorithm, backend=backend, generations=generations)
        for generations in (0, 5)
    )
    assert end.plans[0].cost < start.plans[0].cost
    assert ("vns" in end.run.phases) == (algorithm != "st-nsga2")
    assert_sound(end)


def test_screening_in_float32_keeps_only_what_float64_accepts(rc101):
    assert_sound(solve(rc101, generations=5, precision="float32", algorithm="st-nsga2"))


def test_the_classic_problem_reaches_its_known_optimum():
    problem = gpu_vrp.load("R101", customers=25, preset="vrptw")
    assert [plan.cost for plan in solve(problem, generations=20).plans] == pytest.approx([617.1])


def test_a_tight_fleet_is_kept():
    result = solve(gpu_vrp.load("RC101", customers=50, vehicles=6, capacity=300), generations=20)
    assert max(len(plan.routes) for plan in result.plans) == 6
    assert_sound(result)


def test_a_warm_start_is_never_lost(rc101):
    known = solve(rc101, generations=10).plans[0]
    assert solve(rc101, generations=0).plans[0].cost > known.cost
    assert solve(rc101, generations=0, start_from=[routes_of(known)]).plans[0].cost <= known.cost


def test_a_warm_start_may_lack_orders_but_not_invent_them(rc101):
    known = solve(rc101, generations=10).plans[0]
    result = solve(rc101, generations=0, start_from=[routes_of(known)[1:]])
    assert result.plans[0].cost < 1.03 * known.cost
    assert_sound(result)
    for plan in ([[1, 2], [2]], [[51]], [[0]]):
        with pytest.raises(InputError, match="start_from"):
            solve(rc101, start_from=[plan])


def test_a_time_limit_alone_lifts_the_generation_limit(rc101):
    run = solve(rc101, time_limit=0.2).run
    assert (run.ending, run.settings.generations) == ("time limit", None)


def test_a_stop_returns_the_front_so_far(rc101):
    stop = threading.Event()
    result = solve(rc101, stop=stop, on_progress=lambda now: now.generation == 2 and stop.set())
    assert (result.run.ending, result.run.generations) == ("interrupted", 2)
    assert result.plans


def test_a_mistyped_setting_suggests_the_nearest(rc101):
    with pytest.raises(InputError, match="generations"):
        solve(rc101, generation=3)
