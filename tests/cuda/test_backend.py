"""The host's side: memory, streams, threads, arrays on the card, and failures."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gpu_vrp.backends import cuda
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.cuda import CudaBackend
from gpu_vrp.backends.cuda.driver import describe_device
from gpu_vrp.errors import BackendError, InputError
from tests.cuda.reference import assert_best_cuts, assert_same_scores, unlimited_problem
from tests.problems import random_problem, random_rows, random_tours

PROBLEM = random_problem(7, 40)
ROWS, TOURS, WEIGHTS = random_rows(7, 30, 40), random_tours(7, 8, 40), np.arange(8.0) * 50


def work(backend):
    return np.append(backend.evaluate(ROWS), backend.split(TOURS, WEIGHTS))


def downloaded(scores):
    return Scores(*(term.get() for term in scores))


def test_a_warm_backend_allocates_nothing_and_never_spins(card):
    backend = CudaBackend(PROBLEM)
    first = work(backend)
    card.events.clear()
    assert_array_equal(work(backend), first)
    assert card.events["pinned copy"] > 0
    assert not {"allocation", "pageable copy", "spinning wait"} & card.events.keys()


def test_the_backend_works_on_a_non_blocking_stream_of_its_own(card):
    backend = CudaBackend(PROBLEM)
    card.null_stream.pending.append(lambda: pytest.fail("it waited for the default stream"))
    work(backend)
    assert [stream.non_blocking for stream in card.streams] == [False, True]


def test_results_outlive_the_next_call(cupy):
    backend = CudaBackend(PROBLEM)
    scores, rows = backend.evaluate(ROWS), backend.split(TOURS, WEIGHTS)
    kept = np.append(scores, rows)
    backend.evaluate(ROWS[::-1]), backend.split(TOURS[::-1], WEIGHTS)
    assert_array_equal(np.append(scores, rows), kept)


def test_several_threads_may_call_at_once(cupy):
    backend, parts = CudaBackend(PROBLEM), [slice(first, first + 2) for first in range(7)]

    def call(part):
        return np.append(backend.evaluate(ROWS[part]), backend.split(TOURS[part], WEIGHTS[part]))

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(call, parts))
    assert_array_equal(np.hstack(together), np.hstack([call(part) for part in parts]))


@pytest.mark.parametrize("reported", [True, False], ids=["free memory", "taken meanwhile"])
def test_a_population_larger_than_the_memory_goes_in_chunks(card, reported):
    rows = random_rows(7, 600, 40)
    roomy = CudaBackend(PROBLEM)
    expected = roomy.evaluate(rows), roomy.split(TOURS, WEIGHTS)
    del roomy
    card.memory = card.used + 90_000
    if reported:
        card.reported_memory = card.memory
    backend = CudaBackend(PROBLEM)
    card.events.clear()
    assert_array_equal(backend.evaluate(rows), expected[0])
    assert_array_equal(backend.split(TOURS, WEIGHTS), expected[1])
    assert card.events["evaluate_by_warp"] > 1


def test_what_earlier_runs_left_in_the_pool_does_not_shrink_the_chunks(card):
    card.reported_memory = 2**20
    fresh = CudaBackend(PROBLEM).device.budget
    card.allocate((2**19,), np.uint8)
    assert CudaBackend(PROBLEM).device.budget > 0.9 * fresh


def test_a_failed_pinned_allocation_shrinks_the_chunks(card):
    expected = work(CudaBackend(PROBLEM))
    card.most_pinned = 1000
    card.events.clear()
    assert_array_equal(work(CudaBackend(PROBLEM)), expected)
    assert min(card.events["evaluate_by_warp"], card.events["split"]) > 2
    card.most_pinned = 10
    with pytest.raises(BackendError, match="no pinned memory"):
        CudaBackend(PROBLEM)


def test_one_launch_scores_a_bounded_number_of_columns(card, monkeypatch):
    monkeypatch.setattr(cuda, "MOST_COLUMNS", 10 * ROWS.shape[1])
    backend = CudaBackend(PROBLEM)
    card.events.clear()
    assert_same_scores(backend.evaluate(ROWS), PROBLEM, ROWS)
    backend.evaluate_on_device(sys.modules["cupy"].asarray(ROWS))
    assert (card.events["evaluate_by_warp"], card.events["check_rows"]) == (2 * 3, 3)


def test_long_routes_are_cut_in_far_less_memory_than_all_their_arcs(card):
    problem = unlimited_problem(1, 200, fixed_cost=300.0, decay_rate=1e-4, demand=3.0)
    card.reported_memory = 2**20
    backend = CudaBackend(problem)
    resident = card.used
    assert_best_cuts(backend, problem, random_tours(1, 2, 200))
    assert card.peak - resident < 200 * 200 * 16 / 2


def test_few_long_plans_get_a_block_each_and_many_a_warp(card):
    card.multiprocessors = 1
    backend, wide = CudaBackend(PROBLEM), np.pad(random_rows(7, 48, 40), ((0, 0), (0, 500)))
    for rows, kernel in [(wide[:2], "block"), (wide, "warp"), (ROWS[:2], "warp")]:
        card.events.clear()
        backend.evaluate(rows)
        assert card.events[f"evaluate_by_{kernel}"] == 1


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "u4", "i8", "u8"])
def test_any_integers_are_scored_from_the_host_and_on_the_card(cupy, dtype):
    backend, rows = CudaBackend(PROBLEM), ROWS.astype(dtype)
    assert_same_scores(backend.evaluate(np.asfortranarray(rows)), PROBLEM, ROWS)
    scores = backend.evaluate_on_device(cupy.asarray(rows)[::2, ::-1])
    assert all(isinstance(term, cupy.ndarray) for term in scores)
    assert_same_scores(downloaded(scores), PROBLEM, ROWS[::2, ::-1])


def test_an_array_on_the_card_is_read_after_the_callers_pending_work(card):
    backend, rows = CudaBackend(PROBLEM), card.allocate(ROWS.shape, ROWS.dtype)
    with sys.modules["cupy"].cuda.Stream(non_blocking=True):
        rows.set(ROWS)
        scores = backend.evaluate_on_device(rows)
    assert_same_scores(downloaded(scores), PROBLEM, ROWS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (35, 0, "omits order 35"),
        (35, 3, "repeats order 3 and omits order 35"),
        (0, 40, "repeats order 40"),
        (0, 41, "holds 41 in column .*, but the orders are 1 to 40"),
        (0, -1, "holds -1 in"),
        (35, -35, "holds -35 in"),
        (35, 2**31 - 1, "holds 2147483647 in"),
        (35, 2**32 + 35, "holds 4294967331 in"),
    ],
)
def test_a_faulty_row_on_the_card_is_named(cupy, old, new, message):
    rows = np.pad(ROWS, ((0, 0), (0, 1))).astype(np.int64)
    rows[17, np.flatnonzero(rows[17] == old)[-1]] = new
    with pytest.raises(InputError, match=f"Row 17 .*{message}"):
        CudaBackend(PROBLEM).evaluate_on_device(cupy.asarray(rows))


def test_rows_on_the_card_are_checked_and_scored_in_chunks(card):
    card.reported_memory = 40_000
    backend, cupy, rows = CudaBackend(PROBLEM), sys.modules["cupy"], ROWS.copy()
    assert_same_scores(downloaded(backend.evaluate_on_device(cupy.asarray(rows))), PROBLEM, rows)
    assert card.events["check_rows"] > 1
    rows[29] = 0
    with pytest.raises(InputError, match="Row 29 "):
        backend.evaluate_on_device(cupy.asarray(rows))


@pytest.mark.parametrize("rows", [ROWS * 1.0, ROWS[np.newaxis]])
def test_an_array_of_the_wrong_kind_is_refused(cupy, rows):
    with pytest.raises(InputError, match="Give integers, with a row for each plan"):
        CudaBackend(PROBLEM).evaluate_on_device(cupy.asarray(rows))


def test_rows_too_narrow_for_a_plan_are_refused(cupy):
    for width in (0, 39):
        with pytest.raises(InputError, match="Row 0 omits order"):
            CudaBackend(PROBLEM).evaluate_on_device(cupy.asarray(TOURS[:, :width]))


def test_an_array_on_another_card_is_refused(card):
    rows = sys.modules["cupy"].asarray(ROWS)
    rows.device.id = 1
    with pytest.raises(InputError, match="on card 1, and the problem on card 0"):
        CudaBackend(PROBLEM).evaluate_on_device(rows)


def test_the_device_is_described(card):
    assert describe_device() == {
        "CuPy": "14.0.0, for CUDA 12.6",
        "driver": "supports CUDA 12.9",
        "card": "Stand-in, sm_86, 80 multiprocessors, 4.0 GiB",
    }


def test_without_cupy_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(BackendError, match=r'not installed.*pip install "\.\[cuda12\]"'):
        CudaBackend(PROBLEM)


def test_a_cupy_that_cannot_write_its_cache_is_explained(monkeypatch, tmp_path):
    (tmp_path / "cupy.py").write_text("raise OSError(30, 'Read-only file system')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    with pytest.raises(BackendError, match=r"Read-only file system.*CUPY_CACHE_DIR"):
        CudaBackend(PROBLEM)


def no_headers(source, options):
    raise RuntimeError("Failed to find CUDA headers.")


@pytest.mark.parametrize(
    ("setting", "value", "message"),
    [
        ("driver", 0, "finds no NVIDIA driver"),
        ("present", False, "cudaErrorNoDevice.*CUDA_VISIBLE_DEVICES"),
        ("build", no_headers, "cannot be built.*CUDA headers.*pip install"),
        ("memory", 5000, "out of memory.*numba"),
        ("launches_left", 0, "cudaErrorLaunchFailure.*gpu-vrp doctor"),
    ],
)
def test_the_constructor_says_what_is_wrong_with_the_card(card, setting, value, message):
    setattr(card, setting, value)
    with pytest.raises(BackendError, match=message):
        CudaBackend(PROBLEM)


@pytest.mark.parametrize(
    ("setting", "message"), [("launches_left", "Launch"), ("memory", "out of")]
)
def test_a_later_failure_is_a_backend_error_every_time(card, setting, message):
    backend = CudaBackend(PROBLEM)
    setattr(card, setting, 0)
    with pytest.raises(BackendError, match=message):
        backend.evaluate(ROWS)
    with pytest.raises(BackendError, match=message):
        backend.split(TOURS, WEIGHTS)
