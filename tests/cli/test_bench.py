import csv
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from gpu_vrp.cli import bench

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.experiments.checkup import race, speed
from gpu_vrp.experiments.checkup.workload import generated
from gpu_vrp.model.rows import count_routes


@pytest.fixture(autouse=True)
def no_cupy_and_a_clock_that_ticks_quarters(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(speed, "perf_counter", count(step=0.25).__next__)


def written(name="bench.csv"):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


def cases():
    return [(row["backend"], int(row["orders"]), int(row["plans"])) for row in written()]


def test_it_prints_and_writes_plans_a_second(command):
    done = command("bench --backend numba --orders 9 --plans 500 --threads 3 --out new/cpu.csv")
    assert done.exit_code == 0
    assert done.stdout.split()[8:] == ["numba", "float64", "3", "9", "500", "2,000", "2,000"]
    (row,) = written("new/cpu.csv")
    assert row["evaluate_plans_per_second"] == row["split_plans_per_second"] == "2000.0"


def test_it_measures_every_size_on_every_usable_backend(command):
    done = command("bench --orders 5 --orders 6 --plans 2 --plans 3")
    assert "Leaving out cuda: CuPy is not installed" in done.stderr
    assert cases() == [(name, n, p) for n in (5, 6) for p in (2, 3) for name in ("numba", "numpy")]


def test_numpy_gets_a_large_size_only_by_name(command, monkeypatch):
    monkeypatch.setattr(bench, "MOST_NUMPY_STOPS", 10)
    monkeypatch.setattr(bench, "SIZES", [(5, 3)])
    command("bench")
    assert cases() == [("numba", 5, 3)]
    done = command("bench --backend numpy --precision float32")
    assert cases() == [("numpy", 5, 3)]
    assert written()[0]["precision"] == "float64"
    assert "The earlier one is now bench.1.csv" in done.stderr
    assert written("bench.1.csv")[0]["backend"] == "numba"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--backend cuda", "pip install"),
        ("--backend gpu", "use auto, cuda, numba, numpy"),
        ("--precision half", "use float64 or float32"),
        ("--orders 0", "--orders"),
        ("--orders 200001", "the limit of 200,000"),
        ("--plans 3000000", "Give fewer --plans"),
        ("--out .", "is a folder"),
    ],
)
def test_bad_options_are_refused_before_any_work(command, options, message):
    done = command(f"bench {options}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def finishes(*runs):
    """Of (seconds, how much dearer than the best front)."""
    return [race.Finish(s, np.array([[1 + more, 0.5], [2 + more, 0.9]])) for s, more in runs]


def test_a_race_ends_at_the_best_front_of_the_weaker_rival(monkeypatch):
    monkeypatch.setattr(race, "NOISE", 0)
    fast, slow = finishes((1, 0.08), (4, 0)), finishes((1, 0.1), (2, 0.04), (4, 0.06))
    volume, seconds = race.times_to_equal([fast, slow])
    assert (volume, seconds) == (round(1 - 0.04 * 1.1 / 0.21, 4), [2, 2])
    assert race.times_to_equal([finishes((1, 0), (2, 0)), slow])[1] == [1, 2]


def test_a_race_without_a_trade_off_goes_by_cost_and_one_without_plans_has_no_times():
    cheap, dear, none = ([race.Finish(3, np.full((n, 2), c))] for n, c in [(1, 1), (1, 2), (0, 0)])
    dear[0].front[0, 1] = 1
    assert race.times_to_equal([cheap, dear]) == (0.499, [3, 3])
    assert np.isnan(race.times_to_equal([cheap, none])[1]).all()


def test_the_workload_is_varied_and_has_routes_of_several_stops():
    work = generated(100, 50)
    rows = NumbaBackend(work.problem).split(work.tours, work.weights)
    scores = gpu_vrp.evaluate(work.problem, rows, backend="numba")
    assert len(np.unique(work.tours, axis=0)) == 50
    assert (scores.violation == 0).mean() > 0.5
    assert count_routes(rows).mean() < 100 / 2
