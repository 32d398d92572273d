import gc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gpu_vrp
from gpu_vrp import InputError, evaluation
from gpu_vrp.backends.numpy import NumpyBackend
from tests.problems import random_problem, random_rows

PROBLEM = random_problem(1, 4, demand=5.0)
ROWS = np.array([[1, 2, 0, 3, 4], [4, 3, 2, 1, 0]], np.int32)
MANY = random_rows(0, 60_000, 4)

FORMS = {
    **{kind: ROWS.astype(kind) for kind in ("i1", "u1", "i2", "u4", "i8", "u8", ">i4", ">i8")},
    "lists": ROWS.tolist(),
    "ragged lists": [[1, 2, 0, 3, 4], (4, 3, 2, 1)],
    "ragged arrays": [ROWS[0].astype(np.uint64), ROWS[1, :4].astype(np.uint64)],
    "column-major": np.asfortranarray(ROWS),
    "strided": np.repeat(ROWS, 2, axis=1)[:, ::2],
    "read-only": np.broadcast_to(ROWS, ROWS.shape),
    "wide": np.pad(ROWS, ((0, 0), (3, 500))),
}


@pytest.mark.parametrize("backend", ["numba", "numpy"])
@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_population(form, backend):
    scores = gpu_vrp.evaluate(PROBLEM, FORMS[form], backend)
    assert_allclose(scores, NumpyBackend(PROBLEM).evaluate(ROWS), rtol=1e-9)


@pytest.mark.parametrize("kind", ["i2", "i4", "i8", ">i8"])
def test_a_large_population_is_scored_and_left_alone(kind):
    rows = MANY.astype(kind)
    scores = gpu_vrp.evaluate(PROBLEM, rows, "numba", threads=2)
    assert_allclose(scores, NumpyBackend(PROBLEM).evaluate(MANY), rtol=1e-9)
    assert_array_equal(rows, MANY)
    assert rows.flags.writeable


@pytest.mark.parametrize("row", [ROWS[0], ROWS[0].tolist()])
def test_a_single_row_is_a_population_of_one(row):
    expected = gpu_vrp.evaluate(PROBLEM, ROWS).cost[:1]
    assert gpu_vrp.evaluate(PROBLEM, row).cost == pytest.approx(expected)


@pytest.mark.parametrize("backend", ["numba", "numpy"])
@pytest.mark.parametrize("nobody", [[], ROWS[:0], np.empty((0, 0))])
def test_no_rows(nobody, backend):
    assert np.shape(gpu_vrp.evaluate(PROBLEM, nobody, backend)) == (7, 0)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1, 2, 3, 4, 2], "Row 1 repeats order 2\\."),
        ([1, 2, 0, 4, 0], "Row 1 omits order 3\\."),
        ([1, 2, 0, 2, 4], "Row 1 repeats order 2 and omits order 3\\."),
        ([], r"Row 1 omits order 1 \(and 3 more\)"),
        ([1, 2, 3, 5], "Row 1 holds 5 in column 3, but the orders are 1 to 4"),
        ([1, 2, 3, 4, -1], "Row 1 holds -1 in column 4"),
        ([1, 2, 3, 2**32 + 4], "Row 1 holds 4294967300 in column 3"),
    ],
)
def test_a_faulty_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        gpu_vrp.evaluate(PROBLEM, [[1, 2, 3, 4], row, [9, 9, 9, 9]])


def test_one_row_s_repeat_does_not_hide_behind_another_s_omission():
    with pytest.raises(InputError, match="Row 0 repeats order 1"):
        gpu_vrp.evaluate(PROBLEM, [[1, 2, 3, 4, 1], [2, 3, 4, 0, 0]])


@pytest.mark.parametrize("kind", ["i1", "i4", "i8"])
def test_the_first_faulty_row_of_a_large_population_is_named(kind):
    rows = MANY.astype(kind)
    rows[[41_234, 59_999], 0] = np.iinfo(kind).min
    with pytest.raises(InputError, match=f"Row 41234 holds {np.iinfo(kind).min} in column 0"):
        gpu_vrp.evaluate(PROBLEM, rows, threads=2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1, 2, 3]], "Row 0 omits order 4"),
        ([[]], "Row 0 omits order 1"),
        (ROWS * 1.0, "float64 values, not integers"),
        (ROWS > 0, "bool values, not integers"),
        (["1", "2", "3", "4"], "not integers"),
        ([[1, 2, 3, 10**30]], "not integers"),
        (np.ones((1, 2, 2), int), r"shape \(1, 2, 2\)"),
        ([[1, 2, 3], [[4]]], "not lists of numbers"),
        ([[[1, 2], [3]]], "Row 0 omits order 4"),
        ([[[1, 2], 3]], "a Plan or a list of routes"),
        ([["1", "2"], ["3", "x"]], "Plan 0 has 1 order missing: 4; 1 order not in the problem: x"),
        (None, r"shape \(\)"),
    ],
)
def test_what_is_no_population_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        gpu_vrp.evaluate(PROBLEM, rows)


def test_other_arguments_are_checked():
    with pytest.raises(InputError, match=r"gpu_vrp\.load"):
        gpu_vrp.evaluate("RC101", ROWS)
    for threads in (0, -1, 1.5):
        with pytest.raises(InputError, match="threads"):
            gpu_vrp.evaluate(PROBLEM, ROWS, threads=threads)


def test_the_backend_is_built_once_and_goes_with_the_problem(monkeypatch):
    built = []

    def select(name, problem, *_):
        built.append(weakref.ref(backend := NumpyBackend(problem)))
        return backend, ""

    monkeypatch.setattr(evaluation, "select_backend", select)
    problem = random_problem(2, 4)
    gpu_vrp.evaluate(problem, ROWS), gpu_vrp.evaluate(problem, ROWS[0])
    del problem
    gc.collect()
    assert [reference() for reference in built] == [None]
