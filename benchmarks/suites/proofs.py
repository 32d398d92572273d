"""How close `certify` proves a front to be."""

from dataclasses import dataclass

from benchmarks.jobs import Case, Job
from benchmarks.suites.base import Results, Suite
from benchmarks.targets import at_most, figure, verdict
from gpu_vrp.experiments import markdown
from gpu_vrp.proof import PROVEN

SECONDS = 60  # at most: a proof ends once every gap is closed
OPTIMAL_UP_TO = 50  # orders


@dataclass
class Proofs(Suite):
    largest_gap: float | None = None  # at any weight; without one, the gaps are only reported

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {"proof": Job(case, "proof", SECONDS, 2, seed)}

    def table(self, results: Results) -> str:
        rows = []
        for case, contenders in results.items():
            runs = contenders["proof"]
            in_cost, worst = ([run.figures[f"{k} gap"] for run in runs] for k in ("cost", "worst"))
            row = [
                case.name,
                figure((run.seconds for run in runs), ".1f"),
                figure((run.figures.get("megabytes", 0) for run in runs), ".0f"),
                figure((run.cheapest for run in runs), ".2f"),
                figure((run.figures["least cost"] for run in runs), ".2f"),
                figure(in_cost, ".3%"),
            ]
            if self.largest_gap is None:
                rows.append([*row, "none", figure(worst, ".3%"), "none"])
                continue
            optimal = f"optimal: {verdict(gap <= PROVEN for gap in in_cost)}"
            row.append(optimal if case.load().orders <= OPTIMAL_UP_TO else "none")
            rows.append([*row, *at_most(worst, self.largest_gap, ".3%")])
        header = ["case", "seconds", "MB", "cheapest", "no plan costs less", "gap in cost"]
        return markdown.table([*header, "target", "gap at any weight", "target"], rows)
