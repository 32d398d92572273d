"""A run's anytime curve: what it had found, and when."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike

from gpu_vrp.experiments.indicators import as_front, union
from gpu_vrp.model.arrays import Floats
from gpu_vrp.result import Progress

SPACING = 1.08  # between the times of two moments, so that a long run's curve stays small

Point = tuple[float, float]  # cost, freshness


class Moment(NamedTuple):
    seconds: float
    generation: int
    found: list[Point]  # what the front has gained since the moment before


class Recorder:
    """Pass it as `on_progress`, and `add` the final front."""

    def __init__(self) -> None:
        self.curve: list[Moment] = []
        self.compiled = False
        self._front: set[Point] = set()

    def __call__(self, progress: Progress) -> None:
        if progress.phase == "compiling":
            self.compiled = True
        else:
            self.sample(progress.seconds, progress.generation, progress.front)

    def sample(self, seconds: float, generation: int, front: ArrayLike) -> None:
        if not self.curve or seconds >= SPACING * self.curve[-1].seconds:
            self.add(seconds, generation, front)

    def add(self, seconds: float, generation: int, front: ArrayLike) -> None:
        points = {(cost, freshness) for cost, freshness in as_front(front).tolist()}
        if found := sorted(points - self._front):
            self.curve.append(Moment(seconds, generation, found))
            self._front = points


def replay(curve: Sequence[Moment]) -> Iterator[tuple[Moment, Floats]]:
    """Each moment, with the front of all that was found until then."""
    front = as_front([])
    for moment in curve:
        front = union([front, moment.found])
        yield moment, front
