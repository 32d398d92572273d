"""What a search reports: its progress on the way, and the front at its end."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from gpu_vrp.model.arrays import Floats
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.proof import Bound, Proof, gap_of, goods_of
from gpu_vrp.settings import SearchSettings
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.machine import hardware, versions
from gpu_vrp.writing.outline import outline_of
from gpu_vrp.writing.own_plans.given_plans import remember_orders

Ending = Literal["generations", "time limit", "interrupted", "backend failure", "unfinished"]


class Progress(NamedTuple):
    """The state of a run. The clock stands at 0 until the phase is "searching"."""

    phase: Literal["compiling", "searching"]  # "compiling" comes only when the cache is cold
    generation: int
    seconds: float
    done: float  # from 0 to 1
    evaluations: int
    front: Floats  # (plans, 2): cost and freshness, by rising cost; empty until one is feasible


@dataclass(frozen=True)
class Run:
    backend: str
    backend_reason: str
    seed: int
    threads: int
    generations: int  # completed
    seconds: float
    evaluations: int  # offspring bred and VNS shakes tried
    ending: Ending
    settings: SearchSettings
    phases: dict[str, float]  # the core-seconds of each part of the method
    failure: str | None = None  # what the backend said, if it ended the run


@dataclass(frozen=True)
class Result:
    """A problem's front, and how it was found."""

    problem: Problem
    run: Run
    plans: tuple[Plan, ...] = field(repr=False)  # feasible and non-dominated, by rising cost
    least_violating: Plan | None = None  # only where no feasible plan was found
    bounds: tuple[Bound, ...] = field(default=(), repr=False)  # from `certify`, by rising weight
    proof: Proof | None = None  # None unless it was certified

    def __post_init__(self) -> None:
        remember_orders(filter(None, (*self.plans, self.least_violating)), self.problem)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def gap(self, bound: Bound) -> float:
        """The share by which the front may miss the optimum at this bound's weight."""
        demands = self.problem.demand[1 : self.problem.orders + 1]
        return gap_of(bound, self.plans, goods_of(demands.tolist()))


def document_of(result: Result) -> Document:
    run = vars(result.run) | {
        "settings": result.run.settings.model_dump(),
        "versions": versions(),
        "hardware": hardware(),
    }
    found = result.plans, result.least_violating, result.bounds, result.proof
    return Document(run, outline_of(result.problem), *found)
