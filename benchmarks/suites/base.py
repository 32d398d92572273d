"""The two kinds of suite: one of jobs whose measurements are kept, and one timed in one go."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from benchmarks.jobs import Case, Job, Measurement
from gpu_vrp.experiments.indicators import hypervolume_ratio
from gpu_vrp.model.arrays import Floats

Runs = dict[str, list[Measurement]]  # of one case: each contender's, by seed
Results = dict[Case, Runs]
Value = TypeVar("Value")


@dataclass
class Suite(ABC):
    """Names the jobs of each of its cases, and makes a table of their measurements."""

    title: str
    cases: list[Case]
    seeds: ClassVar[int] = 1  # unless --seeds is given

    @abstractmethod
    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        """Each contender's job. One that ignores `seed` runs just once."""

    @abstractmethod
    def table(self, results: Results) -> str: ...

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]] | None:
        """What the anytime plot shows of a front, if the suite has such a plot."""
        return None


@dataclass
class Timing(ABC):
    """Is measured anew each time, since times from different days do not compare."""

    title: str
    seeds: int  # unless --seeds is given
    seconds_a_seed: float  # an estimate

    @abstractmethod
    def measure(self, seeds: int) -> str:
        """The table."""


def take_turns(rivals: Mapping[str, Callable[[int], Value]], seeds: int) -> dict[str, list[Value]]:
    """Each rival's value for each seed. The order alternates, so that drift favours none."""
    values: dict[str, list[Value]] = {name: [] for name in rivals}
    for seed in range(1, seeds + 1):
        for name in rivals if seed % 2 else reversed(list(rivals)):
            values[name].append(rivals[name](seed))
    return values


def by_hypervolume(reference: Floats) -> tuple[str, Callable[[Floats], float]]:
    return "hypervolume ratio", lambda front: hypervolume_ratio(front, reference) or 0.0


def ratios(runs: list[Measurement], reference: Floats) -> list[float]:
    return [hypervolume_ratio(run.front, reference) or 0.0 for run in runs]


def gaps(runs: list[Measurement], cost: float) -> list[float]:
    return [run.cheapest / cost - 1 for run in runs]
