"""Fronts of cost and freshness: against the best known, and against the peers'."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from statistics import fmean

from benchmarks.cases import TIGHT_FRONTS, best_known_front
from benchmarks.jobs import US, Case, Job
from benchmarks.suites.base import Results, Runs, Suite, by_hypervolume, gaps, ratios
from benchmarks.targets import at_least, at_most, figure, verdict
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.indicators import union
from gpu_vrp.model.arrays import Floats

LONGER = 6  # a long run, against the run that it judges
LONG_RUN_SEED = 1000


@dataclass
class Fronts(Suite):
    def reference(self, case: Case, runs: Runs) -> Floats:
        return best_known_front(case)

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]]:
        return by_hypervolume(self.reference(case, runs))


@dataclass
class AgainstBestKnown(Fronts):
    seconds: float
    least_ratio: float
    largest_gap: float | None = None

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {US: Job(case, US, self.seconds, 2, seed)}

    def table(self, results: Results) -> str:
        rows = []
        for case, runs in results.items():
            reference = self.reference(case, runs)
            gap = gaps(runs[US], float(reference[:, 0].min(initial=inf)))
            rows.append(
                [
                    case.name,
                    figure((len(run.front) for run in runs[US]), ".0f"),
                    *at_least(ratios(runs[US], reference), self.least_ratio, ".4f"),
                    *self._gap_cells(gap),
                ]
            )
        header = ["case", "plans", "hypervolume ratio", "target", "cheapest, gap", "target"]
        return markdown.table(header, rows)

    def _gap_cells(self, gap: list[float]) -> list[str]:
        if self.largest_gap is None:
            return [figure(gap, "+.3%"), "none"]
        return at_most(gap, self.largest_gap, "+.3%")


class AgainstAllSeeds(AgainstBestKnown):
    """Where no front is known, the union of all runs stands in."""

    seeds = 4

    def reference(self, case: Case, runs: Runs) -> Floats:
        return union(run.front for contender in runs.values() for run in contender)


class AgainstLongRuns(AgainstAllSeeds):
    """A long run joins the union, so that one seed will do."""

    seeds = 1

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        long_run = Job(case, "long run", LONGER * self.seconds, 2, LONG_RUN_SEED)
        return super().jobs(case, seed) | {"long run": long_run}


class TightFleets(AgainstLongRuns):
    """A long run may miss the best plans too, so the union of many earlier runs joins it."""

    seeds = 5
    LEAST_MEAN = 0.985

    def reference(self, case: Case, runs: Runs) -> Floats:
        return union([super().reference(case, runs), TIGHT_FRONTS.get(case.name, [])])

    def table(self, results: Results) -> str:
        everyone = [ratios(runs[US], self.reference(case, runs)) for case, runs in results.items()]
        mean, target = at_least([fmean(map(fmean, everyone))], self.LEAST_MEAN, ".4f")
        return f"{super().table(results)}\n\nMean hypervolume ratio {mean}, {target}."


class AgainstPeers(Fronts):
    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        peers = {peer: Job(case, peer, 40, 1, seed) for peer in ("ortools", "pyvrp", "pymoo")}
        return {US: Job(case, US, 2, 1, seed)} | peers

    def table(self, results: Results) -> str:
        rows = []
        for case, runs in results.items():
            reference = best_known_front(case)
            our_ratios, our_gaps = ratios(runs[US], reference), gaps(runs[US], reference[0, 0])
            for name, theirs in runs.items():
                ratio, gap = ratios(theirs, reference), gaps(theirs, reference[0, 0])
                ahead = (
                    our_ratios[seed] > ratio[seed] and our_gaps[seed] <= gap[seed]
                    for seed in range(len(theirs))
                )
                rows.append(
                    [
                        case.name,
                        name,
                        figure((run.seconds for run in theirs), ".0f"),
                        figure((len(run.front) for run in theirs), ".0f"),
                        figure((run.rejected / max(run.offered, 1) for run in theirs), ".0%"),
                        figure(ratio, ".4f"),
                        figure(gap, "+.2%"),
                        None if name == US else verdict(ahead),
                    ]
                )
        header = ["case", "solver", "core-seconds", "plans", "infeasible", "hypervolume ratio"]
        return markdown.table([*header, "cheapest, gap", "ours larger and no dearer"], rows)
