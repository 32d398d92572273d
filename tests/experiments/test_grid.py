from pathlib import Path

import pytest

from gpu_vrp.experiments.grid import read_grid
from gpu_vrp.experiments.study import Study
from gpu_vrp.experiments.trials import build, plan_trials
from tests.experiments.sweeps import CONFIGS


def test_lists_multiply_and_sweeps_lie_over_cases(tmp_path):
    (tmp_path / "grid.yaml").write_text("""
        model: {capacity: 100, vehicles: 9}
        cases: [{instance: [A, B]}, {instance: C, model: {capacity: 200}}]
        sweeps: {plain: , tight: {model: [{vehicles: 2}, {capacity: [5, 6]}]}}
        """)
    found = {
        name: [(run["instance"], *run["model"].values()) for run in runs]
        for name, runs in read_grid(tmp_path / "grid.yaml").sweeps.items()
    }
    assert found["plain"] == [("A", 100, 9), ("B", 100, 9), ("C", 200, 9)]
    assert found["tight"][6:] == [("C", 200, 2), ("C", 5, 9), ("C", 6, 9)]
    assert len(found["tight"]) == 9


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("instance: R101\nsedes: 3", "unknown key sedes. Did you mean seeds?"),
        ("instance: R101\ngenerations: 3", "Put it under search."),
        ("instance: R101\nsearch: {algorithm: [vnsga, nsga]}", "search.algorithm is 'nsga'"),
        ("instance: R101\nmodel: {capacity: [200, -1]}", "model.capacity is -1"),
        ("instance: R101\nbackend: []", "backend is an empty list"),
        ("instance: R101\nseeds: 0", "seeds is 0"),
        ("instance: R101\nseeds: 2\nsearch: {seed: 4}", "both seeds and search.seed"),
        ("instance: R101\nsweeps: {a: , b: {search: {populaton: 9}}}", "sweep b: unknown key"),
        ("instance: [R101_25, R1O1]", "R1O1"),
        ("instance: [R101_25, gone.txt]", "gone.txt"),
        ("instance: R101\ncustomers: [25, 101]", "101"),
        ("instance: {orders: [9, 0]}", "generated instance: orders is 0"),
        ("instance: {orders: 9}\ncustomers: 5", "takes orders, not customers"),
        ("instance: [R101, C101]\nseeds: 60000", "more than 100,000 runs"),
        ("seeds: 2", "the key instance is missing"),
        ("instance: [R101", "line"),
    ],
)
def test_a_mistake_is_reported_before_any_run(experiment, grid, message):
    done = experiment(grid)
    assert (done.exit_code, experiment.ran) == (2, [])
    assert message in done.stderr
    assert "grid.yaml" in done.stderr
    assert not Path("out").exists()


def test_a_dry_run_lists_each_run_once_and_writes_nothing(experiment):
    grid = "instance: R101\ncustomers: 9\nseeds: 2\nsweeps: {a: , b: {search: {k1: [1, 2]}}}"
    done = experiment(grid, "--dry-run")
    assert done.stdout.splitlines() == [
        f"to do     R101_9, st-vnsga k1={k1}, seed {seed}" for k1 in (1, 2) for seed in (1, 2)
    ]
    assert (done.exit_code, experiment.ran) == (0, [])
    assert not Path("out").exists()


def test_the_paper_study_has_each_variant_on_each_case(tmp_path):
    labels = [trial.label for trial in Study(CONFIGS / "paper.yaml", tmp_path).trials]
    assert len({label.problem for label in labels}) == 12
    assert len(labels) == 12 * 10 * 4 * 2  # cases, seeds, variants, budgets
    assert {x.method["algorithm"] for x in labels if x.method["recombination"]} == {"st-vnsga"}


def test_a_types_keys_are_swept_and_its_lists_are_not(tmp_path):
    (tmp_path / "grid.yaml").write_text("""
        instance: {orders: 5}
        fleet:
          - {name: chilled, count: 1, skills: [cold, lift]}
          - {name: van, count: 9, skills: []}
        sweeps:
          plain:
          named: {fleet.chilled.count: [2, 3]}
          together: {fleet: [{chilled: {count: 4}, van: {count: 5}}, {van: {count: 6}}]}
          skills: {fleet.van.skills: [[cold], []]}
          in place: {fleet: [{name: bike, count: [7, 8]}]}
          whole: {fleet: [[{name: a, count: 1}], [{name: a, count: 1}, {name: b, count: 2}]]}
        """)
    sweeps = plan_trials(read_grid(tmp_path / "grid.yaml"))
    counts = {
        name: [[kind.count for kind in build(run.config, run.recipe).types] for run in runs]
        for name, runs in sweeps.items()
    }
    assert counts == {
        "plain": [[1, 9]],
        "named": [[2, 9], [3, 9]],
        "together": [[4, 5], [1, 6]],
        "skills": [[1, 9], [1, 9]],
        "in place": [[7], [8]],
        "whole": [[1], [1, 2]],
    }
    case = sweeps["named"][0].label.case
    assert (case["fleet.chilled.count"], case["fleet.chilled.skills"]) == (2, "cold lift")
