"""Starting `gpu-vrp experiment` as a user does, and reading its folder."""

import csv
import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

CONFIGS = Path(__file__).parents[2] / "configs"
SMOKE = CONFIGS / "smoke-experiment.yaml"


@contextmanager
def started(program, *arguments, **options):
    """A program of this environment, in a process group of its own."""
    command = [Path(sys.executable).with_name(program), *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    options = {"start_new_session": True, "preexec_fn": _heed_ctrl_c} | pipes | options
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def _heed_ctrl_c():
    """A shell's background job ignores it, and so would the programs that its tests start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Dask(ExitStack):
    """A scheduler on the loopback, and its workers."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder

    def scheduler(self, **options):
        card = self._folder / "scheduler.json"
        self._start("scheduler", "--port", 0, "--scheduler-file", card, **options)
        wait_until(lambda: card.is_file() and card.read_text().rstrip().endswith("}"))
        return json.loads(card.read_text())["address"]

    def worker(self, address, **options):
        flags = "--nthreads", 1, "--memory-limit", 0, "--no-nanny"
        return self._start("worker", address, *flags, **options)

    def _start(self, *arguments, **options):
        quiet = {"cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        return self.enter_context(started("dask", *arguments, *local, **quiet | options))


def wait_until(condition):
    deadline = time.monotonic() + 600  # against a hang only: a first run compiles
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def rows(folder="out", name="runs.csv"):
    with Path(folder, name).open(newline="") as file:
        return list(csv.DictReader(file))


def saved(folder="out"):
    return {path.stem: path.read_bytes() for path in Path(folder).glob("runs/*.json")}


def fronts(folder):
    return {run: json.loads(data)["front"] for run, data in saved(folder).items()}
