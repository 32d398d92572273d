"""This checkout beside another installed one. A ratio is ours over theirs, seed by seed."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import isclose
from pathlib import Path

import numpy as np

from benchmarks.cases import RC101, best_known_front
from benchmarks.installs import MAIN_JOB, OURS, Install, MeasurementError
from benchmarks.jobs import Attempt, Case, Measurement, Routes
from benchmarks.runner import rescore
from benchmarks.suites.base import Timing, Value, gaps, ratios, take_turns
from benchmarks.suites.evaluator import PLANS, rc101_offspring, rows_of
from benchmarks.targets import at_most, figure
from gpu_vrp.experiments import markdown

HEADER = ["figure", "ours", "release", "ratio", "target"]

Row = list[str | None]


@dataclass
class BesideRelease(Timing):
    release: Install | None

    def both(self, measure: Callable[[Install, int], Value], seeds: int) -> list[list[Value]]:
        """Our values by seed, and the release's."""
        sides = {"ours": partial(measure, OURS), "release": partial(measure, self.release)}
        return list(take_turns(sides, seeds).values())

    def compile(self) -> None:
        self.both(Install.one_generation, 1)


@dataclass
class Fronts(BesideRelease):
    cases: list[Case]
    seconds: float

    def measure(self, seeds: int) -> str:
        cases = [(case.source, dict(case.model)) for case in self.cases]

        def solve(install: Install, seed: int) -> list[list[Routes]]:
            return install.call("solve", cases=cases, seconds=self.seconds, seed=seed)

        sides, rows = self.both(solve, seeds), []
        for index, case in enumerate(self.cases):
            rows += quality(case, *([fronts[index] for fronts in side] for side in sides))
        return markdown.table(HEADER, rows)


@dataclass
class Evaluate(BesideRelease):
    plans: int = PLANS

    def measure(self, seeds: int) -> str:
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "rows.npy"))
            np.save(file, rows_of(rc101_offspring(self.plans)))
            job = {"source": RC101.source, "keys": dict(RC101.model), "file": file}
            ours, theirs = self.both(lambda install, _: install.call("evaluate", **job), seeds)
        if not isclose(ours[0]["cost"], theirs[0]["cost"], rel_tol=1e-9):
            raise MeasurementError("the two give the same plans different costs")
        times = ([1000 * call["seconds"] for call in side] for side in (ours, theirs))
        return markdown.table(HEADER, [compared(f"{self.plans:,} plans, ms", *times, ".2f")])


class MainJob(BesideRelease):
    def measure(self, seeds: int) -> str:
        self.compile()
        sides = self.both(lambda install, seed: install.run(MAIN_JOB, "--seed", seed), seeds)
        problem = RC101.load()
        rows = [
            compared("whole command, s", *([r.seconds for r in side] for side in sides), ".2f"),
            compared("peak memory, MB", *([r.megabytes for r in side] for side in sides), ".0f"),
            *quality(RC101, *([run.plans(problem) for run in side] for side in sides)),
        ]
        return markdown.table(HEADER, rows)


class FirstRun(BesideRelease):
    def measure(self, seeds: int) -> str:
        sides = self.both(lambda side, seed: side.one_generation(seed, first=True).seconds, seeds)
        return markdown.table(HEADER, [compared("first run, s", *sides, ".1f", target=0.6)])


class LaterRun(BesideRelease):
    def measure(self, seeds: int) -> str:
        self.compile()
        sides = self.both(lambda side, seed: side.one_generation(seed).seconds, seeds)
        return markdown.table(HEADER, [compared("later run, s", *sides, ".2f", target=0.7)])


def compared(
    what: str, ours: list[float], theirs: list[float], form: str, target: float | None = None
) -> Row:
    shares = _divided(ours, theirs)
    ratio = at_most(shares, target, ".3f") if target else [figure(shares, ".4f"), None]
    return [what, figure(ours, form), figure(theirs, form), *ratio]


def quality(case: Case, ours: list[list[Routes]], theirs: list[list[Routes]]) -> list[Row]:
    """Each side's fronts by seed, against the best known. The gaps' ratio is that of the costs."""
    reference, sides = best_known_front(case), [_scored(case, side) for side in (ours, theirs)]
    volumes = (ratios(runs, reference) for runs in sides)
    above = (figure(gaps(runs, reference[0, 0]), "+.3%") for runs in sides)
    costs = _divided(*([run.cheapest for run in runs] for runs in sides))
    return [
        compared(f"{case.name}: hypervolume", *volumes, ".4f"),
        [f"{case.name}: cheapest", *above, figure(costs, ".4f"), None],
    ]


def _scored(case: Case, fronts: list[list[Routes]]) -> list[Measurement]:
    problem = case.load()
    return [rescore(problem, Attempt([(0, plan) for plan in plans], 0), "", {}) for plans in fronts]


def _divided(ours: Iterable[float], theirs: Iterable[float]) -> list[float]:
    return [our / their if their else np.inf for our, their in zip(ours, theirs, strict=True)]
