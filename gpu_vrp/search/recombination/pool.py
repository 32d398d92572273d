"""The pool of feasible routes from which recombination assembles plans."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints, Records
from gpu_vrp.search.vns.findings import COLUMN

MOST_STOPS = 600_000


class Routes(NamedTuple):
    stops: Ints  # of all routes, end to end, as in a giant tour
    sizes: Ints
    cost: Floats
    loss: Floats
    kinds: Ints  # their vehicle types


class Pool:
    """Holds each route once. When it is full, those that came in longest ago leave."""

    def __init__(self) -> None:
        self._columns: list[Records] = [np.zeros(0, COLUMN)]
        self._stops: list[Ints] = [np.zeros(0, np.int32)]
        self._size = 0

    def add(self, columns: Records, stops: Ints) -> None:
        self._columns.append(columns)
        self._stops.append(stops)
        self._size += len(stops)
        if self._size > 2 * MOST_STOPS:
            self._compact()

    def routes(self) -> Routes:
        self._compact()
        columns = self._columns[0]
        return Routes(self._stops[0], *(columns[key] for key in ("size", "cost", "loss", "kind")))

    def _compact(self) -> None:
        columns = np.concatenate(self._columns, dtype=COLUMN)
        newest = np.zeros(len(columns), bool)
        newest[len(columns) - 1 - np.unique(columns["key"][::-1], return_index=True)[1]] = True
        kept = newest & (np.cumsum((columns["size"] * newest)[::-1])[::-1] <= MOST_STOPS)
        self._stops = [np.concatenate(self._stops)[np.repeat(kept, columns["size"])]]
        self._columns, self._size = [columns[kept]], len(self._stops[0])
