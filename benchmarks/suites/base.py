"""A suite names the jobs of each of its cases, and makes a table of their measurements."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.jobs import Case, Job, Measurement
from gpu_vrp.experiments.indicators import hypervolume_ratio
from gpu_vrp.model.arrays import Floats

Runs = dict[str, list[Measurement]]  # of one case: each contender's, by seed
Results = dict[Case, Runs]


@dataclass
class Suite(ABC):
    title: str
    cases: list[Case]

    @abstractmethod
    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        """Each contender's job. One that ignores `seed` runs just once."""

    @abstractmethod
    def table(self, results: Results) -> str: ...

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]] | None:
        """What the anytime plot shows of a front, if the suite has such a plot."""
        return None


def by_hypervolume(reference: Floats) -> tuple[str, Callable[[Floats], float]]:
    return "hypervolume ratio", lambda front: hypervolume_ratio(front, reference) or 0.0


def ratios(runs: list[Measurement], reference: Floats) -> list[float]:
    return [hypervolume_ratio(run.front, reference) or 0.0 for run in runs]


def gaps(runs: list[Measurement], cost: float) -> list[float]:
    return [run.cheapest / cost - 1 for run in runs]
