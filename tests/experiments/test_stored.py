"""A folder as the first release wrote it. Every later one must open it whole."""

import shutil
from pathlib import Path

from gpu_vrp.experiments.folder import read_experiment
from tests.experiments.sweeps import rows, saved

SAMPLE = Path(__file__).parents[1] / "data" / "experiment-format-1"


def test_every_run_is_read():
    (records,) = read_experiment(SAMPLE).sweeps.values()
    assert [record.label.id for record in records] == [row["run"] for row in rows(SAMPLE)]
    for record, row in zip(records, rows(SAMPLE), strict=True):
        assert (record.status, len(record.front)) == ("done", int(row["plans"]))


def test_its_grid_resumes_with_nothing_to_do(experiment):
    shutil.copytree(SAMPLE, "out")
    Path("out/runs.csv").unlink()
    done = experiment((SAMPLE / "grid.yaml").read_text())
    assert (done.exit_code, experiment.ran, saved()) == (0, [], saved(SAMPLE))
    for new, old in zip(rows(), rows(SAMPLE), strict=True):
        assert new.items() >= old.items()
