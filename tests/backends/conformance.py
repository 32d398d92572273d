"""Checks that hold any backend to the numpy backend."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import count_routes, giant_tours, stack
from tests.problems import random_rows, random_tours

RELATIVE = {"float64": 1e-9, "float32": 1e-4}
TIMES = ("ready", "due", "service", "shelf_life", "early_tolerance", "late_tolerance")


def in_other_units(problem, scale):
    """The problem with all its distances and times multiplied."""
    scaled = {key: getattr(problem, key) * scale for key in ("distance", *TIMES)}
    duration = None if problem.duration is None else problem.duration * scale
    return replace(problem, **scaled, duration=duration, decay_rate=problem.decay_rate / scale)


def mixed_rows(problem, individuals, seed=0):
    """Random plans, which mostly break limits, and split ones, which mostly keep them."""
    tours = random_tours(seed, individuals // 2, problem.orders)
    split = NumpyBackend(problem).split(tours, np.zeros(len(tours)))
    return stack([random_rows(seed, individuals - len(tours), problem.orders), split])


def check_evaluate(backend, problem, rows):
    found, expected = backend.evaluate(rows), NumpyBackend(problem).evaluate(rows)
    relative = RELATIVE[backend.precision]
    assert_array_equal(found.violation == 0, expected.violation == 0)
    assert_allclose(found.freshness, expected.freshness, rtol=0, atol=relative)
    for term in ("cost", "fixed", "transport", "damage", "penalty"):
        error = np.abs(getattr(found, term) - getattr(expected, term))
        assert (error <= relative * expected.cost).all(), term
    if backend.precision == "float64":
        noise = 1e-13 * backend.tables.rules["horizon"]
        assert_allclose(found.violation, expected.violation, rtol=relative, atol=noise)


def check_split(backend, problem, tours):
    """Cuts may differ where they tie, so this compares what they minimise."""
    reference = NumpyBackend(problem)
    weights = np.resize([0.0, 30.0, 1e3, 1e5], len(tours))

    def objective(rows):
        scores = reference.evaluate(rows)
        loss = (1 - scores.freshness) * reference.tables.rules["total_share"]
        return scores.violation, scores.cost + weights * loss

    rows, best = backend.split(tours, weights), reference.split(tours, weights)
    assert rows.dtype == np.int32
    assert_array_equal(giant_tours(rows, problem.orders), tours)
    assert_array_equal(count_routes(rows) <= problem.fleet, count_routes(best) <= problem.fleet)
    assert_allclose(objective(rows), objective(best), rtol=RELATIVE[backend.precision])
