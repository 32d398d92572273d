"""`certify` in experiments and benchmarks, and its absence from a run without it."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import runner
from benchmarks.cases import PAPER, best_known_front
from benchmarks.suites.proofs import Proofs
from tests.experiments.conftest import experiment  # noqa: F401 (a fixture)
from tests.experiments.sweeps import rows


def test_an_experiment_proves_the_runs_that_ask_for_it(experiment):  # noqa: F811
    grid = "instance: R101\ncustomers: 15\nsearch: {generations: 0, algorithm: st-nsga2}\n"
    experiment(grid)
    assert "cost_gap" not in rows()[0]
    assert experiment(grid + "certify: [null, 600]").exit_code == 0
    assert len(experiment.ran) == 1
    plain, proven = rows()
    assert (plain["cost_gap"], proven["certify"]) == ("", "600")
    assert float(proven["worst_gap"]) < 1e-6
    assert float(proven["least_cost"]) == pytest.approx(float(proven["cheapest_cost"]))
    assert float(proven["cheapest_cost"]) <= float(plain["cheapest_cost"])
    assert "no plan costs less" in Path("out/summary.md").read_text()


def test_the_suite_sets_the_gaps_against_their_targets(monkeypatch):
    monkeypatch.setattr("benchmarks.solvers.proof.SEARCH_SECONDS", 0.1)
    case = next(case for case in PAPER if case.name == "R101_25")
    suite = Proofs("", [case], 0.01)
    run = runner.measure(suite.jobs(case, 1)["proof"])
    assert run.figures["least cost"] == pytest.approx(best_known_front(case)[0, 0])
    assert suite.table({case: {"proof": [run]}}).count(": met") == 2
    run.figures |= {"cost gap": 1e-4, "worst gap": 0.02}
    assert suite.table({case: {"proof": [run]}}).count(": MISSED") == 2


def test_a_run_without_a_proof_imports_none_of_its_code():
    imports = "import sys, gpu_vrp.cli.job, gpu_vrp.solver, gpu_vrp.experiments.execution"
    check = f"{imports}; sys.exit('gpu_vrp.bounds' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
