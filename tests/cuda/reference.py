"""Holds the CUDA backend to the numpy backend."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import count_routes, giant_tours
from tests.backends.conformance import RELATIVE
from tests.problems import random_problem

PRECISIONS = tuple(RELATIVE)


def unlimited_problem(seed, orders, **changes):
    """One in which a route may be as long as the tour."""
    limits = ("capacity", "due", "shelf_life", "early_tolerance")
    return random_problem(seed, orders, min_freshness=0, **dict.fromkeys(limits, np.inf) | changes)


def assert_same_scores(scores, problem, rows, precision="float64"):
    """Each term is held to its own size, and the violation too."""
    expected, relative = NumpyBackend(problem).evaluate(rows), RELATIVE[precision]
    assert_allclose(scores, expected, rtol=relative, atol=relative, equal_nan=False)
    assert_array_equal(scores.violation == 0, expected.violation == 0)


def assert_best_cuts(backend, problem, tours):
    """Cuts may differ where they tie, so this compares what they minimise."""
    reference, count = NumpyBackend(problem), len(tours)
    weights, prices = np.resize([0.0, 40.0, 900.0], count), np.resize([0.0, 150.0], count)

    def objective(rows):
        scores = reference.evaluate(rows)
        loss = (1 - scores.freshness) * reference.tables.rules["total_share"]
        return scores.violation, scores.cost + weights * loss + prices * count_routes(rows)

    rows = backend.cut(tours, weights, prices)
    assert rows.dtype == np.int32
    assert rows.shape[1] == problem.orders + count_routes(rows).max() - 1
    assert_array_equal(giant_tours(rows, problem.orders), tours)
    expected = objective(reference.cut(tours, weights, prices))
    assert_allclose(objective(rows), expected, rtol=RELATIVE["float64"])
    return rows
