"""The suites that are timed in one go: on made-up times, and for real on tiny budgets."""

import sys

import pytest

from benchmarks.__main__ import main
from benchmarks.cases import perishable
from benchmarks.installs import OURS, Install, Timed
from benchmarks.suites import batch, evaluator, release


def cells(table):
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines()[2:]]


@pytest.fixture
def other(tmp_path):
    """A release whose Python and command fail."""
    for name in ("python", "gpu-vrp"):
        (tmp_path / name).write_text("#!/bin/sh\necho broken >&2; exit 1\n")
        (tmp_path / name).chmod(0o755)
    return str(tmp_path / "python")


@pytest.fixture
def starts(monkeypatch):
    """A later run takes us 3 s and a first one 15 s. They take the release 4 s and 30 s."""

    def timed(install, *arguments, first=False):
        started.append((install == OURS, first))
        seconds = ((4, 30), (3, 15))[install == OURS][first]
        return Timed(seconds, 1, 200, "Compiling" if first else "")

    started = []
    monkeypatch.setattr(Install, "run", timed)
    monkeypatch.setattr(Install, "timed", timed)
    return started


def test_the_sides_take_turns_and_their_ratio_meets_a_target(starts, other, tmp_path):
    suites = ["release.first-run", "release.later-run"]
    assert main([*suites, "--release", other, "--out", str(tmp_path)]) == 0
    first, later = (" ".join((tmp_path / f"{s}.md").read_text().split()) for s in suites)
    assert "| 15.0 | 30.0 | 0.500 | ≤ 0.6: met |" in first
    assert "| 3.00 | 4.00 | 0.750 | ≤ 0.7: MISSED |" in later
    assert starts[:4] == [(True, True), (False, True), (False, True), (True, True)]


def test_start_up_alone(starts, tmp_path, capsys):
    assert main(["start-up", "--seeds", "1", "--out", str(tmp_path)]) == 0
    assert "| first run, s | 15.0 | ≤ 5: MISSED |" in " ".join(capsys.readouterr().out.split())


def test_release_stands_for_its_parts_and_needs_its_option(other, capsys):
    for arguments, parts in (["release", "--release", other], 6), ([], 0):
        assert main([*arguments, "--dry-run"]) == 0
        assert capsys.readouterr().err.count("release.") == parts
    for arguments, message in ([], "needs --release"), (["--release", "none"], "is no Python"):
        with pytest.raises(SystemExit):
            main(["release", *arguments])
        assert message in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="the broken release is a shell script")
def test_a_release_that_fails_is_named(other, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(release, "OURS", Install(tmp_path / "python"))
    assert main(["release.1s", "release.rc101", "--release", other, "--out", str(tmp_path)]) == 1
    said = capsys.readouterr().err
    assert f"release.1s failed: {other} could not solve:\nbroken" in said
    assert "gpu-vrp failed:\nbroken" in said


def test_a_worse_front_shows_in_both_ratios():
    case = perishable("RC101_25")
    [front] = OURS.call("solve", cases=[(case.source, dict(case.model))], seconds=0.2, seed=1)
    volume, cheapest = release.quality(case, [front[-1:]], [front])
    assert float(volume[3]) == pytest.approx(float(volume[1]) / float(volume[2]), abs=1e-3)
    assert float(volume[3]) < 1 < float(cheapest[3])


def test_the_evaluator_beside_itself():
    [row] = cells(release.Evaluate("", 1, 0, OURS, plans=64).measure(1))
    assert row[0] == "64 plans, ms"
    assert float(row[3]) > 0


@pytest.mark.parametrize(
    ("timing", "rows"),
    [
        (evaluator.Evaluate("", 1, 0, plans=64), 5),
        (evaluator.Split("", 1, 0, plans=64), 2),
        (evaluator.Scaling("", 1, 0, sizes=((10, 8), (20, 8))), 4),
    ],
)
def test_the_scalar_loops_agree_with_the_backend(timing, rows):
    assert len(cells(timing.measure(1))) == rows  # it compares their answers first


def test_a_wide_batch_is_set_against_the_loop_and_against_more_generations():
    rows = cells(batch.Throughput("", 1, 0, size=50, generations=2).measure(1))
    ours, loop, ratio = (float(row[1].replace(",", "")) for row in rows)
    assert ratio == pytest.approx(ours / loop, abs=0.006)
    table = batch.Worth("", 1, 0, orders=60, wide=200, generations=1, multiples=(1, 8)).measure(1)
    _, wide, few, many, worth = map(float, cells(table)[0])
    assert few < many
    assert (worth > 1) == (wide > few)
