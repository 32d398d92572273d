import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import pytest

import gpu_vrp
from gpu_vrp import InputError, solve
from gpu_vrp.reading.generator import generate
from tests.fronts import assert_sound, front_of, routes_of


@pytest.fixture(scope="module")
def rc101():
    return gpu_vrp.load("RC101", customers=50, vehicles=50, capacity=300)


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


def test_offspring_in_float32_keeps_only_what_float64_accepts(rc101):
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
    assert solve(rc101, generations=0, start_from=[known]).plans[0].cost <= known.cost


def test_a_warm_start_may_lack_orders_but_not_invent_them(rc101):
    known = solve(rc101, generations=10).plans[0]
    result = solve(rc101, generations=0, start_from=[routes_of(known)[1:]])
    assert result.plans[0].cost < 1.03 * known.cost
    assert_sound(result)
    for plan in ([[1, 2], [2]], [[51]], [[0]], [1, 2], 1):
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
    with pytest.raises(InputError, match="as keywords"):
        solve(rc101, {"generations": 3})


def test_checkpoints_hold_the_front_so_far_and_do_not_change_the_run(rc101, monkeypatch):
    monkeypatch.setattr("gpu_vrp.search.checkpoints.EVERY", 0.0)
    monkeypatch.setattr("gpu_vrp.search.checkpoints.MOST_SHARE", 1e9)
    saved = []
    result = solve(rc101, generations=4, on_checkpoint=saved.append)
    assert [one.run.generations for one in saved] == [0, 1, 2, 3]
    assert saved[-1].run.ending == "unfinished"
    assert_sound(saved[-1])
    assert front_of(result) == front_of(solve(rc101, generations=4))


def test_a_keyboard_interrupt_leaves_no_thread_at_work(rc101):
    def interrupt(progress):
        if progress.generation == 2:
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        solve(rc101, time_limit=600, on_progress=interrupt)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    "pool",
    [partial(ThreadPoolExecutor, 2), partial(ProcessPoolExecutor, 1, get_context("spawn"))],
    ids=["two threads", "a spawned process"],
)
def test_other_callers_get_the_same_front(rc101, pool):
    run = partial(solve, generations=20, backend="numba")
    with pool() as callers:
        one, other = callers.map(run, [rc101, rc101])
    assert front_of(one) == front_of(other) == front_of(run(rc101))
