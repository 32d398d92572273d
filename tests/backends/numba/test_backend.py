import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gpu_vrp.backends.numba import FaultyRowError, NumbaBackend
from gpu_vrp.backends.numba.stops import STRETCH
from gpu_vrp.compiled.lanes import FEATURES
from gpu_vrp.model.rows import decode, encode, stack
from tests.backends.conformance import check_evaluate, check_split, mixed_rows
from tests.problems import random_problem, random_rows, random_tours

PROBLEM = random_problem(7, 40, demand=5.0, decay_rate=0.004, late_penalty=1.0)
ROWS, TOURS = random_rows(1, 5003, 40), random_tours(1, 1003, 40)
WEIGHTS = np.linspace(0, 500, len(TOURS))


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_a_score_depends_neither_on_threads_nor_on_the_place_in_the_batch(precision):
    expected = np.array(NumbaBackend(PROBLEM, precision).evaluate(ROWS))
    backend = NumbaBackend(PROBLEM, precision, threads=3)
    shuffled = np.random.default_rng(0).permutation(len(ROWS))
    assert_array_equal(backend.evaluate(ROWS[shuffled]), expected[:, shuffled])
    assert_array_equal(backend.evaluate(ROWS[77:78]), expected[:, 77:78])


def test_a_cut_depends_neither_on_threads_nor_on_the_place_in_the_batch():
    expected = NumbaBackend(PROBLEM).split(TOURS, WEIGHTS)
    backend = NumbaBackend(PROBLEM, threads=3)
    shuffled = np.random.default_rng(0).permutation(len(TOURS))
    assert_array_equal(backend.split(TOURS[shuffled], WEIGHTS[shuffled]), expected[shuffled])
    assert decode(backend.split(TOURS[77:78], WEIGHTS[77:78])[0]) == decode(expected[77])


def test_several_threads_may_share_one_backend():
    backend = NumbaBackend(PROBLEM)

    def costs(first):
        part = slice(first, first + 50)
        return backend.evaluate(backend.split(TOURS[part], WEIGHTS[part])).cost

    with ThreadPoolExecutor(4) as pool:
        shared = np.concatenate(list(pool.map(costs, range(0, len(TOURS), 50))))
    assert_array_equal(shared, backend.evaluate(backend.split(TOURS, WEIGHTS)).cost)


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_no_individuals(precision):
    backend = NumbaBackend(PROBLEM, precision)
    assert np.shape(backend.evaluate(ROWS[:0])) == (7, 0)
    assert len(backend.split(TOURS[:0], WEIGHTS[:0])) == 0


@pytest.mark.skipif("avx512f" not in FEATURES, reason="the other tests already use 32-byte lanes")
def test_it_conforms_with_avx2_alone():
    script = """
from gpu_vrp.backends import numba
from tests.backends.test_conformance import check, random_problem
assert numba.VECTOR_BYTES == 32
for seed in range(8):
    check(random_problem(seed, 35, closed_roads=seed == 0))
"""
    haswell = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    root = Path(__file__).parents[3]
    subprocess.run([sys.executable, "-c", script], env=os.environ | haswell, cwd=root, check=True)


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_single_routes_score_as_on_numpy(precision):
    routes = stack([encode([route]) for row in ROWS[:3] for route in decode(row)])
    check_evaluate(NumbaBackend(PROBLEM, precision), PROBLEM, routes)


@pytest.mark.parametrize("node", [-1, 41, 2**31 - 1, TOURS[8, 0]])
def test_the_kernels_refuse_a_faulty_row(node):
    tours = TOURS[:9].copy()
    tours[8, 5] = node
    with pytest.raises(FaultyRowError):
        NumbaBackend(PROBLEM).evaluate(tours)
    with pytest.raises(FaultyRowError):
        NumbaBackend(PROBLEM).split(tours, WEIGHTS[:9])


@pytest.mark.parametrize("orders", [STRETCH - 1, STRETCH, 2 * STRETCH + 1])
def test_routes_carry_on_from_stretch_to_stretch(orders):
    problem = random_problem(orders, orders, demand=5.0, decay_rate=0.004)
    check_evaluate(NumbaBackend(problem), problem, mixed_rows(problem, 10))
    check_split(NumbaBackend(problem), problem, random_tours(1, 5, orders))
