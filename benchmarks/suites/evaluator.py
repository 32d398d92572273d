"""The numba backend's batch jobs, against the scalar loops that one would write first."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from numpy.testing import assert_allclose

import gpu_vrp
from benchmarks.cases import RC101
from benchmarks.scalar_loops import plain_python, scalar_evaluate, scalar_split
from benchmarks.suites.base import Timing, take_turns
from benchmarks.targets import at_least, at_most
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.checkup.workload import Workload, generated, offspring
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.tables import tables_of

PLANS, PYTHON_PLANS = 16_384, 64
SCORED_PLANS = Path(__file__).parents[2] / "tests" / "data" / "scored_plans.json"
HEADER = ["what", "plans a second", "speed-up", "target"]

evaluate = partial(gpu_vrp.evaluate, backend="numba", threads=1)


@dataclass
class Evaluate(Timing):
    plans: int = PLANS

    def measure(self, seeds: int) -> str:
        work = rc101_offspring(self.plans)
        tables, rows = tables_of(work.problem), rows_of(work)
        ours = partial(evaluate, work.problem, rows)
        scalar = partial(scalar_evaluate, tables.nodes, tables.distance, tables.rules, rows)
        python = plain_python(tables, rows[:PYTHON_PLANS])
        assert_allclose(scalar().T, ours()[:3], rtol=1e-9)
        assert_allclose(python(), scalar()[:PYTHON_PLANS], rtol=1e-9)
        more = {"float32": partial(ours, precision="float32"), "two": partial(ours, threads=2)}
        seconds = median_seconds({"ours": ours, "scalar": scalar, "python": python} | more, seeds)
        rate = {name: self.plans / seconds[name] for name in seconds}
        rate["python"] = PYTHON_PLANS / seconds["python"]
        lines = [
            _line("`evaluate`, float64, one core, with its checks", rate["ours"]),
            _line("against a scalar numba loop", rate["scalar"], rate["ours"] / rate["scalar"], 2),
            _line("against plain Python", rate["python"], rate["ours"] / rate["python"], 100),
            _line("in float32", rate["float32"], rate["float32"] / rate["ours"], 1),
            _line("on two cores", rate["two"], rate["two"] / rate["ours"], 1.8),
        ]
        return markdown.table(HEADER, lines)


@dataclass
class Split(Timing):
    plans: int = PLANS

    def measure(self, seeds: int) -> str:
        problem, *batch = rc101_offspring(self.plans)
        tables, backend = tables_of(problem), NumbaBackend(problem)
        splits = {
            "ours": partial(backend.split, *batch),
            "scalar": partial(scalar_split, tables.nodes, tables.distance, tables.rules, *batch),
        }
        assert_allclose(*(evaluate(problem, split()).cost for split in splits.values()), rtol=1e-9)
        ours, scalar = (self.plans / seconds for seconds in median_seconds(splits, seeds).values())
        lines = [_line("`split`", ours), _line("against a scalar split", scalar, ours / scalar, 2)]
        return markdown.table(HEADER, lines)


@dataclass
class Scaling(Timing):
    sizes: tuple[tuple[int, int], ...] = ((100, 1000), (100, 100_000), (1000, 1000))

    def measure(self, seeds: int) -> str:
        lines, first = [], {}
        for orders, plans in self.sizes:
            work = generated(orders, plans)
            jobs = {
                "evaluate": partial(evaluate, work.problem, rows_of(work)),
                "split": partial(NumbaBackend(work.problem).split, work.tours, work.weights),
            }
            for job, seconds in median_seconds(jobs, seeds).items():
                ns = 1e9 * seconds / work.tours.size
                growth = at_most([ns / first.setdefault(job, ns)], 2, ".2f")
                lines.append([f"`{job}`", f"{orders:,}", f"{plans:,}", f"{ns:.1f}", *growth])
        header = ["job", "orders", "plans", "ns a stop", "over the first", "target"]
        return markdown.table(header, lines)


def rc101_offspring(plans: int) -> Workload:
    """Offspring of a good plan."""
    good = json.loads(SCORED_PLANS.read_text())["plans"][0]
    return offspring(RC101.load(), good["routes"], plans)


def rows_of(work: Workload) -> Ints:
    """The tours' best cuts, each with a closing 0 for the scalar loops."""
    return np.pad(NumbaBackend(work.problem).split(work.tours, work.weights), ((0, 0), (0, 1)))


def median_seconds(jobs: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """After one round that compiles and warms up."""

    def timed(job: Callable[[], object], _seed: int) -> float:
        began = time.perf_counter()
        job()
        return time.perf_counter() - began

    times = take_turns({name: partial(timed, job) for name, job in jobs.items()}, 1 + rounds)
    return {name: median(seconds[1:]) for name, seconds in times.items()}


def _line(what: str, rate: float, speed_up: float = 0, target: float = 0) -> list[str]:
    judged = at_least([speed_up], target, ".2f") if target else ["", ""]
    return [what, f"{float(f'{rate:.3g}'):,.0f}", *judged]
