"""The problems that the suites run on."""

import json
import re
from pathlib import Path

from benchmarks.jobs import Case, FleetDay, FleetSet
from gpu_vrp.experiments.indicators import as_front
from gpu_vrp.model.arrays import Floats
from gpu_vrp.reading.benchmarks.named import benchmarks

_FRONTS = json.loads(Path(__file__).with_name("fronts.json").read_bytes())["cases"]

FLEET_SETS = {
    fleet_set.name: fleet_set
    for fleet_set in (
        FleetSet("mixed-fleet", "exact", 100),
        FleetSet("depots", "exact", 0.001),
        FleetSet("trips", "dimacs", 0.1),
        FleetSet("skills", "exact", 0.001),
        FleetSet("optional", "dimacs", 0.1),
    )
}


def perishable(source: str, **changes: float) -> Case:
    """With the paper's fleet, unless that is changed."""
    name = " ".join([source, *(f"{key}={value:g}" for key, value in changes.items())])
    return Case(name, source, model=tuple(({"vehicles": 50, "capacity": 300} | changes).items()))


def best_known_front(case: Case) -> Floats:
    return as_front(_FRONTS[case.name]["front"])


def best_known_cost(case: Case) -> float:
    """The cost stated in the solution file that stands beside the instance."""
    solution = Path(str(case.source)).with_suffix(".sol").read_text()
    stated = float(re.findall(r"^Cost:?\s+(\S+)", solution, re.MULTILINE | re.IGNORECASE)[-1])
    return stated * (case.fleet_set.cost_factor if case.fleet_set else 1)


def public_set(instances: Path | None, name: str) -> list[Case]:
    """The instances in that subfolder that have a solution beside them."""
    files = sorted((instances / name).glob("*.vrp")) if instances else []
    solved = [file for file in files if file.with_suffix(".sol").is_file()]
    return [Case(file.stem, file, "vrptw", fleet_set=FLEET_SETS.get(name)) for file in solved]


PAPER = [perishable(name) for name in _FRONTS]
THREE = [perishable(f"{name}_100") for name in ("RC101", "R201", "C101")]
RC101 = THREE[0]
OTHERS = [
    *map(perishable, ("R105", "C104", "RC204")),
    perishable("RC101", vehicles=10),
    perishable("R101", fixed_cost=300),
    perishable("C101", unit_value=5),
    perishable("RC105", late_exponent=2.5),
    perishable("R201", capacity=60),
]
# The fewest vans with which any run has found a plan. It is not proven that fewer admit none.
FEWEST_VANS = {"RC101": 8, "RC102": 7, "RC105": 8, "R101": 9, "R105": 7}
TIGHT = [perishable(name, vehicles=vans) for name, vans in FEWEST_VANS.items()]
TIGHT.append(perishable("RC102", vehicles=10))
TIGHT_FRONTS = json.loads(Path(__file__).with_name("tight_fronts.json").read_bytes())["cases"]
OTHERS_200 = [perishable(name, vehicles=100) for name in ("R1_2_1", "RC2_2_3")]
SOLOMON = [Case(name, name, "vrptw") for name in sorted(benchmarks()) if "_" not in name]
HOMBERGER_200 = [
    Case(f"{kind}_2_{number}", f"{kind}_2_{number}", "vrptw")
    for kind in ("C1", "C2", "R1", "R2", "RC1", "RC2")
    for number in (1, 4, 8)
]
FLEET_DAYS = [Case(f"day-{seed}", FleetDay(seed)) for seed in range(1, 5)]
GENERATED_1000 = Case("generated_1000", 1000)
GENERATED_10000 = Case("generated_10000", 10_000)
