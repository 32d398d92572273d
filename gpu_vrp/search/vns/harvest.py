"""What VNS gathers on its way: plans that the archive lacks, and routes for recombination."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.arrays import Ints, Record, Records
from gpu_vrp.jit import compiled, inlined
from gpu_vrp.search.rng import scramble
from gpu_vrp.search.vns.rings import depot_of, write_row
from gpu_vrp.search.vns.state import Rings

POINT = np.dtype([("cost", "f8"), ("loss", "f8")], align=True)
COLUMN = np.dtype([("key", "u8"), ("cost", "f8"), ("loss", "f8"), ("size", "i8")], align=True)
COUNTS = np.dtype([("plans", "i8"), ("routes", "i8"), ("stops", "i8")], align=True)

SAME = 1e-10  # relative: sums of the same routes in another order differ by less


class Harvest(NamedTuple):
    known: Records  # of POINT: the archive, by rising cost
    points: Records  # of POINT: the plans found, none of which `known` dominates
    rows: Ints  # (points, width)
    seen: Ints  # a hash table of the keys of routes handed in before; a clash just overwrites
    columns: Records  # of COLUMN: the routes found
    stops: Ints  # their orders, end to end
    counts: Record


@inlined
def _covers(point: Record, cost: float, loss: float) -> bool:
    return point.cost <= cost * (1 + SAME) and point.loss <= loss * (1 + SAME)


@inlined
def is_news(harvest: Harvest, cost: float, loss: float) -> bool:
    """Whether there is room for this plan, and nothing known or found is as good."""
    low, high = 0, len(harvest.known)
    while low < high:
        middle = (low + high) // 2
        if harvest.known[middle].cost <= cost * (1 + SAME):
            low = middle + 1
        else:
            high = middle
    if not len(harvest.points) or (low and _covers(harvest.known[low - 1], cost, loss)):
        return False
    for index in range(harvest.counts.plans):
        if _covers(harvest.points[index], cost, loss):
            return False
    return True


@compiled
def gather_plan(plan: Rings, harvest: Harvest, cost: float, loss: float) -> None:
    """Store the plan over one that it dominates, else in a free slot, else over the worst."""
    slot, worst, weight = harvest.counts.plans, -1.0, plan.prices.weight
    for index in range(harvest.counts.plans):
        point = harvest.points[index]
        if cost <= point.cost and loss <= point.loss:
            slot = index
            break
        if harvest.counts.plans == len(harvest.points) and point.cost + weight * point.loss > worst:
            slot, worst = index, point.cost + weight * point.loss
    harvest.counts.plans = max(harvest.counts.plans, slot + 1)
    harvest.points[slot].cost, harvest.points[slot].loss = cost, loss
    write_row(plan, harvest.rows[slot])


@compiled
def gather_routes(plan: Rings, harvest: Harvest) -> None:
    """Store those touched routes that are feasible and new, while there is room."""
    counts = harvest.counts
    for index in range(plan.status.touched):
        route = plan.routes[plan.touched[index]]
        if counts.routes == len(harvest.columns) or counts.stops + route.size > len(harvest.stops):
            return
        if not route.size or route.excess + route.overload > 0:
            continue
        key, order = np.uint64(0), plan.stops[depot_of(plan, plan.touched[index])].next
        for offset in range(route.size):
            harvest.stops[counts.stops + offset] = order
            key = scramble(key + np.uint64(order))
            order = plan.stops[order].next
        slot = key % np.uint64(len(harvest.seen))
        if harvest.seen[slot] != key:
            column = harvest.columns[counts.routes]
            column.key = harvest.seen[slot] = key
            column.cost, column.loss, column.size = route.cost, route.loss, route.size
            counts.routes += 1
            counts.stops += route.size
