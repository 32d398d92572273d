"""Entry points into VNS's compiled parts, which only compiled code can call."""

import math

import numpy as np

from gpu_vrp.compiled.jit import kernel
from gpu_vrp.model.rows import decode
from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.vns.editing import read_row, write_row
from gpu_vrp.search.vns.moves import propose
from gpu_vrp.search.vns.places import added_value, least_added
from gpu_vrp.search.vns.rewrite import apply, change
from gpu_vrp.search.vns.state import PRICES, new_workspace
from tests import twin

PENALTY = 40.0  # for time and load alike, so that the twin's one violation prices both


def workspace(problem, row, weight):
    tables, prices = tables_of(problem), np.zeros(1, PRICES)[0]
    prices["weight"], prices["excess"], prices["overload"] = weight, PENALTY, PENALTY
    work = new_workspace(tables, find_neighbours(tables), prices)
    _read(work, row)
    return work


def routes_of(work):
    row = np.zeros(len(work.plan.stops), np.int32)
    _write(work, row)
    return decode(row)


def rescore(problem, routes, weight):
    score = twin.score(problem, routes)
    return score.cost + weight * score.loss + PENALTY * score.violation


@kernel
def _read(work, row):
    read_row(work.plan, row, work.scratch.removed)


@kernel
def _write(work, row):
    write_row(work.plan, row)


@kernel
def make_move(work, head, order, come, go):
    """The move's bound and its predicted change; both NaN where there is no such move."""
    plan, middles = work.plan, work.scratch.middles
    move = propose(plan.stops, head, order, come, go, middles)
    if not move.routes:
        return math.nan, math.nan
    bound, predicted = change(plan, move, middles, -math.inf), change(plan, move, middles, math.inf)
    apply(plan, move, middles)
    return bound, predicted


@kernel
def price_place(work, head, order):
    return least_added(work.plan, head, order), added_value(work.plan, head, order, math.inf)
