"""The VNS loop: shake, reinsert, descend, and accept by annealing."""

import math
from typing import NamedTuple

from gpu_vrp.compiled.jit import inlined, kernel
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.rng import below, uniform
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Bools, Ints, Record
from gpu_vrp.search.vns.descent import descend
from gpu_vrp.search.vns.editing import is_as_accepted, keep, read_row, settle, undo, write_row
from gpu_vrp.search.vns.findings import SAME, Findings, is_new, store_plan, store_routes
from gpu_vrp.search.vns.fleets.day_shakes import resize_vehicles, retype_vehicles
from gpu_vrp.search.vns.insertion import reinsert
from gpu_vrp.search.vns.prefixes import value
from gpu_vrp.search.vns.shake import shake
from gpu_vrp.search.vns.state import ABSENT, Accepted, Solution, Workspace, fleet

WEAKEST = 3  # orders that a shake removes
STRONGEST = 11
DESCENT = 0.3  # the chance of descending from a gain that the archive lacks
NEAR_MISS = 2.0  # temperatures: the routes of a shake that ends no worse are pooled
THERMOSTAT = 0.02  # how fast the temperature follows the wanted acceptance
REPRICING = 0.02  # and the prices the wanted infeasibility, at their fastest
PATIENCE = 200  # shakes. A job that has met no feasible plan by then reprices that fast
DEAREST = 1e100  # a long job beyond a limit would else price it at infinity
ROW_A_SHAKE = 32  # entries that writing out records may cost, so that a large plan does so seldom
OFF_WEIGHT = 0.1  # of what a shake frees: the archive also wants plans that are so much worse
RESIZE_FIRST = 0.5  # the chance that vehicles shrink to their loads before orders come back


class Effort(NamedTuple):
    shakes: int
    acceptance: float  # the wanted share of shakes that are accepted though worse; 0 for none
    polish: bool  # whether to descend on the whole plan first
    alarm: Bools  # (1,): another thread sets it to call the rest off
    infeasibility: float = 0.1  # the wanted share of shakes that end beyond each limit
    repricing: float = 1.0  # as a share of the fastest
    further: int = 0  # orders that each shake removes


class Totals(NamedTuple):
    cost: float
    loss: float
    excess: float
    overload: float
    too_long: int  # routes with excess; counted, since a running sum never returns to exactly 0
    too_heavy: int
    skipped: float  # the part of the cost that left-out orders make


@kernel
def search(
    work: Workspace, findings: Findings, effort: Effort, start: Ints, last: Ints, best: Ints
) -> None:
    """Walk on from the row `start`. `best` gets a feasible plan if there was any."""
    work, findings = by_reference(work), by_reference(findings)
    plan, accepted, scratch, rng = work.plan, work.accepted, work.scratch, work.rng
    read_row(plan, start, scratch.removed)
    if plan.status.removed:
        reinsert(plan, work.neighbours, scratch, math.inf, rng)
    keep(plan, accepted)
    current = _sum_routes(plan)
    record, next_record, strength = math.inf, -1, WEAKEST
    if _feasible(current):
        record = _value(plan, current)
        write_row(plan, best)

    for step in range(-1 if effort.polish else 0, effort.shakes):
        if effort.alarm[0]:
            break
        old, temperature = _value(plan, current), plan.prices.temperature
        margin = -temperature * math.log(1 - uniform(rng)) if effort.acceptance else 0.0
        # Until a plan is feasible, any route may be the piece that recombination lacks.
        near_miss = NEAR_MISS * temperature if len(findings.known) else math.inf
        wanted = max(margin, near_miss) if len(findings.seen) else margin
        repricing = effort.repricing if step < PATIENCE or record < math.inf else 1.0
        if step < 0:
            _touch_all(plan)
        elif not _ruin_and_recreate(work, strength + effort.further, wanted + SAME * old):
            undo(plan, accepted)
            strength = WEAKEST if strength == STRONGEST else strength + 1
            _adapt(plan, effort, repricing, current, False)
            continue
        trial = _with_touched(plan, accepted, current)
        rise = _value(plan, trial) - old
        if step < 0 or (rise < -SAME * old and _is_new(findings, trial) and uniform(rng) < DESCENT):
            if not FLEET:
                settle(plan)
            descend(plan, work.neighbours.before, scratch, effort.alarm)
            trial = _with_touched(plan, accepted, current)
            rise = _value(plan, trial) - old

        if rise < near_miss:
            store_routes(plan, findings)
        if _is_new(findings, trial):
            store_plan(plan, findings, trial.cost, trial.loss)
        if step >= next_record and _feasible(trial) and _value(plan, trial) < record * (1 - SAME):
            record, next_record = _value(plan, trial), step + len(last) // ROW_A_SHAKE
            write_row(plan, best)

        if rise <= margin and not is_as_accepted(plan, accepted):
            keep(plan, accepted)
            current = trial
        else:
            undo(plan, accepted)
        strength = WEAKEST if rise < -SAME * old or strength == STRONGEST else strength + 1
        _adapt(plan, effort, repricing, current, SAME * old < rise <= margin)

    write_row(plan, last)
    if record == math.inf or (_feasible(current) and _value(plan, current) < record):
        write_row(plan, best)


@inlined
def _ruin_and_recreate(work: Workspace, strength: int, most_rise: float) -> bool:
    """Whether that made a whole plan. It gives up once the value is sure to rise by more."""
    plan, scratch, rng = work.plan, work.scratch, work.rng
    seed = 1 + below(rng, len(plan.tables.nodes) - 1)
    shake(plan, work.neighbours.related, seed, strength, scratch, rng)
    if not FLEET:
        budget = most_rise + _freed(plan, work.accepted)
        return reinsert(plan, work.neighbours, scratch, budget, rng)
    if uniform(rng) < RESIZE_FIRST:
        resize_vehicles(plan)
    reinsert(plan, work.neighbours, scratch, math.inf, rng)
    if len(plan.kinds) > 1:
        resize_vehicles(plan)
        retype_vehicles(plan, rng)
    return plan.status.touched > 0  # else only left-out orders lay near, and stay so


@inlined
def _freed(plan: Solution, accepted: Accepted) -> float:
    """The value that the shake took out, and the most that filling its gaps could save."""
    freed = 0.0
    for index in range(plan.status.touched):
        route, old = plan.routes[plan.touched[index]], accepted.routes[plan.touched[index]]
        freed += value(plan, old) - value(plan, route)
        freed += route.waiting_cost + plan.prices.excess * route.excess
    return freed * (1 + OFF_WEIGHT) if plan.status.fastest_decay else freed


@inlined
def _touch_all(plan: Solution) -> None:
    for route in range(1, fleet(plan) + 1):
        plan.routes[route].touched = True
        plan.touched[route - 1] = route
    plan.status.touched = fleet(plan)


@inlined
def _feasible(totals: Totals) -> bool:
    return totals.too_long + totals.too_heavy == 0


@inlined
def _is_new(findings: Findings, totals: Totals) -> bool:
    return _feasible(totals) and is_new(findings, totals.cost, totals.loss)


@inlined
def _value(plan: Solution, totals: Totals) -> float:
    prices = plan.prices
    value = totals.cost + prices.weight * totals.loss
    if FLEET:
        value += prices.surcharge * totals.skipped
    return value + prices.excess * totals.excess + prices.overload * totals.overload


@inlined
def _add(totals: Totals, route: Record, sign: int) -> Totals:
    too_long = totals.too_long + sign * (route.excess > 0)
    too_heavy = totals.too_heavy + sign * (route.overload > 0)
    return Totals(
        totals.cost + sign * route.cost,
        totals.loss + sign * route.loss,
        totals.excess + sign * route.excess if too_long else 0.0,
        totals.overload + sign * route.overload if too_heavy else 0.0,
        too_long,
        too_heavy,
        totals.skipped + sign * route.cost if FLEET and not route.size else totals.skipped,
    )


@inlined
def _sum_routes(plan: Solution) -> Totals:
    totals = Totals(0.0, 0.0, 0.0, 0.0, 0, 0, 0.0)
    for route in range(ABSENT if FLEET else 1, fleet(plan) + 1):
        totals = _add(totals, plan.routes[route], 1)
    return totals


@inlined
def _with_touched(plan: Solution, accepted: Accepted, totals: Totals) -> Totals:
    if FLEET:
        totals = _add(_add(totals, accepted.routes[ABSENT], -1), plan.routes[ABSENT], 1)
    for index in range(plan.status.touched):
        route = plan.touched[index]
        totals = _add(_add(totals, accepted.routes[route], -1), plan.routes[route], 1)
    return totals


@inlined
def _adapt(
    plan: Solution, effort: Effort, repricing: float, current: Totals, went_uphill: bool
) -> None:
    prices, rate = plan.prices, REPRICING * repricing
    if effort.acceptance:
        prices.temperature *= 1 + THERMOSTAT * (effort.acceptance - went_uphill)
    prices.excess *= 1 + rate * ((current.too_long > 0) - effort.infeasibility)
    prices.overload *= 1 + rate * ((current.too_heavy > 0) - effort.infeasibility)
    prices.excess, prices.overload = min(prices.excess, DEAREST), min(prices.overload, DEAREST)
