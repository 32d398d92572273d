"""The classic problem, preset `vrptw`, against PyVRP."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.cases import best_known_distance
from benchmarks.jobs import US, Case, Job
from benchmarks.suites.base import Results, Runs, Suite, gaps
from benchmarks.targets import at_most, figure, verdict
from gpu_vrp.experiments import markdown
from gpu_vrp.model.arrays import Floats

CONTENDERS = (US, "pyvrp")


@dataclass
class Classic(Suite):
    seconds: float
    threads: int = 1  # ours; PyVRP has one

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {
            US: Job(case, US, self.seconds, self.threads, seed),
            "pyvrp": Job(case, "pyvrp", self.seconds, 1, seed),
        }


class MeanDistance(Classic):
    def table(self, results: Results) -> str:
        ours, theirs = (  # (cases, seeds)
            np.array([[run.cheapest for run in runs[name]] for runs in results.values()])
            for name in CONTENDERS
        )
        rows = [
            [case.name, figure(our, ".1f"), figure(their, ".1f"), figure(our / their, ".4f"), None]
            for case, our, their in zip(results, ours, theirs, strict=True)
        ]
        our, their = ours.mean(axis=0), theirs.mean(axis=0)
        means = [figure(our, ".2f"), figure(their, ".2f"), *at_most(our / their, 1.005, ".4f")]
        header = ["case", *CONTENDERS, "ratio", "target"]
        return markdown.table(header, [*rows, [f"mean of {len(rows)}", *means]])


class MeanGap(Classic):
    def table(self, results: Results) -> str:
        ours, theirs = (  # (cases, seeds)
            np.array([gaps(runs[name], best_known_distance(c)) for c, runs in results.items()])
            for name in CONTENDERS
        )
        rows = [
            [
                case.name,
                f"{best_known_distance(case):.1f}",
                figure(our, "+.2%"),
                figure(their, "+.2%"),
                f"feasible: {verdict(np.isfinite(our))}",
            ]
            for case, our, their in zip(results, ours, theirs, strict=True)
        ]
        our, their = ours.mean(axis=0), theirs.mean(axis=0)
        target = f"no larger: {verdict(np.isfinite(our) & (our <= their))}"
        rows.append(
            [f"mean of {len(rows)}", "", figure(our, "+.2%"), figure(their, "+.2%"), target]
        )
        return markdown.table(["case", "best known", *CONTENDERS, "target"], rows)

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]]:
        best = best_known_distance(case)
        return "best known / distance", lambda front: best / front[0, 0]
