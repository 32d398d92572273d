"""A day's part of a row: its type's mark, and its orders with a RELOAD between trips."""

from gpu_vrp.compiled.jit import inlined, wide
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import FIRST_MARK, RELOAD
from gpu_vrp.search.vns.fleets.vehicle_choice import is_free
from gpu_vrp.search.vns.state import Solution, depot_of, link


@inlined
def write_day(plan: Solution, route: int, row: Ints, column: int) -> int:
    """Returns the column behind it."""
    row[column], column = FIRST_MARK - plan.routes[route].kind, column + 1
    stop = plan.stops[plan.stops[depot_of(plan, route)].next]
    while stop.node:
        row[column] = RELOAD
        column += stop.reloads
        row[column], column = stop.node, column + 1
        stop = plan.stops[stop.next]
    return column


@inlined
def read_day(plan: Solution, route: int, row: Ints, column: int) -> int:
    """Returns the column behind it. A day whose type is used up gets any that is not."""
    kind, depot = wide(0), depot_of(plan, route)
    last = depot
    while column < len(row) and row[column]:
        if row[column] > 0:
            link(plan, last, row[column])
            reloads = last != depot and row[column - 1] == RELOAD
            plan.stops[row[column]].reloads = reloads and plan.status.reloads
            last = row[column]
        elif row[column] != RELOAD:
            kind = FIRST_MARK - row[column]
        column += 1
    link(plan, last, depot)
    for _ in range(len(plan.kinds)):
        if not is_free(plan, kind):
            kind = (kind + 1) % len(plan.kinds)
    plan.routes[route].kind = kind
    return column
