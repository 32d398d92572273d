"""A generation's jobs on the card, against their twins on the CPU."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gpu_vrp.backends.cuda import CudaBackend, queue, survival
from gpu_vrp.backends.cuda.card_genetics import CudaGenetics
from gpu_vrp.backends.host.ranking import fittest
from gpu_vrp.backends.population import EMPTY, Population, join, score
from gpu_vrp.model.row_faults import fault_of
from gpu_vrp.model.rows import count_routes, decode, trim
from gpu_vrp.model.straight_lines import Grid, StraightLines
from gpu_vrp.reading.generator import generate
from gpu_vrp.search.weights import slopes
from tests.backends.host.test_genetics import genetics, mixed_fleet, poor_plans
from tests.cuda.reference import PRECISIONS, unlimited_problem
from tests.cuda.simulator import ORDERS, RACE_CHECK
from tests.problems import random_fleet

WEIGHTS = np.array([0.0, 100.0, 1e5])


def twins(problem, population=8, precision="float64"):
    host = genetics(problem, population)
    return CudaGenetics(CudaBackend(problem, precision), host.setup), host


def with_lines(problem):
    lines = StraightLines(problem.coordinates, grid=Grid("down", 10))
    return replace(problem, distance=lines, duration=None)


def offspring(jobs, parents, count, key=7):
    return jobs.fetch(jobs.offspring(jobs.hold(parents), count, slopes(parents), key))


def feasible_plans(host, count):
    plans = poor_plans(host, 30)
    return plans[plans.violation == 0][:count]


def assert_same_plans(found, expected, in_any_order=False):
    assert_allclose(found.objectives, expected.objectives, rtol=1e-9, atol=1e-9)
    assert_allclose(found.violation, expected.violation, rtol=1e-9, atol=1e-9)
    routes = (lambda row: sorted(decode(row))) if in_any_order else decode
    assert list(map(routes, found.rows)) == list(map(routes, expected.rows))


@pytest.mark.parametrize(
    "problem",
    [
        generate(1),
        generate(2),
        generate(33, vehicles=9),
        generate(70, windows="wide", vehicles=70),
        with_lines(generate(40)),
        unlimited_problem(1, 80, fixed_cost=900.0, decay_rate=1e-4, demand=3.0),
        mixed_fleet(1),
    ],
    ids=["one", "two", "tight fleet", "wide", "no matrix", "long routes", "fleet"],
)
def test_the_children_are_the_cpus(cupy, problem):
    card, host = twins(problem)
    parents = poor_plans(host, 6)
    assert_same_plans(offspring(card, parents, 24), offspring(host, parents, 24))


@pytest.mark.parametrize("seed", range(8))
def test_the_children_of_random_fleets_score_as_the_cpus(cupy, seed):
    """Their cuts often tie."""
    problem = random_fleet(seed, 9 + 4 * seed)
    card, host = twins(problem)
    parents = poor_plans(host, 5)
    found, expected = offspring(card, parents, 12), offspring(host, parents, 12)
    assert [fault_of(problem, row) for row in found.rows] == [""] * 12
    assert_same_plans(found, score(host.backend, found.rows))
    assert_allclose(found.cost, expected.cost, rtol=1e-9)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("problem", [generate(30, vehicles=30), mixed_fleet(2)], ids=["", "fleet"])
def test_a_screened_batch_keeps_the_cpus_fittest(cupy, problem, precision):
    card, host = twins(problem, 4, precision)
    parents = poor_plans(host, 4)
    found, expected = offspring(card, parents, 60), offspring(host, parents, 60)
    assert_same_plans(found[np.argsort(found.cost)], expected[np.argsort(expected.cost)])


def test_screening_in_float32_keeps_plans_that_lie_exactly_on_their_limits(card):
    loose = unlimited_problem(5, 20, ready=5e4, service=77.7, demand=100.1, duration=None)
    tour = np.arange(1, 21, dtype=np.int32)
    arrivals = 5e4 + np.cumsum(loose.distance[tour - 1, tour] / loose.speed + 77.7) - 77.7
    limits = {"due": np.append(np.inf, arrivals), "capacity": 20 * 100.1, "late_tolerance": 0.0}
    problem = replace(loose, decay_rate=0.0, fixed_cost=1e4, **limits)
    jobs, host = twins(problem, 1, "float32")
    best, take, screened = score(host.backend, tour[None]), jobs._ranking.fittest, []
    jobs._ranking.fittest = lambda scores, *rest: screened.append(scores) or take(scores, *rest)
    assert_same_plans(offspring(jobs, best, 8), best)
    assert screened[0].get()[1].min() == pytest.approx(best.cost[0], rel=1e-6)


def random_scores(seed, count):
    """With copies, near copies, equal costs, equal losses and infeasible plans."""
    rng = np.random.default_rng(seed)
    objectives = 1 + rng.random((count, 2))
    objectives = np.round(objectives, [1, 2, 12][seed % 3]) * [1, seed % 4 > 0]
    objectives = objectives[rng.integers(count, size=count)]
    objectives[:, 0] *= 1 + 1e-14 * rng.integers(2, size=count) * (seed % 3 == 2)
    violation = rng.integers(3, size=count) * (rng.random(count) < [0, 0.2, 0.2, 0.2, 1][seed % 5])
    return Population(np.arange(1, count + 1, dtype=np.int32)[:, None], objectives, violation * 1.0)


@pytest.mark.parametrize("seed", range(18))
def test_the_survivors_are_the_cpus(cupy, seed, monkeypatch):
    monkeypatch.setattr(survival, "SWEPT_AT_ONCE", 100)
    jobs, count = twins(generate(2))[0], [1, 2, 31, 32, 33, 129, 300][seed % 7]
    plans = random_scores(seed, count)
    wide = replace(plans[count // 3 :], rows=np.pad(plans.rows[count // 3 :], ((0, 0), (0, 40))))
    groups = [jobs.hold(group) for group in (plans[: count // 3], EMPTY, wide)]
    for kept in (1, 5, count + 1):
        found, expected = jobs.fetch(jobs.survivors(groups, kept)), fittest(*plans.scores, kept)
        assert_array_equal(found.rows[:, 0] - 1, expected)
        assert_array_equal(found.objectives, plans.objectives[expected])
        assert_array_equal(found.violation, plans.violation[expected])


def test_plans_cross_the_bus_in_chunks_where_pinned_memory_is_short(card):
    jobs, host = twins(generate(40))
    plans, card.most_pinned = poor_plans(host, 90), 2000
    assert_same_plans(jobs.fetch(jobs.hold(plans)), plans)


def test_nobody_survives_of_nobody(cupy):
    jobs = twins(generate(2))[0]
    assert len(jobs.fetch(jobs.survivors([jobs.hold(EMPTY)], 5))) == 0


@pytest.mark.parametrize(
    "problem",
    [
        generate(1),
        generate(40, vehicles=40),
        with_lines(generate(30, windows="wide", vehicles=30)),
        mixed_fleet(1),
        random_fleet(5, 12, metric=True),
    ],
    ids=["one", "narrow", "wide", "fleet", "random fleet"],
)
def test_the_mutants_are_the_cpus(cupy, problem):
    card, host = twins(problem)
    parents = feasible_plans(host, 2)
    found = card.fetch(card.mutants(parents, WEIGHTS[:2], 2, 3))
    assert_same_plans(found, host.mutants(parents, WEIGHTS[:2], 2, 3), in_any_order=True)


def test_many_gains_are_merged_as_on_the_cpu_and_keep_to_the_fleet(cupy):
    problem = generate(300, windows="wide", vehicles=300)
    parent = poor_plans(genetics(problem), 1)
    card, host = twins(replace(problem, vehicles=int(count_routes(parent.rows)[0]) + 1))
    found = card.fetch(card.mutants(parent, WEIGHTS[2:], 3, 0))
    assert_same_plans(found, host.mutants(parent, WEIGHTS[2:], 3, 0), in_any_order=True)


@pytest.mark.parametrize("problem", [generate(30, vehicles=30), mixed_fleet(3)], ids=["", "fleet"])
def test_in_float32_mutants_improve_within_all_limits(cupy, problem):
    card, host = twins(problem, precision="float32")
    parents = feasible_plans(host, 2)
    found = card.fetch(card.mutants(parents, WEIGHTS[:2], 1, 3))
    assert [fault_of(problem, row) for row in found.rows] == [""] * 2
    assert_same_plans(found, score(host.backend, found.rows))
    assert not found.violation.any()
    assert (found.values(WEIGHTS[:2]) < 0.98 * parents.values(WEIGHTS[:2])).all()


@pytest.mark.parametrize(("beyond", "routes"), [(0.0, 1), (1e-5, 2)])
def test_a_gain_that_only_float32_allows_is_not_merged(cupy, beyond, routes):
    problem = unlimited_problem(5, 2, demand=100.0, capacity=200 - beyond, fixed_cost=1e6)
    card, host = twins(problem, precision="float32")
    parent = score(host.backend, np.array([[1, 0, 2]], np.int32))
    found = card.fetch(card.mutants(parent, WEIGHTS[:1], 1, 0))
    assert (count_routes(found.rows), found.violation) == (routes, 0)


def test_an_insertion_ends_where_values_are_below_zero(cupy):
    """Rounding can take a value of 0 there. A warp that never ended would hang the card."""
    card, host = twins(generate(10, vehicles=10))
    parent, weight = feasible_plans(host, 1), -1e6
    assert parent.values(weight) < 0
    found = card.fetch(card.mutants(parent, np.array([weight]), 1, 0))
    assert_same_plans(found, score(host.backend, found.rows))


def test_a_route_too_long_for_a_mutant_stays_as_it_is(cupy):
    card, host = twins(unlimited_problem(1, 300))
    parent = score(host.backend, np.arange(1, 301, dtype=np.int32)[None])
    assert_same_plans(card.fetch(card.mutants(parent, WEIGHTS[:1], 2, 0)), parent)


@pytest.mark.parametrize("problem", [generate(20, vehicles=7), mixed_fleet(1)], ids=["", "fleet"])
def test_no_bit_depends_on_the_threads_order_the_card_or_the_deadline(card, problem, monkeypatch):
    def results():
        jobs, host = twins(problem, 2)
        parents = poor_plans(host, 30)
        best = parents[np.array([parents.best_at(0.0)])]
        mutants = jobs.fetch(jobs.mutants(best, WEIGHTS[1:2], 1, 3))
        plans = join([offspring(jobs, parents[:4], 9), mutants])
        return np.append(trim(plans.rows), plans.objectives)

    expected, launches = results(), card.events.copy()
    monkeypatch.setattr(queue, "CYCLES", 100)
    for card.order, card.multiprocessors in zip(ORDERS[1:], [1, 3], strict=True):
        card.events.clear()
        assert_array_equal(results(), expected)
        assert all(card.events[kernel] > launches[kernel] for kernel in ("breed", "mutate"))


@pytest.mark.parametrize("problem", [generate(40, vehicles=14), mixed_fleet(1)], ids=["", "fleet"])
def test_lanes_share_memory_only_across_barriers(card, build, problem, monkeypatch):
    card.build, card.multiprocessors = partial(build, checks=RACE_CHECK), 1
    monkeypatch.setattr(queue, "CYCLES", 1000)
    jobs, host = twins(problem, 2)
    parents = poor_plans(host, 30)
    best = parents[np.array([parents.best_at(0.0)])]
    assert_same_plans(offspring(jobs, parents, 30), offspring(host, parents, 30))
    found = jobs.fetch(jobs.mutants(best, WEIGHTS[:1], 2, 3))
    assert_same_plans(found, host.mutants(best, WEIGHTS[:1], 2, 3), in_any_order=True)


def test_once_the_alarm_is_set_nothing_is_launched_again(card, monkeypatch):
    monkeypatch.setattr(queue, "CYCLES", 1)
    jobs, host = twins(generate(40, vehicles=40))
    parents, wait = poor_plans(host, 2), jobs._device.wait

    def wait_and_set_the_alarm():
        wait()
        jobs.setup.alarm[0] = card.events["breed"] > 0

    jobs._device.wait = wait_and_set_the_alarm
    assert len(offspring(jobs, parents, 100)) == 0
    assert_same_plans(jobs.fetch(jobs.mutants(parents, WEIGHTS[:2], 5, 0)), parents)
    assert (card.events["breed"], card.events["mutate"]) == (1, 0)
