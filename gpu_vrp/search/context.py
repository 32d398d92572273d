"""What all parts of one run share."""

from dataclasses import dataclass

from gpu_vrp.backends.base import Backend
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.crew import Crew
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.settings import SearchSettings
from gpu_vrp.tables import Tables


@dataclass(frozen=True)
class Context:
    settings: SearchSettings
    screen: Backend  # splits and scores offspring, perhaps in float32
    judge: Backend  # scores whatever is kept, in float64
    neighbours: Neighbours
    clock: Clock
    crew: Crew

    @property
    def tables(self) -> Tables:
        return self.judge.tables

    @property
    def orders(self) -> int:
        return self.judge.orders

    @property
    def fleet(self) -> int:
        return int(self.tables.rules["fleet"])
