import os
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

from gpu_vrp.search import side_process
from gpu_vrp.search.side_process import KMEANS, SideProcess, call_aside, importing_aside
from gpu_vrp.search.start import kmeans

ORPHANS_ONE = """
import os, time
from gpu_vrp.search import side_process
from gpu_vrp.search.side_process import KMEANS, SideProcess, call_aside, importing_aside
side = SideProcess(time.sleep, 600)
print(side._process.pid, flush=True)
os._exit(0)
"""


def test_calls_run_elsewhere_after_the_first_job(tmp_path):
    with closing(SideProcess(os.mkdir, tmp_path / "first")) as side:
        assert side.call(os.listdir, tmp_path) == ["first"]
        assert side.call(os.getppid) == os.getpid()
    assert side.call(os.getpid) == os.getpid()


def test_what_fails_there_is_done_here():
    with closing(SideProcess(int, "no number")) as side:
        assert side.call(os.getpid) == os.getpid()
    with closing(SideProcess(int)) as side, pytest.raises(ValueError, match="no number"):
        side.call(int, "no number")


def test_it_ends_with_its_parent_even_in_mid_work():
    pid = int(subprocess.check_output([sys.executable, "-c", ORPHANS_ONE]))
    for _ in range(600):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    pytest.fail("the side process lives on")


def test_clusters_are_the_same_in_either_process():
    points = np.random.default_rng(0).random((200, 8))
    with importing_aside(KMEANS, "os"):
        assert call_aside("os", "getpid") != os.getpid()
        elsewhere = call_aside(KMEANS, "labels", points, points[:9])
        assert side_process._importers[KMEANS].call(os.getpid) != os.getpid(), "it had to give up"
    assert call_aside("os", "getpid") == os.getpid()
    assert elsewhere.tolist() == kmeans.labels(points, points[:9]).tolist()
