"""The texts that a card compiles: one for each job, so that a call compiles only what it needs."""

from typing import Literal, NamedTuple

import numpy as np

from gpu_vrp.backends import base, genetics, mutation
from gpu_vrp.kernels import source
from gpu_vrp.model import limits, tables
from gpu_vrp.model.rows import EXACT_STOPS, FIRST_MARK, RELOAD
from gpu_vrp.model.straight_lines import EARTH_DIAMETER

Job = Literal["evaluate", "split", "breed", "mutate", "merge", "rank"]
Arithmetic = Literal["float64", "mixed", "float32"]

WARP = 32
WIDE_BLOCK = 512  # threads that score one long plan
PLANS_A_BLOCK = 128  # in the steps of ranking, which give each plan a thread
UNRANKED = 1e308  # as a loss: a copy, or an infeasible plan
ANY_FLEET = -1  # in place of the spare vehicles: the cut is at the given prices
# The C types of amounts (times, distances and loads), and of prices.
_NUMBERS = {
    "float64": ("double", "double"),
    "mixed": ("double", "float"),
    "float32": ("float", "float"),
}


def _record(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


SHAPE = _record(
    orders="i4",
    kinds="i4",  # vehicle types
    widest="i4",  # the columns that a cut can take
    places="i4",  # the width of the matrices
    straight="i4",  # whether there are none, and the rest describes StraightLines
    geographic="i4",
    factor="f8",
    shift="f8",
)
JOB = _record(items="i4", workspace_bytes="i8", cycles="i8")
BREEDING = _record(
    key="u8",
    parents="i4",
    width="i4",  # of their rows
    slopes="i4",
    listed="i4",  # neighbours of an order
    reload="i4",  # whether a vehicle may make several trips
    spare="i4",
    is_kept="i4",  # or only screened
)
MUTANT_ROUND = _record(
    key="u8",
    first_number="i8",
    mutants="i4",  # of each parent
    width="i4",  # of the parents' rows
    listed="i4",
)
# A mutant's routes, each in a slot. The first are taken from its parent; the others begin empty.
ROUTES = _record(
    taken="i4",
    slots="i4",
    changed="i4",  # a bit for each slot
    names=("i4", mutation.MOST_ROUTES),  # of the parent's routes
    kinds=("i4", mutation.SLOTS),
    first=("i4", mutation.SLOTS + 1),  # where each begins among the stops
    stops=("i4", mutation.MOST_STOPS),
)

_CONSTANTS = {
    "ANY_FLEET": ANY_FLEET,
    "EARTH_DIAMETER": EARTH_DIAMETER,
    "EXACT_STOPS": EXACT_STOPS,
    "FIRST_MARK": FIRST_MARK,
    "MAX_TYPES": limits.VEHICLE_TYPES,
    "PLANS_A_BLOCK": PLANS_A_BLOCK,
    "RELOAD": RELOAD,
    "UNRANKED": UNRANKED,
    "WIDE_BLOCK": WIDE_BLOCK,
} | {
    name: getattr(module, name)
    for module, names in [
        (tables, ("ANYWHERE", "FURTHER_LOADS", "TOLERANCE", "UNLIMITED")),
        (base, ("PROHIBITIVE", "TIE_BREAK", "TYPE_PRICES")),
        (genetics, ("BEHIND", "DISPUTES", "MATING_RANGE", "MORE_ROUTES", "MUTATION", "REACH")),
        (mutation, filter(str.isupper, dir(mutation))),
    ]
    for name in names
}
_RANK_STEPS = ("mark_changes", "find_originals", "line_up", "measure_crowding")


class Program(NamedTuple):
    job: Job
    fleet: bool = False
    arithmetic: Arithmetic = "float64"

    @property
    def files(self) -> tuple[str, ...]:
        """Each builds on those before it."""
        rules = ("tables.cuh", "rules.cuh", *["fleet.cuh"] * self.fleet)
        unit = "days" if self.fleet else "routes"
        score, cut, value = f"score_{unit}.cuh", f"cut_{unit}.cuh", f"value_{unit}.cuh"
        mutants = (*rules, "sequence.cuh", value)
        split = (*rules, "queue.cuh", "paths.cuh", cut, "split.cuh")
        variation = ("fitness.cuh", "random.cuh", "variation.cuh")
        annealing = ("queue.cuh", "random.cuh", "anneal.cuh")
        own = {
            "evaluate": (*rules, score, "evaluate.cu", *["evaluate_wide.cu"] * (not self.fleet)),
            "split": (*split, "split.cu", "measure.cu"),
            "breed": (*split, score, *variation, "breed.cu", "measure.cu"),
            "mutate": (*mutants, *annealing, "mutate.cu", "measure.cu"),
            "merge": (*mutants, score, "fitness.cuh", "merge.cu"),
            "rank": ("fitness.cuh", "rank.cu"),
        }
        return "warp.cuh", "rows.cuh", *own[self.job]

    @property
    def threads(self) -> dict[str, int]:
        """Its kernels, and the size of their blocks."""
        wide = {} if self.fleet else {"evaluate_by_block": WIDE_BLOCK}
        steps = dict.fromkeys(_RANK_STEPS, PLANS_A_BLOCK)
        return {
            "evaluate": {"evaluate_by_warp": WARP, "check_rows": WARP} | wide,
            "split": {"split": WARP, "measure": WARP},
            "breed": {"breed": WARP, "measure": WARP},
            "mutate": {"mutate": WARP, "measure": WARP},
            "merge": {"read_parents": WARP, "merge_gains": WARP},
            "rank": steps | {"rank_points": WARP, "take_plans": WARP},
        }[self.job]

    @property
    def structs(self) -> dict[str, np.dtype]:
        """The records, by their names in the kernels. A vehicle type stands for the rules."""
        plain, fleet = (tables.NODE, tables.RULES), (tables.FLEET_NODE, tables.VEHICLE_TYPE)
        node, rules = fleet if self.fleet else plain
        records = {"Node": node, "Rules": rules, "Shape": SHAPE, "Routes": ROUTES}
        records |= {"Job": JOB, "Breeding": BREEDING, "MutantRound": MUTANT_ROUND}
        if self.arithmetic == "float32":
            return {name: in_float32(record) for name, record in records.items()}
        return records

    @property
    def source(self) -> str:
        return source(self.files, self.structs, _CONSTANTS | {"FLEET": self.fleet})

    @property
    def options(self) -> tuple[str, ...]:
        amount, real = _NUMBERS[self.arithmetic]
        return "--std=c++17", f"-DAMOUNT={amount}", f"-DREAL={real}"


def in_float32(record: np.dtype) -> np.dtype:
    fields = [(name, record[name].base, record[name].shape) for name in record.names or ()]
    return np.dtype(
        [(name, "f4" if kind == "f8" else kind, shape) for name, kind, shape in fields], align=True
    )
