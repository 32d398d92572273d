"""An installed gpu-vrp, ours or another, used from outside: by its command and its public names."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.jobs import Routes
from gpu_vrp.problem import Problem

PROBE = Path(__file__).with_name("probe.py")
MAIN_JOB = Path(__file__).parents[1] / "configs" / "rc101.yaml"
MAXRSS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class MeasurementError(RuntimeError):
    pass


class Timed(NamedTuple):
    """One start of the command."""

    seconds: float
    under_way: float  # seconds until its first line of progress
    megabytes: float
    said: str
    result: dict[str, Any] | None = None  # its result.json

    def plans(self, problem: Problem) -> list[Routes]:
        assert self.result
        return [
            [[problem.ids.index(stop["id"]) for stop in route["stops"]] for route in plan["routes"]]
            for plan in self.result["plans"]
        ]


class Install(NamedTuple):
    python: Path

    @property
    def command(self) -> Path:
        return self.python.with_name("gpu-vrp")

    def call(self, function: str, **arguments: object) -> Any:
        """A function of probe.py, in a new process. With -I it finds no gpu_vrp but its own."""
        command = [self.python, "-I", PROBE, function, json.dumps(arguments)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise MeasurementError(f"{self.python} could not {function}:\n{done.stderr}")
        return json.loads(done.stdout)

    def run(self, *arguments: object, first: bool = False) -> Timed:
        """`gpu-vrp run`. A first one finds no compiled code."""
        with tempfile.TemporaryDirectory() as folder:
            out, cache = Path(folder, "out"), {"NUMBA_CACHE_DIR": folder} if first else {}
            timed = self.timed("run", *arguments, "--out", out, **cache)
            return timed._replace(result=json.loads((out / "result.json").read_bytes()))

    def one_generation(self, seed: int, first: bool = False) -> Timed:
        return self.run("RC101", "--generations", 1, "--seed", seed, first=first)

    def timed(self, *arguments: object, **environment: str) -> Timed:
        under_way, said, began = None, "", time.perf_counter()
        with subprocess.Popen(
            [self.command, *map(str, arguments)],
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            for line in process.stderr or ():
                said += line
                if not under_way and re.search(r"% generation \d", line):
                    under_way = time.perf_counter() - began
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            raise MeasurementError(f"{self.command} failed:\n{said}")
        return Timed(seconds, under_way or seconds, usage.ru_maxrss / MAXRSS_A_MEGABYTE, said)


OURS = Install(Path(sys.executable))
