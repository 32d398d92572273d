"""The largest problems, from a sheet to the written result."""

import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import large_days
from benchmarks.installs import OURS, Timed
from benchmarks.suites.base import Timing
from benchmarks.targets import at_least, at_most, figure
from gpu_vrp import load, solve
from gpu_vrp.experiments import markdown
from gpu_vrp.result import Progress


class Day(NamedTuple):
    seconds: float
    first_front: float  # seconds from the start of reading the sheet
    megabytes: float
    plans: int
    stops_a_route: float  # in the cheapest plan


def run(config: Path, limit: int) -> Day:
    timed: Timed = OURS.run(config, "--backend", "numba", "--threads", 2, "--time-limit", limit)
    assert timed.result
    plans = timed.result["plans"]
    stops = np.mean([len(route["stops"]) for route in plans[0]["routes"]])
    return Day(timed.seconds, first_front(config), timed.megabytes, len(plans), float(stops))


def first_front(config: Path) -> float:
    began, found, stop = time.perf_counter(), [], threading.Event()

    def note(progress: Progress) -> None:
        if len(progress.front):
            found.append(time.perf_counter() - began)
            stop.set()

    solve(load(config), backend="numba", threads=2, on_progress=note, stop=stop)
    return found[0]


def compile_for_large(folder: Path) -> None:
    OURS.run(large_days.with_windows(3000, folder, 0), "--backend", "numba", "--generations", 1)
    first_front(large_days.with_windows(3000, folder, 0))  # this process imports and loads


class ManyOrders(Timing):
    def measure(self, seeds: int) -> str:
        with tempfile.TemporaryDirectory() as name:
            compile_for_large(folder := Path(name))
            small, large = (
                [run(large_days.with_windows(orders, folder, seed), limit) for seed in range(seeds)]
                for orders, limit in ((10_000, 30), (100_000, 120))
            )
        pairs = list(zip(small, large, strict=True))
        rows = [
            ["whole command, s", *at_most((day.seconds for day in large), 200, ".0f")],
            ["peak memory, MB", *at_most((day.megabytes for day in large), 4000, ".0f")],
            ["plans", *at_least((day.plans for day in large), 3, ".0f")],
            ["first front, s", figure((day.first_front for day in large), ".1f"), None],
            [
                "that time, over 10,000 orders'",
                *at_most((b.first_front / a.first_front for a, b in pairs), 12, ".1f"),
            ],
            [
                "memory, over 10,000 orders'",
                *at_most((b.megabytes / a.megabytes for a, b in pairs), 12, ".1f"),
            ],
        ]
        return markdown.table(["figure", "measured", "target"], rows)


class LongRoutes(Timing):
    LIMIT = 30

    def measure(self, seeds: int) -> str:
        days, silences = [], []
        with tempfile.TemporaryDirectory() as name:
            compile_for_large(folder := Path(name))
            for seed in range(seeds):
                config = large_days.with_long_routes(10_000, folder, seed)
                days.append(run(config, self.LIMIT))
                silences.append(self._longest_silence(config))
        rows = [
            ["stops a route", figure((day.stops_a_route for day in days), ".0f"), None],
            ["first front, s", *at_most((day.first_front for day in days), 15, ".1f")],
            ["longest time between two reports, s", *at_most(silences, 2, ".1f")],
        ]
        return markdown.table(["figure", "measured", "target"], rows)

    def _longest_silence(self, config: Path) -> float:
        """From the first front on. A terminal shows each report, but a log only some."""
        reports: list[Progress] = []
        limits = {"time_limit": self.LIMIT, "threads": 2}
        solve(load(config), backend="numba", on_progress=reports.append, **limits)
        return float(np.diff([report.seconds for report in reports if len(report.front)]).max())
