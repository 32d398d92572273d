import sys

import numpy as np
import pytest

from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.experiments.checkup import health
from gpu_vrp.model.rows import RELOAD, cut_tours


@pytest.fixture(autouse=True)
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


def test_it_describes_the_machine_checks_numba_and_says_how_to_get_cuda(command, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    done = command("doctor")
    assert done.exit_code == 0
    facts = {line[:15].strip(): line[15:] for line in done.stdout.splitlines()}
    assert facts["threads"].startswith("1, of")
    assert facts["card"] == "none usable"
    assert facts["numba float64"].startswith("ok")
    assert facts["numba float32"].startswith("ok")
    assert 'pip install ".[cuda12]"' in facts["cuda"]
    assert done.stdout.endswith("--backend auto takes numba.\n")


@pytest.mark.parametrize(
    ("term", "spoil"),
    [("cost", 1 + 1e-7), ("freshness", np.nan), ("violation", 0)],
)
def test_it_finds_a_wrong_score(command, monkeypatch, term, spoil):
    evaluate = NumbaBackend.evaluate

    def spoiled(self, rows):
        scores = evaluate(self, rows)
        return scores._replace(**{term: getattr(scores, term) * spoil})

    monkeypatch.setattr(NumbaBackend, "evaluate", spoiled)
    monkeypatch.setattr(health, "ALLOWED_ERROR", {"float64": 1e-9})
    done = command("doctor")
    assert done.exit_code == 2
    assert "numba float64  WRONG" in done.stdout
    assert "numba gave wrong answers" in done.stderr


@pytest.mark.parametrize(
    "split",
    [
        lambda _, tours, weights: cut_tours(tours, tours > 0),
        lambda _, tours, weights: tours[:, 1:],
        lambda _, tours, weights: tours[:, ::-1],
    ],
    ids=["a poor cut", "a lost order", "another tour"],
)
def test_it_finds_a_wrong_split(monkeypatch, split):
    monkeypatch.setattr(NumbaBackend, "split", split)
    found = next(health.compare("numba"))
    assert found.evaluate < 1e-9 < found.split
    assert not found.holds


@pytest.mark.parametrize("job", ["evaluate", "split"])
def test_it_finds_a_backend_that_is_wrong_only_for_fleets(monkeypatch, job):
    """It takes every vehicle for one of the first type."""
    right = getattr(NumbaBackend, job)

    def unmarked(rows):
        return np.where(rows < RELOAD, 0, rows)

    wrong = {
        "evaluate": lambda self, rows: right(self, unmarked(rows)),
        "split": lambda self, tours, weights: unmarked(right(self, tours, weights)),
    }
    monkeypatch.setattr(NumbaBackend, job, wrong[job])
    assert getattr(next(health.compare("numba")), job) > 1e-4


def test_it_says_how_to_keep_compiled_code(monkeypatch):
    monkeypatch.setattr(health, "cache_folder", lambda: None)
    assert "Set NUMBA_CACHE_DIR" in health.describe_machine()["compiled code"]
