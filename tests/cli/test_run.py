import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gpu_vrp.cli.progress import status
from PIL import Image

from gpu_vrp.errors import InputError
from gpu_vrp.result import Progress
from gpu_vrp.writing.run_folder import RunFolder
from tests.experiments.sweeps import wait_until
from tests.writing.town import result_of

MAIN = "from gpu_vrp.cli.main import main; main()"
SAVES_AT_ONCE = "import gpu_vrp.search.checkpoints; gpu_vrp.search.checkpoints.EVERY = 0; "
ENDLESS_COMPILER = """
import time, gpu_vrp.solver
def warm_up(*arguments):
    arguments[-1]()
    time.sleep(600)
gpu_vrp.solver.warm_up = warm_up
"""


def saved(folder="out"):
    return json.loads(Path(folder, "result.json").read_text())


@pytest.fixture
def answer(monkeypatch):
    """Makes the search end with the given plans, and returns the list of its calls."""

    def set_answer(*plans, **ending):
        def solve(problem, settings, **options):
            calls.append({"settings": settings} | options)
            return result_of(problem, plans, **ending)

        calls = []
        monkeypatch.setattr("gpu_vrp.solver.solve", solve)
        return calls

    return set_answer


def test_from_an_instance_to_route_sheets_and_back(command):
    done = command("run street.txt --generations 2 --seed 7 --threads 1 --backend numba")
    (folder,) = Path("runs").iterdir()
    result = saved(folder)
    assert done.exit_code == 0
    assert (result["run"]["seed"], result["run"]["generations"]) == (7, 2)
    assert [len(plan["routes"]) for plan in result["plans"]] == [2]
    assert "Backend: numba" in done.stdout
    assert "883.99" in done.stdout
    assert "best cost 883.99" in done.stderr
    assert "\x1b" not in done.stderr
    assert Image.open(folder / "front.png").size == (1200, 750)
    assert "<title>street" in (folder / "report.html").read_text("utf-8")

    command(f"export {folder} --out routes.xlsx")
    for plan_file in ("routes.xlsx", folder / "result.json"):
        scored = json.loads(command(f"evaluate street.txt {plan_file} --json").stdout)
        assert scored == result["plans"][0]


@pytest.mark.parametrize(
    ("flags", "limits"),
    [
        ("", (40, None)),
        ("--time-limit 0.00001", (None, 1e-5)),
        ("--time-limit 5 --generations 0", (0, 5)),
    ],
)
def test_a_time_limit_alone_lifts_the_generation_limit(command, answer, flags, limits):
    calls = answer(least_violating=[[1, 2, 3]])
    Path("config.yaml").write_text("instance: street.txt\nsearch: {generations: 40}")
    command(f"run config.yaml {flags}")
    assert (calls[0]["settings"].generations, calls[0]["settings"].time_limit) == limits


def test_no_feasible_plan_exits_1_and_saves_the_nearest(command, answer):
    answer(least_violating=[[1, 2, 3]])
    done = command("run street.txt --out out")
    assert (done.exit_code, saved()["plans"]) == (1, [])
    assert "the load is 2 above the capacity" in done.stdout
    assert "breaks 2 limits" in command("evaluate street.txt out/least-violating.csv").stdout


def test_an_impossible_problem_exits_1_and_leaves_no_folder(command):
    assert command("run street.txt --set model.capacity=3 --out out").exit_code == 1
    assert not Path("out").exists()


def test_the_folder_is_checked_before_the_search(command, answer):
    calls = answer()
    done = command("run street.txt --out street.txt/out")
    assert (done.exit_code, calls) == (2, [])


def test_a_folder_that_fails_later_loses_no_work(command, answer, monkeypatch):
    def save(folder, document, save=RunFolder.save):
        if folder.path.name == "out":
            raise InputError("No space left on device.")
        return save(folder, document)

    answer([[1, 2], [3]])
    monkeypatch.setattr(RunFolder, "save", save)
    monkeypatch.setattr("tempfile.tempdir", "spare")
    done = command("run street.txt --out out")
    (rescued,) = Path("spare").iterdir()
    assert done.exit_code == 2
    assert rescued.name in done.stderr
    assert len(saved(rescued)["plans"]) == 1


def test_a_backend_failure_saves_the_front_and_an_earlier_result_is_kept(command, answer):
    Path("out").mkdir()
    Path("out/result.json").write_text("earlier")
    answer([[1, 2], [3]], ending="backend failure", failure="the device was lost")
    done = command("run street.txt --out out")
    assert (done.exit_code, len(saved()["plans"])) == (2, 1)
    assert "the device was lost" in done.stderr
    assert "result.1.json" in done.stderr
    assert Path("out/result.1.json").read_text() == "earlier"


@pytest.mark.parametrize(
    ("old", "start", "said"),
    [
        ("Route #1: 1\nRoute #2: 2 9\nRoute #3: 3", [[1], [2], [3]], "saves 200.00"),
        ("Route #1: 2 1", [[2, 1], [3]], "Your plan, with 1 new order put in, costs"),
    ],
)
def test_a_start_with_orders_cancelled_or_added(command, answer, old, start, said):
    calls = answer([[1, 2], [3]])
    Path("old.sol").write_text(old)
    assert said in command("run street.txt --start-from old.sol").stdout
    assert calls[0]["start_from"] == [start]


def test_the_status_has_the_time_left_and_both_bests():
    progress = Progress("searching", 5, 30.0, 0.25, 99, np.array([[1200, 0.8], [1500, 0.95]]))
    assert status(progress) == "1:30 left, best cost 1,200.00, best freshness 95.00%"


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_run(command, monkeypatch):
    def save(folder, document, save=RunFolder.save):
        if document.run["ending"] == "unfinished":
            raise InputError("No space left on device.")
        return save(folder, document)

    monkeypatch.setattr("gpu_vrp.search.checkpoints.EVERY", 0.0)
    monkeypatch.setattr(RunFolder, "save", save)
    done = command("run street.txt --generations 2 --out out")
    assert (done.exit_code, saved()["run"]["ending"]) == (0, "generations")
    assert "No space left on device. The search goes on" in done.stderr


def interrupt(script, cue, number, awaited="."):
    arguments = ["run", "RC101", "--set", "customers=25", "--time-limit", "600", "--out", "out"]
    with subprocess.Popen(
        [sys.executable, "-c", script, *arguments], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any(cue in line for line in process.stderr)
            wait_until(Path(awaited).exists)
            process.send_signal(number)
            return process.wait(60)
        finally:
            process.kill()


@pytest.mark.usefixtures("command")
def test_sigterm_during_the_search_saves_the_front():
    assert interrupt(MAIN, "best cost", signal.SIGTERM) == 143
    assert saved()["run"]["ending"] == "interrupted"
    assert saved()["plans"]


def test_a_killed_run_goes_on_from_its_checkpoint(command):
    assert interrupt(SAVES_AT_ONCE + MAIN, "best cost", signal.SIGKILL, "out/result.json") == -9
    before = saved()
    assert before["run"]["ending"] == "unfinished"
    done = command("run RC101_25 --start-from out --generations 0 --out out")
    assert (done.exit_code, Path("out/result.1.json").exists()) == (0, True)
    assert saved()["plans"][0]["cost"] <= before["plans"][0]["cost"]


@pytest.mark.usefixtures("command")
def test_ctrl_c_does_not_wait_for_the_compiler():
    assert interrupt(ENDLESS_COMPILER + MAIN, "Compiling", signal.SIGINT) == 130
    assert not Path("out").exists()


def test_certify_proves_and_saves_bounds(command):
    done = command("run street.txt --generations 2 --threads 1 --certify 600 --out out")
    assert "no plan can cost less than 883.98. Plan 1 is optimal." in done.stdout
    assert saved()["bounds"][0] == {
        "weight": 0,
        "value": pytest.approx(saved()["plans"][0]["cost"]),
    }
    assert {path.name for path in Path("out").iterdir()} == {
        "result.json",
        "report.html",
        "front.png",
    }
