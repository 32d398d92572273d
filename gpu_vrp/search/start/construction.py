"""Giant tours from clusters: order each cluster by cheapest insertion, and join them."""

import math

import numpy as np

from gpu_vrp.compiled.jit import inlined, kernel, wide
from gpu_vrp.compiled.rng import Rng, below, shuffle, streams
from gpu_vrp.model.arrays import Bools, Ints
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.start.clustering import members_of
from gpu_vrp.search.vns.editing import clear_route, depot_of, refresh
from gpu_vrp.search.vns.insertion import cheapest_on_route, insert
from gpu_vrp.search.vns.state import Workspace

LARGEST_CLUSTER = 50  # on average; ordering one takes the cube of its size


def cluster_counts(tables: Tables, how_many: int) -> Ints:
    """From the fewest vehicles that carry the demand (the paper's k) up to the fleet."""
    orders, rules = len(tables.nodes) - 1, tables.rules
    by_load = tables.nodes["demand"].sum() / rules["max_load"]
    fewest = min(math.ceil(max(by_load, orders / LARGEST_CLUSTER)), orders)
    most = max(fewest, min(rules["fleet"], orders // 2))
    return np.geomspace(fewest, most, how_many).round().astype(int)


def build_tours(work: Workspace, labels: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Tours that differ in the order of insertion and in their first cluster."""
    members, bounds = members_of(labels)
    tours = np.zeros((count, len(members)), np.int32)
    joined = np.zeros((count, len(bounds) - 1), bool)
    _build(work, labels, members, bounds, streams(rng, 1)[0], joined, tours)
    return tours


@kernel
def _build(
    work: Workspace,
    labels: Ints,
    members: Ints,
    bounds: Ints,
    rng: Rng,
    joined: Bools,
    tours: Ints,
) -> None:
    for individual in range(len(tours)):
        tour, done = tours[individual], joined[individual]
        length, label = 0, below(rng, len(done))
        while length < len(tour):
            while done[label]:
                label = (label + 1) % len(done)
            done[label] = True
            size = bounds[label + 1] - bounds[label]
            _order_cluster(work, members[bounds[label] :], size, rng, tour[length:])
            length += size
            for order in work.neighbours.related[tour[max(length - 1, 0)]]:
                if order and not done[labels[order]]:
                    label = labels[order]
                    break


@inlined
def _order_cluster(work: Workspace, members: Ints, size: int, rng: Rng, ordered: Ints) -> None:
    plan, depot = work.plan, depot_of(work.plan, 1)
    plan.status.touched = 0
    clear_route(plan, 1)
    refresh(plan, depot)
    shuffle(rng, members, size)
    for index in range(size):
        order = wide(members[index])
        insert(plan, cheapest_on_route(plan, wide(1), order, work.scratch.places, rng), order)
    stop = depot
    for index in range(size):
        ordered[index] = stop = plan.stops[stop].next
