"""The classic problems, preset `vrptw`, against PyVRP."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.cases import best_known_cost
from benchmarks.jobs import US, Case, Job
from benchmarks.suites.base import Results, Runs, Suite, gaps
from benchmarks.targets import at_most, figure, verdict
from gpu_vrp.experiments import markdown
from gpu_vrp.model.arrays import Floats

CONTENDERS = (US, "pyvrp")
NO_GAP = 1e-6  # a stated cost is rounded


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
            np.array([gaps(runs[name], best_known_cost(c)) for c, runs in results.items()])
            for name in CONTENDERS
        )
        rows = [
            [
                case.name,
                f"{best_known_cost(case):.1f}",
                figure(our, "+.2%"),
                figure(their, "+.2%"),
                _ratio(our, their),
                f"feasible: {verdict(np.isfinite(our))}",
            ]
            for case, our, their in zip(results, ours, theirs, strict=True)
        ]
        our, their = ours.mean(axis=0), theirs.mean(axis=0)
        target = f"no larger: {verdict(np.isfinite(our) & (our <= their + NO_GAP))}"
        means = [figure(our, "+.2%"), figure(their, "+.2%"), _ratio(our, their)]
        rows.append([f"mean of {len(rows)}", "", *means, target])
        return markdown.table(["case", "best known", *CONTENDERS, "ratio", "target"], rows)

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]]:
        best = best_known_cost(case)
        return "best known / cost", lambda front: best / front[0, 0]


def _ratio(our: Floats, their: Floats) -> str | None:
    """Of the gaps' means over the seeds, as one seed may leave no gap to divide by."""
    return f"{our.mean() / their.mean():.2f}" if NO_GAP < their.mean() < np.inf else None
