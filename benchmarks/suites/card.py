"""What a generation under `cuda` costs the host, and what crosses the bus. It needs no card.

A run under `numba` records each generation's elite. The CUDA backend then makes the same run on a
card that does nothing but hand back those elites. CuPy's own time for a call is not in the figures.
"""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple
from unittest.mock import patch

import gpu_vrp
from benchmarks.cases import RC101
from benchmarks.hollow_card import HollowCard
from benchmarks.installs import MeasurementError
from benchmarks.suites.base import Timing
from benchmarks.targets import at_most, figure
from gpu_vrp.backends.host import HostGenetics
from gpu_vrp.backends.population import Population
from gpu_vrp.experiments import markdown
from gpu_vrp.result import Progress

# The batches of the recordings, from which on the elite is as large as it gets.
RECORDED = {"st-vnsga": 65, "st-nsga2": 512}
MOST_MILLISECONDS, MOST_GROWTH = 5, 1.1
HEADER = ["algorithm", "backend", "batch", "ms", "target", "kB", "over the first", "target"]


class Load(NamedTuple):
    """Of one generation."""

    milliseconds: float
    kilobytes: float
    calls: float
    waits: float


@dataclass
class HostLoad(Timing):
    batches: tuple[int, ...] = (8192, 100_000, 1_000_000)
    generations: int = 100

    def measure(self, seeds: int) -> str:
        lines = []
        for algorithm in RECORDED:
            runs = [
                {"algorithm": algorithm, "seed": seed, "generations": self.generations}
                for seed in range(1, seeds + 1)
            ]
            on_cpu = figure((_milliseconds(_solve("numba", run)) for run in runs), ".1f")
            lines.append([algorithm, "numba", "default", on_cpu, *[""] * 6])
            by_batch = list(zip(*map(self._loads, runs), strict=True))
            for batch, loads in zip(self.batches, by_batch, strict=True):
                lines.append([algorithm, "cuda", f"{batch:,}", *_cells(loads, by_batch[0])])
        return markdown.table([*HEADER, "CuPy calls", "waits"], lines)

    def _loads(self, run: dict[str, Any]) -> list[Load]:
        elites: list[Population] = []
        with patch.object(HostGenetics, "fetch", lambda _, plans: elites.append(plans) or plans):
            recorded = _solve("numba", run, batch=RECORDED[run["algorithm"]])
        # A warm-up's elites may come first.
        return [_replay(run, b, elites[-self.generations :], recorded) for b in self.batches]


def _replay(run: dict[str, Any], batch: int, elites: list[Population], recorded: Any) -> Load:
    card, at_the_start = HollowCard(elites), Counter[str]()

    def note_the_start(progress: Progress) -> None:
        if not progress.evaluations:
            at_the_start.clear()
            at_the_start.update(card.counts)

    with card.as_cupy():
        result = _solve("cuda", run, batch=batch, on_progress=note_the_start)
    if [plan.cost for plan in result.plans] != [plan.cost for plan in recorded.plans]:
        raise MeasurementError(result.run.failure or "the run under cuda is not the recorded one")
    each = {key: n / run["generations"] for key, n in (card.counts - at_the_start).items()}
    return Load(_milliseconds(result), each["bytes"] / 1000, each["calls"], each["waits"])


def _solve(backend: str, run: dict[str, Any], **more: Any) -> gpu_vrp.Result:
    return gpu_vrp.solve(RC101.load(), backend=backend, recombination=False, **run, **more)


def _milliseconds(result: gpu_vrp.Result) -> float:
    """The CPU's time for breeding and selection."""
    phases = result.run.phases
    return 1000 * (phases["offspring"] + phases["selection"]) / result.run.generations


def _cells(loads: tuple[Load, ...], firsts: tuple[Load, ...]) -> list[str]:
    milliseconds, *others = zip(*loads, strict=True)
    kilobytes, calls, waits = (f"{median(values):.0f}" for values in others)
    growth = [load.kilobytes / first.kilobytes for load, first in zip(loads, firsts, strict=True)]
    time = at_most(milliseconds, MOST_MILLISECONDS, ".1f")
    return [*time, kilobytes, *at_most(growth, MOST_GROWTH, ".2f"), calls, waits]
