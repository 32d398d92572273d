"""What is measured, and what a measurement holds."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from benchmarks.fleet_days import day
from gpu_vrp.experiments.anytime import Moment, Point
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config import Preset
from gpu_vrp.reading.generator import generate
from gpu_vrp.reading.loading import load

US = "gpu-vrp"

Routes = list[list[int]]  # with a fleet, each vehicle's day as a row has it


class FleetDay(NamedTuple):
    seed: int


class FleetSet(NamedTuple):
    """A public set of instances with fleets, and the conventions of its solutions."""

    name: str
    rounding: str  # as `pyvrp.read` calls it
    cost_factor: float  # our cost over the stated one


class Case(NamedTuple):
    name: str
    source: str | Path | int | FleetDay  # a name or a file; a number is of orders to generate
    preset: Preset = "perishable"
    model: tuple[tuple[str, float], ...] = ()
    fleet_set: FleetSet | None = None

    def load(self) -> Problem:
        if isinstance(self.source, FleetDay):
            return day(self.source.seed)
        keys: dict = {"preset": self.preset, **dict(self.model)}
        if isinstance(self.source, int):
            return generate(self.source, layout="mixed", **keys)
        return load(self.source, **keys)


class Job(NamedTuple):
    case: Case
    solver: str
    seconds: float  # its time limit; where it has none, an estimate
    threads: int
    seed: int = 1

    @property
    def file_name(self) -> str:
        words = f"{self.case.name} {self.solver} {self.seconds:g}s x{self.threads} seed{self.seed}"
        if self.case.fleet_set:  # the sets share names of instances
            words = f"{self.case.fleet_set.name} {words}"
        rules = hashlib.sha256(repr((self.case.preset, self.case.model)).encode()).hexdigest()
        return f"{words.replace(' ', '-')}-{rules[:6]}.json"


class Attempt(NamedTuple):
    """What a solver hands back. None of its own scores are used."""

    plans: list[tuple[float, Routes]]  # each with the time at which it was found
    seconds: float
    curve: list[Moment] | None = None  # where the plans' times do not tell it
    figures: dict[str, float] | None = None


class Measurement(BaseModel):
    version: str
    seconds: float
    front: list[Point]  # re-scored, feasible and non-dominated, by rising cost
    cheapest_plan: Routes
    offered: int  # plans
    rejected: int  # of those, how many break a limit of our model
    curve: list[Moment]
    figures: dict[str, float]

    @property
    def cheapest(self) -> float:
        return self.front[0][0] if self.front else float("inf")
