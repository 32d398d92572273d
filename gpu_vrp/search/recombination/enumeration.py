"""The exact front of a tiny problem, even where no weight leads to a plan.

Every day of a vehicle is scored. Plans then grow by one vehicle at a time, and of those that
serve the same orders only the non-dominated are kept.
"""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.population import EMPTY, Population, score, score_alone
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import RELOAD, served_orders, trim, type_mark
from gpu_vrp.model.tables import as_fleet

LARGEST = 6  # orders: 1,956 routes, or 37,986 days of a type with any number of trips


class Pieces(NamedTuple):
    """Days, or plans that serve some of the orders."""

    served: Ints  # a bit for each order
    objectives: Floats
    rows: Ints


def exact_front(backend: Backend) -> Population:
    """With some plans that it dominates."""
    tables = as_fleet(backend.tables)
    plans = Pieces(np.zeros(1, int), np.zeros((1, 2)), np.zeros((1, 1), np.int32))
    for kind in np.flatnonzero(tables.types["fleet"]).tolist():
        vehicle = tables.types[kind]
        days = _best_days(backend, kind, vehicle["max_trips"])
        for _ in range(vehicle["fleet"]):
            plans = _with_one_more(plans, days)
    required = _bits(tables.nodes["optional"][None, 1:] == 0)
    rows = plans.rows[plans.served & required == required]
    return score(backend, rows) if len(rows) else EMPTY


def _best_days(backend: Backend, kind: int, max_trips: int) -> Pieces:
    """A type's feasible days, after one that stays at home."""
    orders, blocks = backend.orders, []
    mark = 0 if backend.tables.types is None else type_mark(kind)
    for stops in range(1, orders + 1):
        sequences = np.array(list(permutations(range(1, orders + 1), stops)))
        for gaps in product((0, RELOAD), repeat=stops - 1):
            if gaps.count(RELOAD) < max_trips:
                block = np.zeros((len(sequences), 2 * orders + 1), np.int32)
                columns = np.cumsum([mark != 0, *(1 + (gap == RELOAD) for gap in gaps)])
                block[:, : columns[-1]], block[:, 0] = RELOAD, mark
                block[:, columns] = sequences
                blocks.append(block)
    days = score_alone(backend, np.vstack(blocks))
    days = days[days.violation == 0]
    at_home = ((1, 0), (0, 0))
    rows, objectives = np.pad(days.rows, at_home), np.pad(days.objectives, at_home)
    served = _bits(served_orders(rows, orders))
    kept = _non_dominated(served, objectives)
    return Pieces(served[kept], objectives[kept], rows[kept])


def _with_one_more(plans: Pieces, days: Pieces) -> Pieces:
    plan, day = np.nonzero(plans.served[:, None] & days.served == 0)
    served = plans.served[plan] | days.served[day]
    objectives = plans.objectives[plan] + days.objectives[day]
    kept = _non_dominated(served, objectives)
    rows = np.hstack([days.rows[day[kept]], plans.rows[plan[kept]]])
    is_padding = (rows == 0) & (np.pad(rows, ((0, 0), (1, 0)))[:, :-1] == 0)
    rows = np.take_along_axis(rows, np.argsort(is_padding, axis=1, kind="stable"), axis=1)
    return Pieces(served[kept], objectives[kept], trim(rows))


def _bits(flags: np.ndarray) -> Ints:
    return flags @ (1 << np.arange(flags.shape[1]))


def _non_dominated(served: Ints, objectives: Floats) -> Ints:
    """Among those that serve the same orders."""
    cost, loss = objectives.T
    order = np.lexsort((loss, cost, served))
    # Each set of orders ranks below all before it, so that one running minimum does for all.
    rank = (np.unique(loss, return_inverse=True)[1] - served * len(loss))[order]
    return order[np.append(True, rank[1:] < np.minimum.accumulate(rank)[:-1])]
