import pytest
from gpu_vrp.cli.app import app
from typer.testing import CliRunner

from gpu_vrp.experiments.workers import attempt


@pytest.fixture
def experiment(tmp_path, monkeypatch):
    """Runs a grid into out/ without worker processes. `ran` lists the runs that it started."""

    def in_this_process(function, tasks, *_):
        for task in tasks:
            run.ran.append(task.trial.label)
            yield task, attempt(function, task)

    def run(grid, *options):
        run.ran = []
        (tmp_path / "grid.yaml").write_text(grid)
        arguments = ["experiment", "grid.yaml", "--out", "out", *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gpu_vrp.experiments.study.in_processes", in_this_process)
    monkeypatch.setattr("gpu_vrp.experiments.reports.overview._anytime", lambda *_: "")  # slow
    return run
