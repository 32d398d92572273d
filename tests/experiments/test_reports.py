"""The studies' reports, on made-up runs whose effects are known."""

import re

import pytest

from gpu_vrp.experiments.anytime import Moment
from gpu_vrp.experiments.folder import Experiment
from gpu_vrp.experiments.records import Record
from gpu_vrp.experiments.reports import absolute, paper, scaling
from gpu_vrp.experiments.run_table import score
from gpu_vrp.experiments.statistics import holm, rank_test
from gpu_vrp.experiments.study import Study
from tests.experiments.sweeps import CONFIGS


def squeezed(page):
    return re.sub(" +", " ", page)


def made_up(label):
    """The start saves 4% of the cost, and time at 100 orders only. VNS saves 20%."""
    method, noise = label.method, 1 + label.method["seed"] / 1e4
    cost = 1000 * noise / {"st-vnsga": 1, "vnsga": 0.96, "st-nsga2": 0.8}[method["algorithm"]]
    cost *= 0.99 if method["recombination"] else 1
    seconds = noise * (2 if method["algorithm"] == "vnsga" and label.orders == 100 else 1)
    front = [(cost, 0.9), (2000, 0.95)]
    curve = [Moment(seconds, 1, front)]
    return Record(label=label, status="done", seconds=seconds, front=front, curve=curve)


def paper_page(folder, wanted):
    trials = Study(CONFIGS / "paper.yaml", folder).trials
    runs = [made_up(trial.label) for trial in trials if wanted(trial.label.method)]
    return squeezed(paper.page(score(Experiment("paper", {"": runs})), folder))


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(paper, "_figure", lambda *_: "")


def test_the_paper_report_finds_what_was_planted(tmp_path):
    page = paper_page(tmp_path, lambda method: method["generations"])
    for row in [
        "-2% to -7% | -4.00% to -4.00% | -4.00% | 12, 0 of 12 | holds",
        "-1.4% to -6.2% | -20.00% to -20.00% | -20.00% | 12, 0 of 12 | real, but larger",
        "+1.2% to +4.5% | +0.00% to +0.00% | +0.00% | 0, 0 of 12 | does not hold",
        "-25.00% | 6, 0 of 12 | seen in some cases only",
        "| recombination | generations | 12 | 10 | +0.00% (0, 0) | -1.00% (12, 0) |",
        "| RC101_100 | 2556.67 | 87.5% | 6465 |",
    ]:
        assert row in page
    assert re.search(r"run time \| 100 orders .* -50.00% against \+0.00% .*\| holds", page)
    assert re.search(r"run time \| narrow windows .*\| does not hold", page)
    assert all((tmp_path / f"figure-{number}.png").is_file() for number in range(3, 8))


@pytest.mark.usefixtures("no_figures")
def test_few_seeds_give_no_verdict(tmp_path):
    page = paper_page(tmp_path, lambda method: method["seed"] < 3 and method["time_limit"])
    assert "too few seeds to tell" in page
    assert "hold |" not in page
    assert "holds |" not in page


def test_no_reported_cost_can_be_reached():
    cells = [row.split(" | ") for row in squeezed(absolute.table({})).splitlines()[2:]]
    assert len(cells) == 12
    assert all(float(row[1]) < float(row[5]) for row in cells)
    assert (cells[3][0], cells[3][4]) == ("| C101_25", "347")


def test_the_scaling_report_fits_exponents_and_shows_what_was_not_run(tmp_path):
    (tmp_path / "grid.yaml").write_text("""
        instance: {orders: 4}
        sweeps: {orders: {instance: {orders: [16, 4, 8]}}, backends: {backend: [numba, cuda]}}
        """)

    def run(label):
        if label.method["backend"] == "cuda":
            return Record(label=label, status="not run", reason="no card")
        size = label.orders
        figures = {"seconds": size, "evaluations": 8, "peak_mb": 9, "phases": {"vns": size**2}}
        return Record(label=label, status="done", **figures)

    runs = [run(trial.label) for trial in Study(tmp_path / "grid.yaml", tmp_path).trials]
    sweeps = score(Experiment("scaling", {"orders": runs[:3], "backends": runs[3:]}))
    page = squeezed(scaling.page(sweeps, tmp_path))
    assert "| evaluations a second | 2 | 1 | 0.5 | -1.00 | -1.00 |" in page
    assert "| phase: vns | 16 | 64 | 256 | 2.00 | 2.00 |" in page
    assert "backend=cuda | not run | no card |" in page
    assert (tmp_path / "scaling.png").is_file()


def test_the_rank_test_and_its_correction():
    assert rank_test([1, 2, 3], [4, 5, 6]) == pytest.approx(2 / 20)
    assert rank_test([1.0] * 9, [1 + 1e-13] * 9) == 1
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
