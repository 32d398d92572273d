"""How much sooner `gpu-vrp experiment` ends with two workers than with one."""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.targets import at_least, verdict
from gpu_vrp.experiments import markdown

COMMAND = Path(sys.executable).with_name("gpu-vrp")
# Limited by generations: under a time limit, workers that fight would end just as soon.
GRID = "instance: RC101\nbackend: numba\nsearch: {generations: 30, recombination: false}\n"


class Timing(NamedTuple):
    command: float
    runs: float  # until the last run is saved, which leaves out the report
    search: float  # of the mean run
    costs: list[str]


def sweep(seeds: int, workers: int) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder, "grid.yaml")
        grid.write_text(f"{GRID}seeds: {seeds}\n")
        command = [COMMAND, "experiment", grid, "--out", folder, "--workers", str(workers)]
        said, runs, began = "", 0.0, time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            for line in process.stderr or ():
                said += line
                if re.match(r"\d+/\d+, ", line):
                    runs = time.perf_counter() - began
        whole = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"The experiment failed:\n{said}")
        rows = list(csv.DictReader(Path(folder, "runs.csv").read_text().splitlines()))
    search = fmean(float(row["seconds"]) for row in rows)
    return Timing(whole, runs, search, [row["cheapest_cost"] for row in rows])


def page(one: Timing, two: Timing) -> str:
    def row(title: str, first: float, second: float) -> list[str]:
        return [title, f"{first:.1f}", f"{second:.1f}", *at_least([first / second], 1.7, ".2f")]

    rows = [
        row("whole command, s", one.command, two.command),
        row("until the last run ends, s", one.runs, two.runs),
        ["one run's search, s", f"{one.search:.2f}", f"{two.search:.2f}", "", ""],
        ["the same cheapest costs", "", "", "", verdict([one.costs == two.costs])],
    ]
    header = [f"{len(one.costs)} runs of RC101", "one worker", "two", "speed-up", "target"]
    return markdown.table(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.two_workers", description=__doc__)
    parser.add_argument("--seconds", type=float, default=40, help="of search in the sweep")
    seconds = parser.parse_args().seconds
    a_run = sweep(seeds=1, workers=1).search  # which also fills the compiler's cache
    seeds = 2 * max(round(seconds / a_run / 2), 1)
    print(page(sweep(seeds, workers=1), sweep(seeds, workers=2)))


if __name__ == "__main__":
    main()
