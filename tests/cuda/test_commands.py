"""The commands, on the simulated card."""

import csv
import json
import sys

import pytest
from gpu_vrp.cli.app import app
from typer.testing import CliRunner

from gpu_vrp.errors import BackendError
from gpu_vrp.experiments.checkup import batch_jobs, health, race, speed, workload
from gpu_vrp.experiments.checkup.workload import generated
from gpu_vrp.settings import SearchSettings
from tests.cuda.test_build import PROGRAMS

RUN = "run RC101 --backend cuda --out out --set customers=12 --set search.batch=16"


@pytest.fixture
def command(card, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(speed, "SECONDS", 0)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_doctor_names_the_card_runs_every_kernel_and_finds_both_precisions_right(command, card):
    done = command("doctor")
    assert done.exit_code == 0
    assert done.stdout.count("ok: a generation's jobs") == 2
    assert set(card.events) >= {kernel for program in PROGRAMS for kernel in program.threads}
    for line in ["Stand-in, sm_86", "cuda float64   ok", "cuda float32   ok", "auto takes cuda"]:
        assert line in done.stdout


def test_doctor_finds_a_job_that_is_wrong_on_the_card(command, card, monkeypatch):
    monkeypatch.setattr(health, "compare", lambda name: [])
    monkeypatch.setattr(batch_jobs, "ALLOWED_ERROR", {"float64": 1e-9})
    monkeypatch.setattr(sys.modules["cupy"], "cumsum", lambda array, dtype: array)
    done = command("doctor")
    assert done.exit_code == 2
    assert "WRONG: survivors" in done.stdout


def test_doctor_without_a_driver_says_what_to_install(command, card):
    card.driver = 0
    done = command("doctor")
    assert done.exit_code == 0
    assert "CuPy 14.0.0 finds no NVIDIA driver. Install one" in done.stdout
    assert "auto takes numba" in done.stdout


def test_bench_keeps_its_figures_when_the_card_fails(command, card, tmp_path, monkeypatch):
    def fail_at_the_second_size(orders, plans):
        card.launches_left = 0 if orders == 9 else card.launches_left
        return generated(orders, plans)

    monkeypatch.setattr(workload, "generated", fail_at_the_second_size)
    done = command("bench --backend cuda --orders 8 --orders 9 --plans 2")
    assert done.exit_code == 2
    assert "cudaErrorLaunchFailure" in done.stderr
    rows = csv.DictReader((tmp_path / "bench.csv").read_text().splitlines())
    assert [row["orders"] for row in rows] == ["8", "8"]


def test_bench_measures_with_and_without_transfers(command, tmp_path):
    assert command("bench --backend cuda --orders 20 --plans 4").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "bench.csv").read_text().splitlines()))
    assert [(row["backend"], row["transfers"]) for row in rows] == [
        ("cuda", "with"),
        ("cuda", "without"),
    ]


def test_bench_races_the_card_against_the_cpu(command, card, tmp_path, monkeypatch):
    monkeypatch.setattr(race, "LIMITS", (1,))
    line = "bench --backend cuda --backend numba --orders 9 --plans 2 --batch 7 --seconds"
    assert command(f"{line} 0").exit_code == card.events["breed"] == 0
    assert "--seconds" in command(f"{line} nan").stderr
    done = command(f"{line} 0.3")
    (row,) = csv.DictReader((tmp_path / "bench-searches.csv").read_text().splitlines())
    assert (row["orders"], row["batch"], row["auto"]) == ("9", "7", "numba")
    assert float(row["hypervolume"]) > 0.5
    assert row["cuda_seconds"] in done.stdout.splitlines()[-1].split()


def test_a_card_that_fails_in_a_race_gets_no_time(card):
    card.launches_left = 30
    with pytest.raises(BackendError, match="cudaErrorLaunchFailure"):
        race.race(generated(9, 1).problem, SearchSettings(batch=7), 600)


def test_run_without_a_driver_exits_2_and_says_what_to_install(command, card):
    card.driver = 0
    done = command(RUN)
    assert done.exit_code == 2
    assert "no NVIDIA driver. Install one" in " ".join(done.stderr.split())


def test_run_saves_the_front_when_the_card_fails(command, card, tmp_path):
    card.launches_left = 100
    done = command(f"{RUN} --set search.population=8")
    assert "cudaErrorLaunchFailure" in done.stderr
    saved = json.loads((tmp_path / "out" / "result.json").read_text())
    assert saved["run"]["ending"] == "backend failure"
    assert saved["plans"]
