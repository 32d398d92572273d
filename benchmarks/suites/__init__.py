"""The suites by name, with their budgets and targets."""

from pathlib import Path

from benchmarks import cases
from benchmarks.installs import Install
from benchmarks.suites import batch, card, evaluator, large, release
from benchmarks.suites.base import Suite, Timing
from benchmarks.suites.classic import GapAlone, MeanDistance, MeanGap
from benchmarks.suites.fronts import (
    AgainstAllSeeds,
    AgainstBestKnown,
    AgainstLongRuns,
    AgainstPeers,
    TightFleets,
)
from benchmarks.suites.limits import MainJob, Scale, TimeLimit
from benchmarks.suites.proofs import Proofs
from benchmarks.suites.replanning import Replanning
from benchmarks.suites.start_up import StartUp


def all_suites(instances: Path | None, other: Install | None) -> dict[str, Suite | Timing]:
    """`release` stands for all the names that start with `release.`, and so on."""
    return _built_in() | _public_sets(instances) | _timings() | _beside(other)


def _built_in() -> dict[str, Suite]:
    return {
        "rc101": MainJob("`gpu-vrp run configs/rc101.yaml` on two cores", [cases.RC101]),
        "time-limit": TimeLimit(
            "How well the time limit is kept", [cases.RC101, cases.GENERATED_1000]
        ),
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
        "tight": TightFleets("The fewest vans, 10 s on two cores", cases.TIGHT, 10, 0.97),
        "fleet-days": AgainstAllSeeds(
            "60 orders with every rule of fleets, 10 s on two cores", cases.FLEET_DAYS, 10, 0.98
        ),
        "peers": AgainstPeers("Our 2 core-seconds against each peer's 40", cases.THREE),
        "solomon": MeanDistance(
            "`vrptw`, Solomon's instances, 10 s on one core", cases.SOLOMON, 10
        ),
        "gh200": MeanDistance("`vrptw`, 200 customers, 10 s on one core", cases.HOMBERGER_200, 10),
        "proofs.paper": Proofs(
            "The paper's 12 cases, `--certify 60` on two cores", cases.PAPER, 0.01
        ),
        "proofs.others": Proofs("Other instances and settings, the same", cases.OTHERS),
        "proofs.200": Proofs("200 orders, the same", cases.OTHERS_200),
        "proofs.fleets": Proofs("Days with every rule of fleets, the same", cases.FLEET_DAYS),
        "scale": Scale("10,000 generated orders on two cores", [cases.GENERATED_10000]),
    }


def _public_sets(instances: Path | None) -> dict[str, Suite]:
    """Each is named after its subfolder of --instances."""
    gh1000, cvrp, belgium = (cases.public_set(instances, n) for n in ("gh1000", "cvrp", "belgium"))
    fleets: dict[str, Suite] = {
        name: MeanGap("`vrptw`, 30 s on one core", cases.public_set(instances, name), 30)
        for name in cases.FLEET_SETS
    }
    return fleets | {
        "cvrp": MeanGap("`vrptw`, X instances, 30 s on one core", cvrp, 30, largest_ratio=0.7),
        "belgium": GapAlone("`vrptw`, 120 s on two cores", belgium, 120, 140, 0.02),
        "gh1000": MeanGap("`vrptw`, 1,000 customers, 45 s on one core", gh1000, 45),
        "gh1000-two-cores": MeanGap(
            "`vrptw`, 1,000 customers, 45 s: we have two cores, PyVRP one", gh1000, 45, 2
        ),
    }


def _timings() -> dict[str, Timing]:
    return {
        "start-up": StartUp("`gpu-vrp run RC101 --generations 1`", 3, 30),
        "evaluator.evaluate": evaluator.Evaluate("Scoring RC101's offspring", 31, 0.2),
        "evaluator.split": evaluator.Split("Splitting RC101's offspring on one core", 11, 0.6),
        "evaluator.scaling": evaluator.Scaling("The time a stop, as the batch grows", 5, 3),
        "batch.throughput": batch.Throughput("`st-nsga2` on RC101, 100,000 wide, one core", 3, 12),
        "batch.worth": batch.Worth("A batch of 8,192 against one of 8, on 1,000 orders", 1, 240),
        "card": card.HostLoad(
            "A generation of RC101 under `cuda`, kernels and VNS left out", 3, 20
        ),
        "replanning": Replanning("200 orders re-planned in 2 s", 3, 40),
        "large.orders": large.ManyOrders("100,000 orders from a CSV, 120 s on two cores", 1, 190),
        "large.routes": large.LongRoutes("10,000 orders on long routes, on two cores", 1, 70),
    }


def _beside(other: Install | None) -> dict[str, Timing]:
    return {
        "release.1s": release.Fronts("Fronts after 1 s", 3, 14, other, cases.THREE, 1),
        "release.10s": release.Fronts("Fronts after 10 s", 2, 68, other, cases.THREE, 10),
        "release.evaluate": release.Evaluate("`gpu_vrp.evaluate` on one core", 3, 6, other),
        "release.rc101": release.MainJob("`gpu-vrp run configs/rc101.yaml`", 3, 18, other),
        "release.first-run": release.FirstRun("One generation, compiled anew", 2, 50, other),
        "release.later-run": release.LaterRun("One generation, compiled before", 3, 10, other),
    }
