"""What is wrong with a row that a user brought."""

import numpy as np

from gpu_vrp.model.arrays import Bools, Ints
from gpu_vrp.model.rows import RELOAD, served_orders, type_mark
from gpu_vrp.problem import Problem

_FORM = "A row lists one plan's orders by number, with a 0 between routes."
_FLEET_FORM = (
    "A row lists one plan's orders by number, with a 0 between vehicles and a -1 between a "
    "vehicle's trips. A vehicle may begin with -2 for the first type, -3 for the second, and so on."
)


def form_of(problem: Problem) -> str:
    return _FLEET_FORM if problem.has_fleet else _FORM


def faulty_fleet_rows(problem: Problem, rows: Ints) -> Bools:
    unknown = _unknown(problem, rows)
    rows = np.where(unknown, 0, rows).astype(np.int32)
    served = served_orders(rows, problem.orders)
    repeats = (rows > 0).sum(axis=1) != served.sum(axis=1)
    omits = (~served & _required(problem)).any(axis=1)
    return (unknown | _misplaced(rows)).any(axis=1) | repeats | omits


def fault_of(problem: Problem, row: Ints) -> str:
    """The rest of a sentence that begins with "Row 3"."""
    for column in np.flatnonzero(_unknown(problem, row)):
        known = f"the orders are 1 to {problem.orders}"
        if row[column] < 0 and problem.has_fleet:
            known = f"the last vehicle type's mark is {type_mark(len(problem.types) - 1)}"
        return f"holds {row[column]} in column {column}, but {known}"
    row = row.astype(np.intp)
    for column in np.flatnonzero(_misplaced(row[np.newaxis])):
        place = "between two orders" if row[column] == RELOAD else "before a vehicle's first order"
        return f"holds {row[column]} in column {column}, but that belongs {place}"
    visits = np.bincount(row[row > 0], minlength=problem.orders + 1)[1:]
    faults = [
        f"{verb} {_orders(np.flatnonzero(found) + 1)}"
        for verb, found in (("repeats", visits > 1), ("omits", (visits == 0) & _required(problem)))
        if found.any()
    ]
    return " and ".join(faults)


def _required(problem: Problem) -> Bools:
    return np.isinf(problem.skip_cost[1 : problem.orders + 1])


def _unknown(problem: Problem, entries: Ints) -> Bools:
    lowest = type_mark(len(problem.types) - 1) if problem.has_fleet else 0
    return (entries < lowest) | (entries > problem.orders)


def _misplaced(rows: Ints) -> Bools:
    padded = np.pad(rows, ((0, 0), (1, 1)))
    before, after = padded[:, :-2], padded[:, 2:]
    follows_well = np.where(rows == RELOAD, before > 0, before == 0)
    return (rows < 0) & ~(follows_well & (after > 0))


def _orders(numbers: Ints) -> str:
    more = f" (and {len(numbers) - 1} more)" if len(numbers) > 1 else ""
    return f"order {numbers[0]}{more}"
