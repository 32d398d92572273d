"""What can go wrong with a cluster. test_processes.py runs a whole sweep on one."""

import socket
from contextlib import closing

import pytest

from gpu_vrp.errors import GpuVrpError
from gpu_vrp.experiments.cluster import Cluster

distributed = pytest.importorskip("distributed")


def test_a_scheduler_that_does_not_answer(experiment, monkeypatch):
    monkeypatch.setattr("gpu_vrp.experiments.cluster.PATIENCE", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = experiment("instance: R101_5", "--scheduler", address)
    assert done.exit_code == 2
    assert f"No Dask scheduler answers at {address}" in done.stderr


def test_a_scheduler_that_goes_away_is_no_failure_of_the_run():
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **local) as empty:

        def tasks():
            empty.close()
            yield "a task"

        lost = pytest.raises(GpuVrpError, match="is lost")
        with closing(Cluster(empty.scheduler_address)) as cluster, lost:
            next(cluster.run(tasks()))
