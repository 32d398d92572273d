"""What VNS gathers on its way: plans that the archive lacks, and routes for recombination."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined
from gpu_vrp.compiled.rng import scramble
from gpu_vrp.compiled.variants import FLEET
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.search.vns.editing import write_row
from gpu_vrp.search.vns.fleets.summaries import signed
from gpu_vrp.search.vns.state import Solution, depot_of

POINT = np.dtype([("cost", "f8"), ("loss", "f8")], align=True)
COLUMN = np.dtype(
    [("key", "u8"), ("cost", "f8"), ("loss", "f8"), ("size", "i4"), ("kind", "i4")], align=True
)
COUNTS = np.dtype([("plans", "i8"), ("routes", "i8"), ("stops", "i8")], align=True)

SAME = 1e-10  # relative: sums of the same routes in another order differ by less


class Findings(NamedTuple):
    known: Records  # of POINT: the archive, by rising cost
    points: Records  # of POINT: the plans found, none of which `known` dominates
    rows: Ints  # (points, width)
    seen: Ints  # a hash table of the keys of routes handed in before; a clash just overwrites
    columns: Records  # of COLUMN: the routes found
    stops: Ints  # their orders, end to end, as in a giant tour
    counts: Record


@inlined
def _covers(point: Record, cost: float, loss: float) -> bool:
    return point.cost <= cost * (1 + SAME) and point.loss <= loss * (1 + SAME)


@inlined
def is_new(findings: Findings, cost: float, loss: float) -> bool:
    """Whether there is room for this plan, and nothing known or found is as good."""
    low, high = 0, len(findings.known)
    while low < high:
        middle = (low + high) // 2
        if findings.known[middle].cost <= cost * (1 + SAME):
            low = middle + 1
        else:
            high = middle
    if not len(findings.points) or (low and _covers(findings.known[low - 1], cost, loss)):
        return False
    for index in range(findings.counts.plans):
        if _covers(findings.points[index], cost, loss):
            return False
    return True


@compiled
def store_plan(plan: Solution, findings: Findings, cost: float, loss: float) -> None:
    """Store the plan over one that it dominates, else in a free slot, else over the worst."""
    slot, worst, weight = findings.counts.plans, -1.0, plan.prices.weight
    for index in range(findings.counts.plans):
        point = findings.points[index]
        if cost <= point.cost and loss <= point.loss:
            slot = index
            break
        if (
            findings.counts.plans == len(findings.points)
            and point.cost + weight * point.loss > worst
        ):
            slot, worst = index, point.cost + weight * point.loss
    findings.counts.plans = max(findings.counts.plans, slot + 1)
    findings.points[slot].cost, findings.points[slot].loss = cost, loss
    write_row(plan, findings.rows[slot])


@compiled
def store_routes(plan: Solution, findings: Findings) -> None:
    """Store those touched routes that are feasible and new, while there is room."""
    counts = findings.counts
    for index in range(plan.status.touched):
        route = plan.routes[plan.touched[index]]
        if counts.routes == len(findings.columns) or counts.stops + route.size > len(
            findings.stops
        ):
            return
        if not route.size or route.excess + route.overload > 0:
            continue
        kind, stop = route.kind if FLEET else 0, plan.stops[depot_of(plan, plan.touched[index])]
        key = np.uint64(kind) << np.uint64(32)
        for offset in range(route.size):
            stop = plan.stops[stop.next]
            findings.stops[counts.stops + offset] = entry = signed(stop) if FLEET else stop.node
            key = scramble(key + np.uint64(entry))
        slot = key % np.uint64(len(findings.seen))
        if findings.seen[slot] != key:
            column = findings.columns[counts.routes]
            column.key = findings.seen[slot] = key
            column.cost, column.loss, column.size = route.cost, route.loss, route.size
            column.kind = kind
            counts.routes += 1
            counts.stops += route.size
