"""What all parts of one run share."""

from dataclasses import dataclass

from gpu_vrp.backends.base import Backend
from gpu_vrp.model.arrays import Bools
from gpu_vrp.model.tables import Tables, as_fleet
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.thread_pool import ThreadPool
from gpu_vrp.settings import SearchSettings


@dataclass(frozen=True)
class Context:
    settings: SearchSettings
    backend: Backend  # does the batch jobs, perhaps on a card or in float32
    exact: Backend  # scores all other plans, on the CPU and in float64
    neighbours: Neighbours
    clock: Clock
    thread_pool: ThreadPool

    @property
    def tables(self) -> Tables:
        return self.exact.tables

    @property
    def orders(self) -> int:
        return self.exact.orders

    @property
    def fleet(self) -> int:
        return int(self.tables.rules["fleet"])

    @property
    def optional(self) -> Bools:
        """Whether each order may be left out: (orders,)."""
        return as_fleet(self.tables).nodes["optional"][1:] > 0
