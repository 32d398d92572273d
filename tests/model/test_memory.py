import subprocess
import sys

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp import InputError
from gpu_vrp.model import memory
from gpu_vrp.model.limits import MB
from gpu_vrp.reading.generator import generate
from gpu_vrp.search.recombination.pool import MOST_STOPS, Pool
from gpu_vrp.search.vns.findings import COLUMN


@pytest.fixture
def little(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 40 * MB)


@pytest.mark.usefixtures("little")
def test_a_matrix_that_would_not_fit_is_refused():
    problem = generate(3000)
    with pytest.raises(InputError, match=r"3,000 orders would need about 68 MB .* 40 MB are free"):
        np.asarray(problem.distance)


@pytest.mark.usefixtures("little")
def test_a_file_that_would_not_fit_is_not_read(tmp_path):
    with (tmp_path / "large.vrp").open("wb") as file:
        file.truncate(20 * MB)
    with pytest.raises(InputError, match=r"^Reading .*large\.vrp would need about 80 MB"):
        gpu_vrp.load(tmp_path / "large.vrp")


@pytest.mark.usefixtures("little")
@pytest.mark.parametrize("search", [{"population": 10**6}, {"batch": 10**7}])
def test_a_population_that_would_not_fit_is_refused(search):
    with pytest.raises(InputError, match=r"Lower search\.population or search\.batch"):
        gpu_vrp.solve(gpu_vrp.load("RC101"), **search)


@pytest.mark.parametrize(("limit", "binds"), [("1000", True), ("max", False)])
def test_a_containers_limit_counts(tmp_path, monkeypatch, limit, binds):
    (tmp_path / "memory.max").write_text(f"{limit}\n")
    monkeypatch.setattr(memory, "_CGROUP_LIMITS", [tmp_path / "memory.max"])
    assert (memory.available() == 0) == binds


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_ulimit_counts():
    script = "from gpu_vrp.model.memory import available; print(available())"
    command = ["sh", "-c", f'ulimit -v 200000; "$0" -c "{script}"', sys.executable]
    assert 0 < int(subprocess.check_output(command)) < 200 * MB


def test_the_route_pool_keeps_only_its_newest_routes():
    pool, count = Pool(), MOST_STOPS // 10
    for turn in range(5):
        columns = np.zeros(count, COLUMN)
        columns["key"], columns["size"], columns["cost"] = turn * count + np.arange(count), 10, turn
        pool.add(columns, np.ones(MOST_STOPS, np.int32))
    assert len(pool.routes().stops) == MOST_STOPS
    assert set(pool.routes().cost) == {4}
