"""The smoke experiment as users run it: whole, cut short, and on a Dask cluster."""

import json
import os
import signal

import pytest

from tests.experiments.sweeps import SMOKE, Dask, fronts, rows, saved, started, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals to process groups")


def has_ended(process):
    return process.poll() is not None


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smoke")
    with started("gpu-vrp", "experiment", SMOKE, "--out", folder, "--workers", 2) as sweep:
        _, progress = sweep.communicate()
    assert sweep.returncode == 0, progress
    return folder, progress


def test_the_smoke_experiment(smoke):
    folder, progress = smoke
    table = rows(folder)
    assert [row["status"] for row in table] == ["done"] * 8
    assert all(0 < float(row["hypervolume"]) <= 1 and int(row["evaluations"]) for row in table)
    assert "8/8, 0:00 left" in progress
    ends = {step["run"]: float(step["hypervolume"]) for step in rows(folder, "curves.csv")}
    assert ends == pytest.approx({row["run"]: float(row["hypervolume"]) for row in table})
    record = json.loads(saved(folder)[table[0]["run"]])
    assert record["versions"]["numba"]
    assert record["hardware"]["cpu"]
    assert "![anytime](anytime.png)" in (folder / "summary.md").read_text()
    assert (folder / "anytime.png").is_file()


def test_it_resumes_after_ctrl_c_and_after_a_kill(smoke, tmp_path):
    command = "gpu-vrp", "experiment", SMOKE, "--out", tmp_path, "--workers", 1
    with started(*command) as sweep:
        wait_until(lambda: saved(tmp_path) or has_ended(sweep))
        os.killpg(sweep.pid, signal.SIGINT)  # as a terminal does
        _, said = sweep.communicate()
    assert sweep.returncode == 130
    assert "the same command resumes" in said
    assert "Traceback" not in said
    interrupted = saved(tmp_path)
    assert {row["run"] for row in rows(tmp_path)} == set(interrupted)

    with started(*command) as sweep:
        wait_until(lambda: len(saved(tmp_path)) > len(interrupted) or has_ended(sweep))
        sweep.kill()
        sweep.communicate()  # the pipes close only when the orphaned worker has ended too
    killed = saved(tmp_path)
    assert len(killed) < 8

    with started(*command) as sweep:
        assert f"{8 - len(killed)} to do" in sweep.communicate()[1]
    assert sweep.returncode == 0
    assert interrupted.items() < killed.items() < saved(tmp_path).items()
    assert fronts(tmp_path) == fronts(smoke[0])


def test_a_cluster_that_loses_a_worker_gives_the_same_fronts(smoke, tmp_path):
    distributed = pytest.importorskip("distributed")
    out = tmp_path / "out"
    with Dask(tmp_path) as dask:
        address = dask.scheduler()
        victim, _ = (dask.worker(address) for _ in range(2))
        client = dask.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=600)
        [its_address] = (at for at, pid in client.run(os.getpid).items() if pid == victim.pid)

        command = "gpu-vrp", "experiment", SMOKE, "--out", out, "--scheduler", address
        sweep = dask.enter_context(started(*command))
        wait_until(lambda: (saved(out) and client.processing()[its_address]) or has_ended(sweep))
        victim.kill()
        assert len(saved(out)) < 8
        _, said = sweep.communicate()
    assert sweep.returncode == 0, said
    assert "The cluster has 2 workers" in said
    assert fronts(out) == fronts(smoke[0])
