"""The suites by name, with their budgets and targets."""

from pathlib import Path

from benchmarks import cases
from benchmarks.suites.base import Suite
from benchmarks.suites.classic import MeanDistance, MeanGap
from benchmarks.suites.fronts import AgainstBestKnown, AgainstLongRuns, AgainstPeers
from benchmarks.suites.limits import MainJob, Scale, TimeLimit


def all_suites(gh1000: Path | None) -> dict[str, Suite]:
    rc101, thousands = cases.THREE[0], cases.thousands(gh1000)
    return {
        "rc101": MainJob("`gpu-vrp run configs/rc101.yaml` on two cores", [rc101]),
        "time-limit": TimeLimit("How well the time limit is kept", [rc101, cases.GENERATED_1000]),
        "paper": AgainstBestKnown(
            "The paper's 12 cases, 10 s on two cores", cases.PAPER, 10, 0.995, 0.001
        ),
        "quick": AgainstBestKnown("1 s on two cores", cases.THREE, 1, 0.98, 0.005),
        "others": AgainstLongRuns(
            "Other instances and settings, 10 s on two cores", cases.OTHERS, 10, 0.99, 0.002
        ),
        "others-200": AgainstLongRuns(
            "200 orders, 20 s on two cores", cases.OTHERS_200, 20, 0.99, 0.005
        ),
        "peers": AgainstPeers("Our 2 core-seconds against each peer's 40", cases.THREE),
        "solomon": MeanDistance(
            "`vrptw`, Solomon's instances, 10 s on one core", cases.SOLOMON, 10
        ),
        "gh200": MeanDistance("`vrptw`, 200 customers, 10 s on one core", cases.HOMBERGER_200, 10),
        "gh1000": MeanGap("`vrptw`, 1,000 customers, 45 s on one core", thousands, 45),
        "gh1000-two-cores": MeanGap(
            "`vrptw`, 1,000 customers, 45 s: we have two cores, PyVRP one", thousands, 45, 2
        ),
        "scale": Scale("10,000 generated orders on two cores", [cases.GENERATED_10000]),
    }
