"""Entry points into VNS's compiled parts, which only compiled code can call."""

import math

import numpy as np

from gpu_vrp.compiled.jit import kernel, wide
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.variants import for_fleets
from gpu_vrp.model.rows import decode, encode
from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.vns.annealing import _ruin_and_recreate, _touch_all
from gpu_vrp.search.vns.editing import keep, read_row, undo, write_row
from gpu_vrp.search.vns.fleets.trips import move_trip, toggle_reload
from gpu_vrp.search.vns.insertion import reinsert
from gpu_vrp.search.vns.moves import propose
from gpu_vrp.search.vns.places import _fits, added_value, least_added
from gpu_vrp.search.vns.rewrite import apply_below, change
from gpu_vrp.search.vns.state import PRICES, new_workspace
from tests import twin

PENALTY = 40.0  # for time and load alike, so that the twin's one violation prices both


def workspace(problem, row, weight):
    tables, prices = tables_of(problem), np.zeros(1, PRICES)[0]
    prices["weight"], prices["excess"], prices["overload"] = weight, PENALTY, PENALTY
    work = new_workspace(tables, find_neighbours(tables), prices)
    read(work, row)
    return work


def routes_of(work):
    row = np.zeros(2 * len(work.plan.stops), np.int32)
    _write(work, row)
    return decode(row)


def rescore(problem, routes, weight):
    """By the twin. It knows no time warp, so a route that is too late is read in afresh."""
    return sum(_route_value(problem, route, weight) for route in routes)


def _route_value(problem, route, weight):
    latest = problem.due + problem.late_tolerance
    if any(at > latest[order] for order, at, _ in twin.walk(problem, route, problem.ready[0])):
        held = workspace(problem, encode([route]), weight).plan.routes[1]
        return held["cost"] + weight * held["loss"] + PENALTY * (held["excess"] + held["overload"])
    score = twin.score(problem, [route])
    return score.cost + weight * score.loss + PENALTY * score.violation


def probe(function):
    """A kernel on a workspace, in the variant that its problem needs."""
    plain = kernel(function)
    return lambda work, *more: (plain if work.plan.kinds is None else for_fleets(plain))(
        work, *more
    )


@probe
def read(work, row):
    work = by_reference(work)
    read_row(work.plan, row, work.scratch.removed)
    keep(work.plan, work.accepted)


@probe
def _write(work, row):
    write_row(by_reference(work).plan, row)


@probe
def make_move(work, head, order, come, go):
    """The move's bound and its predicted change; both NaN where there is no such move."""
    plan, middles = by_reference(work).plan, work.scratch.middles
    move = propose(plan.stops, head, order, come, go, middles)
    if not move.routes:
        return math.nan, math.nan
    bound, predicted = change(plan, move, middles, -math.inf), change(plan, move, middles, math.inf)
    apply_below(plan, move, middles, math.inf)
    return bound, predicted


@probe
def price_place(work, head, order):
    plan = by_reference(work).plan
    return least_added(plan, head, order), added_value(plan, head, order, math.inf)


@probe
def fits(work, head, order):
    return _fits(by_reference(work).plan, head, order)


@probe
def shift_trip(work, order, head, how, limit):
    move_trip(by_reference(work).plan, order, head, how, limit, work.scratch.middles)


@probe
def toggle(work, order, limit):
    toggle_reload(by_reference(work).plan, order, limit)


@probe
def shake_within(work, strength, most_rise):
    work = by_reference(work)
    if work.plan.status.removed:
        return reinsert(work.plan, work.neighbours, work.scratch, math.inf, work.rng)
    return _ruin_and_recreate(work, wide(strength), most_rise)


@probe
def touch_all(work):
    _touch_all(by_reference(work).plan)


@probe
def decide(work, keeps):
    work = by_reference(work)
    if keeps:
        keep(work.plan, work.accepted)
    else:
        undo(work.plan, work.accepted)


def shake_once(work, keeps):
    shake_within(work, 4, math.inf)
    decide(work, keeps)
