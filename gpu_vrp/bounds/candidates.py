"""The columns of set partitioning: vehicles' days, and optional orders that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.population import EMPTY, score_alone
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.rows import RELOAD, encode, marked, stack, trips_of
from gpu_vrp.model.tables import Tables


@dataclass(frozen=True)
class Candidates:
    tours: Ints  # (candidates, width): entries of a giant tour, padded with 0
    kinds: Ints  # vehicle types; one past the last for an order that is left out
    cost: Floats
    loss: Floats
    relaxed: Bools  # a day of the relaxation, which no plan may hold. Its cost is its whole value.

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: Ints | Bools | slice) -> "Candidates":
        return Candidates(*(field[which] for field in vars(self).values()))

    def __add__(self, other: "Candidates") -> "Candidates":
        _, *pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Candidates(stack([self.tours, other.tours]), *map(np.concatenate, pairs))

    def values(self, weight: float) -> Floats:
        return self.cost + weight * self.loss

    def stops(self, index: int) -> list[int]:
        return [abs(entry) for entry in self.tours[index].tolist() if entry]

    def distinct(self, weight: float) -> "Candidates":
        """Of those that differ only in the sequence of their stops, the best."""
        by_value = np.argsort(self.values(weight), kind="stable")
        keys = np.column_stack([np.sort(np.abs(self.tours)), self.kinds]).astype(np.int16)[by_value]
        firsts = np.unique(keys.view(f"V{keys.strides[0]}"), return_index=True)[1]
        return self[by_value[np.sort(firsts)]]

    def as_plan(self, tables: Tables) -> list[list[int]]:
        """As `schedule` takes it. The tables are a fleet's."""
        days = zip(self.kinds.tolist(), self.tours, strict=True)
        return [marked(k, tour[tour != 0].tolist()) for k, tour in days if k < len(tables.types)]


def candidates_of(
    tours: Ints, kinds: Ints | int, cost: Floats, loss: Floats, relaxed: bool = False
) -> Candidates:
    return Candidates(
        tours, np.full(len(tours), kinds, int), cost, loss, np.full(len(tours), relaxed)
    )


NO_CANDIDATES = candidates_of(EMPTY.rows, 0, np.zeros(0), np.zeros(0))


def left_out(tables: Tables) -> Candidates:
    orders = np.flatnonzero(tables.nodes["optional"]).astype(np.int32)
    nodes = tables.nodes[orders]
    return candidates_of(orders[:, None], len(tables.types), nodes["skip_cost"], nodes["share"])


def scored_days(backend: Backend, days: Sequence[Sequence[int]]) -> Candidates:
    """The days are given as a row has them."""
    scored = score_alone(backend, stack([*(encode([day]) for day in days), EMPTY.rows]))
    entries = np.where(np.roll(scored.rows, 1, axis=1) == RELOAD, -1, 1) * scored.rows.clip(0)
    tours = np.take_along_axis(entries, np.argsort(entries == 0, axis=1, kind="stable"), axis=1)
    kinds = np.array([trips_of(day)[0] for day in days], int)
    return candidates_of(tours.astype(np.int32), kinds, scored.cost, scored.loss)
