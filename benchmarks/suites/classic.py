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


@dataclass
class MeanGap(Classic):
    largest_ratio: float = 1.0  # of our mean gap to PyVRP's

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
        met = verdict(np.isfinite(our) & (our <= self.largest_ratio * their + NO_GAP))
        target = (
            f"no larger: {met}" if self.largest_ratio == 1 else f"≤ {self.largest_ratio}: {met}"
        )
        means = [figure(our, "+.2%"), figure(their, "+.2%"), _ratio(our, their)]
        rows.append([f"mean of {len(rows)}", "", *means, target])
        return markdown.table(["case", "best known", *CONTENDERS, "ratio", "target"], rows)

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]]:
        best = best_known_cost(case)
        return "best known / cost", lambda front: best / front[0, 0]


@dataclass
class GapAlone(Suite):
    """Instances that are too large for PyVRP's matrices."""

    seconds: float
    most_seconds: float  # with reading the file
    largest_gap: float

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {US: Job(case, US, self.seconds, 2, seed)}

    def table(self, results: Results) -> str:
        ours = np.array([gaps(runs[US], best_known_cost(c)) for c, runs in results.items()])
        rows = [
            [
                case.name,
                *at_most((run.figures["wall"] for run in runs[US]), self.most_seconds, ".0f"),
                figure(our, "+.2%"),
                f"feasible: {verdict(np.isfinite(our))}",
            ]
            for (case, runs), our in zip(results.items(), ours, strict=True)
        ]
        mean = at_most(ours.mean(axis=0), self.largest_gap, "+.2%")
        rows.append([f"mean of {len(rows)}", "", "", *mean])
        return markdown.table(["case", "seconds in all", "target", "gap", "target"], rows)


def _ratio(our: Floats, their: Floats) -> str | None:
    """Of the gaps' means over the seeds, as one seed may leave no gap to divide by."""
    return f"{our.mean() / their.mean():.2f}" if NO_GAP < their.mean() < np.inf else None
