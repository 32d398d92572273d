"""What can go wrong with a cluster. test_processes.py runs a whole sweep on one."""

import os
import socket
from contextlib import closing

import pytest

from gpu_vrp.errors import GpuVrpError
from gpu_vrp.experiments.cluster import Cluster
from tests.experiments.sweeps import Dask, rows

distributed = pytest.importorskip("distributed")

TINY = "instance: R101_5\nbackend: numba\nsearch: {generations: 1, recombination: false}"
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def environment_with(folder, gpu_vrp):
    """One in which `import gpu_vrp` runs this text."""
    (folder / "site").mkdir()
    (folder / "site" / "gpu_vrp.py").write_text(gpu_vrp)
    return os.environ | {"PYTHONPATH": str(folder / "site")}


def test_a_scheduler_needs_no_gpu_vrp(experiment, tmp_path):
    lacking = environment_with(tmp_path, "raise ModuleNotFoundError('no gpu_vrp')")
    with Dask(tmp_path) as dask:
        address = dask.scheduler(env=lacking)
        dask.worker(address)
        done = experiment(TINY, "--scheduler", address)
    assert (done.exit_code, rows()[0]["status"]) == (0, "done")


def test_a_worker_with_another_gpu_vrp_lives_and_is_named(experiment, tmp_path):
    with Dask(tmp_path) as dask:
        address = dask.scheduler()
        worker = dask.worker(address, env=environment_with(tmp_path, ""))
        done = experiment(TINY, "--scheduler", address)
        assert (done.exit_code, worker.poll()) == (1, None)
    assert "same gpu-vrp on every worker: No module named 'gpu_vrp.experiments'" in done.stderr


def test_a_scheduler_that_cannot_read_a_run_is_not_called_lost(experiment, monkeypatch):
    def another_dask(*_):
        raise ModuleNotFoundError("No module named 'dask._expr'")

    monkeypatch.setattr("distributed.scheduler.deserialize", another_dask)
    with distributed.LocalCluster(n_workers=0, **LOCAL) as empty:
        done = experiment(TINY, "--scheduler", empty.scheduler_address)
    assert done.exit_code == 2
    assert "cannot read what we send (No module named 'dask._expr')" in done.stderr


def test_a_scheduler_that_does_not_answer(experiment, monkeypatch):
    monkeypatch.setattr("gpu_vrp.experiments.cluster.PATIENCE", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = experiment("instance: R101_5", "--scheduler", address)
    assert done.exit_code == 2
    assert f"No Dask scheduler answers at {address}" in done.stderr


def test_a_scheduler_that_goes_away_is_no_failure_of_the_run():
    with distributed.LocalCluster(n_workers=0, **LOCAL) as empty:

        def tasks():
            empty.close()
            yield "a task"

        lost = pytest.raises(GpuVrpError, match="is lost")
        with closing(Cluster(empty.scheduler_address)) as cluster, lost:
            next(cluster.run(tasks()))
