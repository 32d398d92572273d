import subprocess
import sys

from gpu_vrp.compiled import disk_cache, jit
from gpu_vrp.compiled.jit import inlined, kernel
from gpu_vrp.compiled.variants import FLEET, for_fleets

WITHOUT_PRIVATE_API = """
from numba.core import caching
del caching.CompileResultCacheImpl
import gpu_vrp
from gpu_vrp.compiled import jit
problem, row = gpu_vrp.load("RC101_3"), [3, 1, 0, 2]
costs = [gpu_vrp.evaluate(problem, row, backend).cost[0] for backend in ("numba", "numpy")]
print(jit.KEEPS_CODE, round(costs[0] / costs[1], 9))
"""


def test_the_cache_sees_an_edit_to_a_callee_of_a_callee(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_cache, "_PACKAGE", tmp_path)
    (tmp_path / "stage").mkdir()
    (tmp_path / "caller.py").write_text("from gpu_vrp.stage import other, middle\n")
    (tmp_path / "stage" / "middle.py").write_text("from gpu_vrp.rules import (\n    rule,\n)\n")
    fingerprints = []
    for rule, bystander in (("1", "1"), ("1", "2"), ("2", "2")):
        (tmp_path / "rules.py").write_text(f"rule = {rule}\n")
        (tmp_path / "bystander.py").write_text(bystander)
        fingerprints.append(disk_cache._fingerprint.__wrapped__(tmp_path / "caller.py"))
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_the_cache_moves_on_from_a_place_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "below"))
    monkeypatch.setattr(disk_cache.platformdirs, "user_cache_path", lambda: tmp_path / "home")
    assert disk_cache.cache_folder.__wrapped__().parent == tmp_path / "home"


def test_a_numba_without_its_private_names_gives_the_same_scores():
    assert jit.KEEPS_CODE
    done = subprocess.run([sys.executable, "-c", WITHOUT_PRIVATE_API], capture_output=True)
    assert done.stdout.split() == [b"False", b"1.0"], done.stderr


@inlined
def _width(value):
    return len(value) if FLEET else value + 1  # neither branch would take the other's type


@kernel
def _twice(value):
    return 2 * _width(value)


def test_a_twin_takes_the_other_branch_in_its_callees():
    assert (_twice(10), for_fleets(_twice)((7, 8, 9))) == (22, 6)


def test_old_code_is_not_kept_under_the_name_of_new_sources(tmp_path):
    source, names = tmp_path / "module.py", {}
    source.write_text("def rule(): pass\n")
    exec(compile(source.read_text(), source, "exec"), names)
    store = disk_cache.Store(names["rule"])
    assert store._path("key")
    store._imported -= 60
    assert store._path("key") is None
