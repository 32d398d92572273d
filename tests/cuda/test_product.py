"""What users call, with the CUDA backend underneath."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gpu_vrp
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.cuda.card_genetics import CudaGenetics
from gpu_vrp.backends.mutation import ROUNDS
from gpu_vrp.errors import InputError
from gpu_vrp.experiments.checkup.workload import generated_fleet
from gpu_vrp.search.vns.improver import Improver
from tests.cuda.reference import PRECISIONS, assert_same_scores
from tests.fronts import assert_sound
from tests.problems import random_rows
from tests.test_docs import ROOT, blocks

SMALL = {"population": 8, "batch": 16, "recombination": False}


@pytest.fixture
def problem():
    return gpu_vrp.load("RC101", customers=12)


def points(result):
    return [(plan.cost, plan.freshness) for plan in result.plans]


def assert_true_front(result):
    assert len(result.plans) > 1
    assert_sound(result)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_whole_solve_reaches_both_ends_of_numpys_front(cupy, problem, precision):
    result = gpu_vrp.solve(problem, backend="cuda", generations=10, precision=precision, **SMALL)
    assert (result.run.backend, result.run.ending) == ("cuda", "generations")
    assert_true_front(result)
    expected = points(gpu_vrp.solve(problem, backend="numpy", generations=10, **SMALL))
    assert points(result)[0][0] == pytest.approx(expected[0][0], rel=0.01)
    assert points(result)[-1][1] == pytest.approx(expected[-1][1], rel=0.001)


def test_a_whole_solve_of_a_fleet_with_mutants_is_the_cpus(card):
    """Cost is the one objective, so that there is one parent for the slow simulator to mutate."""
    problem = replace(generated_fleet(30, 1).problem, decay_rate=0.0, skip_cost=np.inf)
    search = SMALL | {"batch": 65, "generations": 2}
    found, cpus = (gpu_vrp.solve(problem, backend=name, **search) for name in ("cuda", "numba"))
    assert card.events["merge_gains"] == 2 * ROUNDS
    assert_allclose(points(found), points(cpus), rtol=1e-9)


def test_the_front_does_not_depend_on_the_threads(cupy, problem):
    one, two = (
        gpu_vrp.solve(problem, backend="cuda", generations=4, threads=threads, **SMALL)
        for threads in (1, 2)
    )
    assert points(one) == points(two)


def test_what_crosses_the_bus_does_not_grow_with_the_batch(card, problem):
    def copied(batch):
        card.events.clear()
        search = SMALL | {"batch": batch, "algorithm": "st-nsga2"}
        gpu_vrp.solve(problem, backend="cuda", generations=2, **search)
        return card.events["bytes copied"]

    assert copied(40) == copied(400)


def test_the_card_and_vns_work_at_the_same_time(card, problem, monkeypatch):
    """Each waits for the other to begin, though the run has one thread."""
    meeting, met = threading.Barrier(2, timeout=60), set()

    def meets_the_other(job):
        def waiting(*arguments):
            if job not in met:
                met.add(job)
                meeting.wait()
            return job(*arguments)

        return waiting

    search = SMALL | {"backend": "cuda", "generations": 1, "threads": 1}
    gpu_vrp.solve(problem, **search)  # so that no warm-up calls VNS
    monkeypatch.setattr(CudaGenetics, "offspring", meets_the_other(CudaGenetics.offspring))
    monkeypatch.setattr(Improver, "improve", meets_the_other(Improver.improve))
    gpu_vrp.solve(problem, **search)
    assert len(met) == 2


def test_a_failure_in_mid_run_keeps_the_front_so_far(card, problem):
    fronts = []

    def fail_after_three_generations(progress):
        fronts.append(progress.front)
        if progress.generation == 3:
            card.launches_left = 1

    result = gpu_vrp.solve(
        problem, backend="cuda", on_progress=fail_after_three_generations, **SMALL
    )
    assert result.run.ending == "backend failure"
    assert "cudaErrorLaunchFailure" in result.run.failure
    assert 3 <= result.run.generations <= 5
    assert_true_front(result)
    assert result.plans[0].cost <= fronts[-1][0, 0] * (1 + 1e-9)


def test_evaluate_leaves_a_device_arrays_scores_on_the_card(cupy, problem):
    rows = random_rows(1, 9, problem.orders)
    for given, expected in [(rows, rows), (rows[4], rows[4:5])]:
        scores = gpu_vrp.evaluate(problem, cupy.asarray(given))
        assert all(isinstance(term, cupy.ndarray) for term in scores)
        assert_same_scores(Scores(*(term.get() for term in scores)), problem, expected)
    assert_same_scores(gpu_vrp.evaluate(problem, rows, backend="cuda"), problem, rows)
    rows[2] = 1
    with pytest.raises(InputError, match="Row 2 "):
        gpu_vrp.evaluate(problem, cupy.asarray(rows))


def test_the_manuals_example(cupy):
    names = {}
    exec(*blocks(ROOT / "docs" / "cuda.md", "python"), names)
    assert isinstance(names["scores"].cost, cupy.ndarray)
