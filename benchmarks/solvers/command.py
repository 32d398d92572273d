"""`gpu-vrp run configs/rc101.yaml` as a user starts it, timed from outside."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.jobs import Attempt, Job
from gpu_vrp.problem import Problem

COMMAND = Path(sys.executable).with_name("gpu-vrp")
CONFIG = Path(__file__).parents[2] / "configs" / "rc101.yaml"
MAXRSS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def solve(problem: Problem, job: Job) -> Attempt:
    with tempfile.TemporaryDirectory() as folder:
        run = ["run", CONFIG, "--backend", "numba", "--seed", job.seed, "--threads", job.threads]
        environment = dict(os.environ)
        if job.solver == "first command":
            environment["NUMBA_CACHE_DIR"] = folder
            run += ["--generations", 1]
        else:
            _timed([*run, "--generations", 1, "--out", Path(folder, "warm-up")], environment)
        figures = _timed([*run, "--out", folder], environment)
        result = json.loads(Path(folder, "result.json").read_bytes())
    figures["help"] = _timed(["--help"], environment)["wall"]
    plans = [
        [[problem.ids.index(stop["id"]) for stop in route["stops"]] for route in plan["routes"]]
        for plan in result["plans"]
    ]
    return Attempt([(figures["wall"], plan) for plan in plans], figures["wall"], None, figures)


def _timed(arguments: list[object], environment: dict[str, str]) -> dict[str, float]:
    """Seconds until the command ends and until its first line of progress, and its memory."""
    figures, said, began = {}, "", time.perf_counter()
    with subprocess.Popen(
        [COMMAND, *map(str, arguments)],
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        for line in process.stderr or ():
            said += line
            if re.search(r"% generation \d", line):
                figures.setdefault("under way", time.perf_counter() - began)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"the command failed: {said}")
    wall = time.perf_counter() - began
    return {
        "under way": wall,
        "wall": wall,
        "megabytes": usage.ru_maxrss / MAXRSS_A_MEGABYTE,
        "says compiling": "compiling" in said.lower(),
    } | figures
