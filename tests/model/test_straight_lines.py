import pickle
from dataclasses import replace

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.diagnosis import check_solvable
from gpu_vrp.model.straight_lines import MATRIX_UP_TO, Grid, StraightLines
from gpu_vrp.model.tables import tables_of
from gpu_vrp.reading.distances import lines_of
from gpu_vrp.reading.generator import generate
from tests.backends import conformance
from tests.problems import (
    random_fleet,
    random_fleet_tours,
    random_problem,
    random_tours,
    with_matrix,
    without_matrix,
)

GRIDS = [None, Grid("nearest"), Grid("down", 10.0), Grid("up", 10.0)]
POINTS = np.random.default_rng(0).uniform(0, 50, (200, 2)).round(1)


@pytest.fixture
def no_matrix(monkeypatch):
    monkeypatch.setattr(StraightLines, "matrix", property(lambda _: pytest.fail("it was built")))


@kernel
def fill(lines, matrix):
    for origin in range(len(matrix)):
        for target in range(len(matrix)):
            matrix[origin, target] = lines[origin, np.uint32(target)]


@pytest.mark.parametrize(
    ("grid", "lengths"),
    list(zip(GRIDS, [(0, 0.3, 2**0.5), (0, 0, 1), (0, 0.3, 1.4), (0, 0.3, 1.5)], strict=True)),
)
def test_each_rounding(grid, lengths):
    lines = StraightLines([(0.4, 0), (0.7, 0), (1.4, 1)], grid=grid)
    assert lines[0] == pytest.approx(lengths, abs=1e-15)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("geographic", [False, True])
def test_compiled_code_agrees_with_numpy(geographic, grid):
    lines, matrix = StraightLines(POINTS, geographic, grid), np.empty((200, 200))
    fill(lines, matrix)
    np.testing.assert_allclose(matrix, lines, rtol=1e-15 if geographic and not grid else 0)


@pytest.mark.parametrize(
    "key",
    [(3, 5), -1, np.s_[:, 0], np.s_[2:9:3, ::-1], ([1, 2], [3, 4]), np.ix_([1, 2], [0, 3, 4])],
)
def test_it_indexes_like_its_matrix_and_builds_none(key, no_matrix):
    matrix = np.sqrt(np.square(POINTS[:, None] - POINTS).sum(axis=2))
    np.testing.assert_array_equal(StraightLines(POINTS)[key], matrix[key], strict=True)


def test_it_serves_as_an_array_and_is_pickled_without_one():
    lines = StraightLines(POINTS)
    assert (2 * lines).max() == 2 * lines.max() == 2 * lines.copy().T.max()
    assert len(pickle.dumps(lines)) < 10_000
    with pytest.raises(ValueError, match="read-only"):
        lines *= 2


def test_the_rounding_of_a_small_problem_s_matrix_is_found_again():
    problem = gpu_vrp.load("RC101", preset="vrptw")
    assert lines_of(problem).grid == Grid("down", 10)
    assert lines_of(replace(problem, distance=problem.distance * 1.3)) is None


@pytest.mark.parametrize("seed", range(4))
def test_the_backends_agree_without_a_matrix(seed, no_matrix):
    problem = without_matrix(random_problem(seed, 30), seed % 2, GRIDS[seed])
    conformance.check_evaluate(NumbaBackend(problem), problem, conformance.mixed_rows(problem, 20))
    conformance.check_split(NumbaBackend(problem), problem, random_tours(seed, 9, 30))
    fleet = without_matrix(random_fleet(seed, 12, metric=True), seed % 2, GRIDS[seed])
    rows = conformance.mixed_fleet_rows(fleet, 20)
    conformance.check_fleet_evaluate(NumbaBackend(fleet), fleet, rows)
    conformance.check_fleet_split(NumbaBackend(fleet), fleet, random_fleet_tours(seed, 5, 12))


def test_durations_bring_the_matrix_of_distances_with_them():
    problem = replace(without_matrix(random_problem(0, 5)), duration=np.ones((6, 6)))
    for tables in map(tables_of, (problem, replace(problem, max_trips=2))):
        assert type(tables.distance) is type(tables.travel) is np.ndarray


def test_no_route_outlasts_the_horizon():
    problem = without_matrix(random_problem(0, 30, due=np.inf), grid=Grid("up"))
    assert tables_of(problem).rules["horizon"] >= tables_of(with_matrix(problem)).rules["horizon"]


def test_a_detour_that_rounding_shortens_is_no_reason_to_refuse():
    lines = StraightLines([(0, 0), (1.4, 0), (2.8, 0)], grid=Grid("nearest"))
    problem = gpu_vrp.Problem(distance=lines, due=[9, 9, 2])
    check_solvable(problem)
    with pytest.raises(gpu_vrp.InfeasibleError, match="cannot be reached before 3"):
        check_solvable(replace(problem, service=5, due=[99, 9, 2]))


def test_a_large_problem_is_diagnosed_and_solved_without_a_matrix(no_matrix):
    problem = generate(MATRIX_UP_TO + 1)
    with pytest.raises(gpu_vrp.InfeasibleError, match="too far"):
        check_solvable(replace(problem, shelf_life=20))
    plan = gpu_vrp.solve(problem, generations=0, backend="numba", threads=1).plans[0]
    assert sum(len(route.stops) for route in plan.routes) == problem.orders
