"""How fast a wide batch is made, and how many generations it is worth."""

from dataclasses import dataclass
from functools import partial

import numpy as np

import gpu_vrp
from benchmarks.scalar_loops import scalar_evaluate
from benchmarks.suites.base import Timing
from benchmarks.suites.evaluator import PLANS, median_seconds, rc101_offspring, rows_of
from benchmarks.targets import at_least, figure
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.indicators import as_front, hypervolume_ratio, union
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.tables import tables_of
from gpu_vrp.problem import Problem

solve = partial(gpu_vrp.solve, backend="numba")


@dataclass
class Throughput(Timing):
    size: int = 100_000
    generations: int = 10

    def measure(self, seeds: int) -> str:
        work = rc101_offspring(PLANS)
        tables = tables_of(work.problem)
        loop = partial(scalar_evaluate, tables.nodes, tables.distance, tables.rules, rows_of(work))
        search = {"population": self.size, "batch": self.size, "generations": self.generations}
        ours, scalar = [], []
        for seed in range(1, seeds + 1):
            run = solve(work.problem, algorithm="st-nsga2", threads=1, seed=seed, **search).run
            ours.append(run.evaluations / run.seconds)
            scalar.append(PLANS / median_seconds({"loop": loop}, 15)["loop"])
        rows = [
            ["offspring a second", figure(ours, ",.0f"), None],
            ["plans a second of a scalar scoring loop", figure(scalar, ",.0f"), None],
            ["their ratio", *at_least(np.divide(ours, scalar), 0.2, ".2f")],
        ]
        return markdown.table(["figure", "measured", "target"], rows)


@dataclass
class Worth(Timing):
    orders: int = 1000
    wide: int = 8192
    generations: int = 10
    multiples: tuple[int, ...] = (4, 8, 16, 32)  # of the generations, for the narrow batch

    def measure(self, seeds: int) -> str:
        rows, worths = [], []
        for seed in range(1, seeds + 1):
            problem = gpu_vrp.generate(self.orders, seed=seed)
            fronts = [_front(problem, self.wide, self.generations, seed)]
            fronts += [_front(problem, 8, self.generations * m, seed) for m in self.multiples]
            wide, *narrow = (hypervolume_ratio(front, union(fronts)) or 0.0 for front in fronts)
            # Between two runs, the hypervolume is taken to grow with the generations' logarithm.
            worth = np.interp(wide, np.maximum.accumulate(narrow), np.log(self.multiples), -np.inf)
            worths.append(float(np.exp(worth)))
            rows.append([str(seed), *(f"{v:.4f}" for v in (wide, *narrow)), f"{worths[-1]:.1f}"])
        header = [f"8 for {self.generations * multiple}" for multiple in self.multiples]
        header = ["seed", f"batch {self.wide:,} for {self.generations}", *header, "worth"]
        measured, target = at_least(worths, 8, ".1f")
        return f"{markdown.table(header, rows)}\n\nTimes the generations: {measured}, {target}"


def _front(problem: Problem, batch: int, generations: int, seed: int) -> Floats:
    plans = solve(problem, batch=batch, generations=generations, seed=seed).plans
    return as_front([(plan.cost, plan.freshness) for plan in plans])
