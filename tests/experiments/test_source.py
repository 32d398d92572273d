"""Runs that another version made: known by their source, kept, named, and redone when asked."""

import json
from pathlib import Path

import pytest

from gpu_vrp.experiments import folder
from gpu_vrp.experiments.source import hash_of, source_hash
from tests.experiments.sweeps import rows, saved

GRID = """
instance: R101_5
backend: numba
search: {generations: 1, population: 4, recombination: false}
report: scaling
seeds: 3
"""


def files(root):
    return {path.name: path.read_bytes() for path in Path(root).rglob("r*.json*")}


@pytest.fixture
def old(experiment):
    """The files of three runs: one with no source, one of another source, and one of ours."""
    experiment(GRID)
    for row, versions in zip(rows(), ({}, {"source": "abc"}), strict=False):
        path = Path(f"out/runs/{row['run']}.json")
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"versions": versions}))
    return files("out")


def test_the_hash_follows_the_code_and_not_its_layout(tmp_path):
    def hashed(name, cli, kernel):
        root = tmp_path / name
        for path, text in {"p/a.py": b"a", f"{cli}/b.cu": kernel, "p/a.pyc": name.encode()}.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(text)
        return hash_of({"p": root / "p", "p.cli": root / cli})

    checkout = hashed("checkout", "cli", b"1\n")
    assert hashed("wheel", "p/cli", b"1\r\n") == checkout != hashed("edited", "cli", b"2\n")


def test_our_own_runs_draw_no_warning(experiment):
    said = experiment(GRID).output + experiment(GRID, "--redo-outdated").output
    assert experiment.ran == []
    assert "Another version" not in said + Path("out/summary.md").read_text()


def test_outdated_runs_are_kept_and_named(experiment, old):
    done = experiment(GRID)
    assert (done.exit_code, experiment.ran, files("out")) == (0, [], old)
    assert "Another version of gpu-vrp made 2 runs" in done.stderr
    assert "made 2 of them. Such runs stay in the tables, unless you pass --redo" in done.stdout
    for page in ("summary", "scaling"):
        assert "made 2 of the 3 runs" in Path(f"out/{page}.md").read_text().splitlines()[2]
    assert [row["source"] for row in rows()] == ["", "abc", source_hash()]
    assert experiment(GRID, "--dry-run").stdout.count("outdated") == 2


def test_a_redo_sets_the_outdated_runs_aside(experiment, old):
    done = experiment(GRID, "--redo-outdated")
    assert (done.exit_code, [label.method["seed"] for label in experiment.ran]) == (0, [1, 2])
    assert [row["source"] for row in rows()] == [source_hash()] * 3
    assert "Another version" not in done.stdout + Path("out/summary.md").read_text()
    for source, label in zip(("older", "abc"), experiment.ran, strict=True):
        assert files(f"out/replaced/{source}") == {n: old[n] for n in old if label.id in n}


def test_a_redo_that_fails_keeps_the_old_run(experiment, old, monkeypatch):
    monkeypatch.setattr("gpu_vrp.experiments.study.execute", lambda _: 1 / 0)
    done = experiment(GRID, "--redo-outdated")
    assert (done.exit_code, files("out")) == (1, old)
    assert "ZeroDivisionError" in done.stderr


@pytest.mark.parametrize("writes", range(1, 6))
def test_an_interrupted_redo_loses_nothing(experiment, old, monkeypatch, writes):
    write, allowed = folder.write_atomically, list(range(writes))

    def write_until_ctrl_c(path, content):
        if not allowed:
            raise KeyboardInterrupt
        allowed.pop()
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(folder, "write_atomically", write_until_ctrl_c)
        assert experiment(GRID, "--redo-outdated").exit_code == 130
    assert set(old.values()) <= {path.read_bytes() for path in Path("out").rglob("r*.json*")}
    assert experiment(GRID, "--redo-outdated").exit_code == 0
    assert {json.loads(run)["versions"]["source"] for run in saved().values()} == {source_hash()}
