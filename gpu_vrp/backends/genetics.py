"""A generation's batch jobs, which work on the population where the backend keeps it.

Each child draws random numbers of its own, counted off from the job's `key` and the child's number.
So a result depends on the seed, and on neither threads nor chunks.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.population import Population
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.settings import SearchSettings

Held = TypeVar("Held")  # scored plans in the backend's memory

MATING_RANGE = 0.15  # how far apart along the front two parents typically lie, as a share of it
MORE_ROUTES = 0.9  # the chance that a child inherits yet another of its mother's routes
DISPUTES = 16  # draws for an order whose route differs between the parents
MUTATION = 0.3
REACH = 16  # the neighbours beside which a mutation may put an order
BEHIND = 0.8  # the chance that it goes behind the neighbour
SPARE = 0.15  # of the fleet, which split need not press into use: VNS does
SCREENED_FROM = 4  # times the population; of a smaller batch, every child is kept
FEWEST_CROSSED = 64


def mutants_among(batch: int, settings: SearchSettings) -> int:
    """Crossover gains little from a batch wider than the population, so the rest are mutants."""
    crossed = max(settings.population, FEWEST_CROSSED)
    return 0 if settings.algorithm == "st-nsga2" else max(batch - crossed, 0)


class Slopes(NamedTuple):
    """Rising weights, and the cost of the front's best plan at each."""

    weights: Floats
    costs: Floats


class Setup(NamedTuple):
    """What stays the same for a whole run."""

    population: int
    before: Ints  # (nodes, some): each order's good predecessors, best first
    related: Ints  # the same, good on either side
    exact: Backend  # on the CPU, in float64
    alarm: Bools  # (1,): once it is set, a job may leave out the children that it has not begun
    map: Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]  # on the run's threads


class Genetics(ABC, Generic[Held]):
    """One run's jobs. Calls come one at a time, though not always from the same thread."""

    def __init__(self, backend: Backend, setup: Setup):
        self.backend, self.setup = backend, setup
        self.spare = int(SPARE * backend.tables.rules["fleet"])

    @abstractmethod
    def hold(self, plans: Population) -> Held:
        """Hand plans to the backend. There may be none."""

    @abstractmethod
    def fetch(self, plans: Held) -> Population:
        """Take plans back."""

    @abstractmethod
    def offspring(self, parents: Held, count: int, slopes: Slopes, key: int) -> Held:
        """Mate parents, which come best first; cross, mutate, split, and score in float64.

        A batch of more than SCREENED_FROM populations is first screened in the backend's
        precision, and only its fittest `setup.population` are bred again and kept.
        """

    @abstractmethod
    def mutants(self, parents: Population, weights: Floats, count: int, key: int) -> Held:
        """Improve each feasible parent at its weight, as mutation.py says, and score it.

        In each round, each parent has `count` mutants. They are numbered through the parents
        of the first round, then through those of the next.
        """

    @abstractmethod
    def survivors(self, groups: Sequence[Held], count: int) -> Held:
        """The fittest by Eq. 23, best first. Feasible plans come before others, and copies last."""
