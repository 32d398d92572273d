"""Checks that hold any backend to the numpy backend."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import count_routes, count_types, giant_tours, stack
from tests.problems import random_fleet_rows, random_fleet_tours, random_rows, random_tours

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


def mixed_fleet_rows(problem, individuals, seed=0):
    """As `mixed_rows`, for a fleet."""
    tours = random_fleet_tours(seed, individuals // 2, problem.orders)
    weights, prices = np.zeros(len(tours)), np.zeros((len(tours), len(problem.types)))
    cut = NumpyBackend(problem).cut(tours, weights, prices)
    return stack([random_fleet_rows(seed, individuals - len(tours), problem), cut])


def check_fleet_evaluate(backend, problem, rows):
    """Whole rows, and rows that hold only their first day."""
    check_evaluate(backend, problem, rows)
    check_evaluate(backend, problem, rows * (rows != 0).cumprod(axis=1, dtype=rows.dtype))


def check_fleet_split(backend, problem, tours):
    """`cut` is exact, but may differ where cuts tie. `split` may only improve on it."""
    reference, types = NumpyBackend(problem), len(problem.types)
    weights = np.resize([0.0, 30.0, 1e3, 1e5], len(tours))
    prices = np.random.default_rng(0).choice([0.0, 0.0, 40.0, 500.0], (len(tours), types))
    relative, counts = RELATIVE[backend.precision], reference.tables.types["fleet"]

    def objective(rows):
        """What `cut` minimises."""
        scores, vehicles = reference.evaluate(rows), count_types(rows, types)
        loss = (1 - scores.freshness) * reference.tables.rules["total_share"]
        violation = scores.violation - np.maximum(vehicles - counts, 0).sum(axis=1)
        return violation, scores.cost + weights * loss + (prices * vehicles).sum(axis=1)

    cut, split = backend.cut(tours, weights, prices), backend.split(tours, weights)
    for rows in (cut, split):
        assert rows.dtype == np.int32
        for tour, row in zip(np.abs(tours), rows, strict=True):
            kept = np.isin(tour, row) | np.isinf(problem.skip_cost[tour])
            assert_array_equal(row[row > 0], tour[kept])
            begins = np.append(0, row[:-1]) == 0
            assert (row[begins & (row != 0)] < -1).all(), "each day has its mark"
    best = reference.cut(tours, weights, prices)
    assert_allclose(objective(cut), objective(best), rtol=relative, atol=1e-9)
    unpriced = reference.evaluate(backend.cut(tours, weights, 0 * prices)).violation
    assert (reference.evaluate(split).violation <= unpriced * (1 + relative)).all()
