"""What is run, kept and run again. The searches are real, and tiny."""

import gzip
import json
from pathlib import Path

import pytest

import gpu_vrp
from gpu_vrp.errors import BackendError
from gpu_vrp.plan import schedule
from tests.cli.conftest import SOLOMON
from tests.experiments.sweeps import rows, saved

TINY = "backend: numba\nsearch: {generations: 1, population: 4, recombination: false}\n"
STREET = TINY + "instance: street.txt\nseeds: 2\n"


@pytest.fixture(autouse=True)
def street(tmp_path):
    (tmp_path / "street.txt").write_text(SOLOMON)


def test_a_row_agrees_with_the_routes_that_are_kept(experiment):
    assert experiment(TINY + "instance: R101_12\npreset: [perishable, vrptw]").exit_code == 0
    perishable, classic = rows()
    plans = json.loads(
        gzip.decompress(Path(f"out/routes/{perishable['run']}.json.gz").read_bytes())
    )
    nodes = [[list(map(int, route)) for route in plan] for plan in plans]
    scored = schedule(gpu_vrp.load("R101_12"), nodes)
    assert float(perishable["cheapest_cost"]) == pytest.approx(min(p.cost for p in scored))
    assert float(perishable["best_freshness"]) == pytest.approx(max(p.freshness for p in scored))
    assert (perishable["hypervolume"], perishable["igd_plus"]) == ("1", "0")
    assert (classic["plans"], classic["hypervolume"], classic["igd_plus"]) == ("1", "", "")


def test_a_fleets_routes_are_kept_with_their_vehicle_and_trip(experiment):
    fleet = """
fleet:
  - {name: plain, count: 3, capacity: 60, max_trips: 3}
  - {name: chilled, count: 1, capacity: 60, max_trips: 3, decay_factor: 0.2}
fleet.chilled.count: [0, 2]
"""
    assert experiment(TINY + "instance: R201_12" + fleet).exit_code == 0
    for row, count in zip(rows(), (0, 2), strict=True):
        plans = json.loads(gzip.decompress(Path(f"out/routes/{row['run']}.json.gz").read_bytes()))
        for plan in plans:
            assert sorted(int(id) for route in plan for id in route["stops"]) == [*range(1, 13)]
            assert len({(r["vehicle_type"], r["vehicle"], r["trip"]) for r in plan}) == len(plan)
        routes = [route for plan in plans for route in plan]
        assert list(routes[0]) == ["vehicle_type", "vehicle", "trip", "stops"]
        chilled = {route["vehicle"] for route in routes if route["vehicle_type"] == "chilled"}
        assert chilled == set(range(1, count + 1))
        assert max(route["trip"] for route in routes) > 1


def test_a_finished_folder_is_left_as_it_is(experiment):
    experiment(STREET)
    before = saved(), Path("out/runs.csv").read_bytes()
    assert (experiment(STREET).exit_code, experiment.ran) == (0, [])
    assert (saved(), Path("out/runs.csv").read_bytes()) == before
    assert experiment(STREET, "--dry-run").stdout.count("finished") == 2


def test_only_new_and_damaged_runs_are_done(experiment):
    experiment(STREET)
    Path(f"out/runs/{rows()[0]['run']}.json").write_text('{"label":')
    experiment(STREET.replace("seeds: 2", "seeds: 3"))
    assert [label.method["seed"] for label in experiment.ran] == [1, 3]
    assert [row["status"] for row in rows()] == ["done"] * 3


@pytest.mark.parametrize(
    ("grid", "instance"),
    [
        (STREET.replace("population: 4", "population: 5"), SOLOMON),
        (STREET + "model: {fixed_cost: 51}", SOLOMON),
        (STREET, SOLOMON.replace("2 60 0", "2 61 0")),
    ],
    ids=["search key", "model key", "input"],
)
def test_a_changed_run_is_not_taken_for_a_finished_one(experiment, grid, instance):
    experiment(STREET)
    earlier = set(saved())
    Path("street.txt").write_text(instance)
    experiment(grid)
    assert len(experiment.ran) == 2
    assert {row["run"] for row in rows()} == set(saved()) - earlier


def test_an_input_that_changes_in_mid_sweep_fails_its_runs(experiment, monkeypatch):
    def edit(*_):
        Path("street.txt").write_text(SOLOMON.replace("2 60 0", "2 61 0"))

    monkeypatch.setattr("gpu_vrp.experiments.peak_memory.reset_peak", edit)
    assert experiment(STREET).exit_code == 1
    assert [row["status"] for row in rows()] == ["done", "failed"]
    assert "street.txt changed" in rows()[1]["reason"]


def test_a_failing_run_is_recorded_and_tried_again_and_the_others_go_on(experiment):
    grid = TINY + "instance: street.txt\nmodel: {capacity: [3, 10]}"
    for runs in (2, 1):
        done = experiment(grid)
        assert (done.exit_code, len(experiment.ran)) == (1, runs)
        assert "1 failed, 1 done" in done.stdout
    failed, fine = rows()
    assert (failed["status"], failed["cheapest_cost"], fine["status"]) == ("failed", "", "done")
    assert "capacity" in failed["reason"]
    assert "Runs without a result" in Path("out/summary.md").read_text()


def test_cuda_without_a_card_is_not_run_and_no_failure(experiment, monkeypatch):
    def no_card():
        raise BackendError("no card")

    monkeypatch.setattr("gpu_vrp.experiments.execution.describe_device", no_card)
    assert experiment(STREET.replace("numba", "[numba, cuda]")).exit_code == 0
    assert [(row["status"], row["reason"]) for row in rows()[1:3]] == [
        ("done", ""),
        ("not run", "no card"),
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("runs.csv", "mine", "Choose another folder"),
        ("experiment.json", "[", "not an experiment's list"),
        ("experiment.json", '{"format": 2}', "Upgrade"),
    ],
)
def test_a_folder_that_is_not_ours_is_refused(experiment, name, text, message):
    Path("out").mkdir()
    Path("out", name).write_text(text)
    done = experiment(STREET)
    assert (done.exit_code, Path("out", name).read_text()) == (2, text)
    assert message in done.stderr
