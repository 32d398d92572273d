import errno
import os

import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.result import document_of
from gpu_vrp.writing.document import read_document
from gpu_vrp.writing.run_folder import RunFolder
from tests.writing.town import result_of, town


def seeded(seed):
    return document_of(result_of(town(), seed=seed))


def seeds(folder):
    return {path.name: read_document(path).run["seed"] for path in folder.glob("*.json")}


def test_a_run_replaces_only_its_own_result(tmp_path):
    first, second = RunFolder(tmp_path), RunFolder(tmp_path)
    assert first.save(seeded(1)) is None
    assert first.save(seeded(2)) is None
    (tmp_path / "report.html").write_text("of seed 2")
    assert second.save(seeded(3)) == tmp_path / "result.1.json"
    assert first.save(seeded(4)) == tmp_path / "result.2.json"
    assert seeds(tmp_path) == {"result.1.json": 2, "result.2.json": 3, "result.json": 4}
    assert [path.name for path in tmp_path.glob("*.html")] == ["report.1.html"]


def test_a_full_disk_leaves_the_earlier_result_in_its_place(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    RunFolder(tmp_path).save(seeded(1))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"result\.json: No space"):
        RunFolder(tmp_path).save(seeded(2))
    assert seeds(tmp_path) == {"result.json": 1}
    assert len(list(tmp_path.iterdir())) == 1


def test_fresh_folders_differ_and_stay_inside_their_parent(tmp_path):
    paths = {RunFolder.fresh(tmp_path / "runs", "../a b").path for _ in range(3)}
    assert paths == set((tmp_path / "runs").glob("a-b-2*"))
    assert len(paths) == 3


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "runs").touch()
    with pytest.raises(InputError, match="a file stands where"):
        RunFolder(tmp_path / "runs")
    with pytest.raises(InputError, match="a file stands where"):
        RunFolder.fresh(tmp_path / "runs", "name")
