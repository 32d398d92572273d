"""Giant tours from clusters: order each cluster by cheapest insertion, and join them."""

import math
from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import inlined, kernel
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.rng import Rng, below, shuffle, streams
from gpu_vrp.compiled.rules import Leg, Walk, cost_of, depart, extend, overtime
from gpu_vrp.model.arrays import Bools, Ints, Record, Records
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.start.clustering import members_of

LARGEST_CLUSTER = 50  # on average; ordering one takes up to the cube of its size

# A Prefix for each stop of the route under construction, between two for the depot.
PREFIX = np.dtype(
    [("node", "i8"), *((name, "f8") for name in (*Walk._fields, "value"))], align=True
)


class Prefix(NamedTuple):
    node: int
    walk: Walk
    value: float


class Clusters(NamedTuple):
    labels: Ints
    members: Ints
    bounds: Ints


def cluster_counts(tables: Tables, how_many: int) -> Ints:
    """From the fewest vehicles that carry the demand (the paper's k) up to the fleet."""
    orders, rules = len(tables.nodes) - 1, tables.rules
    by_load = tables.nodes["demand"].sum() / rules["max_load"]
    fewest = min(math.ceil(max(by_load, orders / LARGEST_CLUSTER)), orders)
    most = max(fewest, min(rules["fleet"], orders // 2))
    return np.geomspace(fewest, most, how_many).round().astype(int)


def build_tours(
    tables: Tables, related: Ints, labels: Ints, price: float, count: int, rng: np.random.Generator
) -> Ints:
    """Tours that differ in the order of insertion and in their first cluster.

    `price` is that of a unit of time beyond a limit.
    """
    clusters = Clusters(labels, *members_of(labels))
    tours = np.zeros((count, len(clusters.members)), np.int32)
    route = np.zeros(np.diff(clusters.bounds).max() + 2, PREFIX)
    for tour, stream in zip(tours, streams(rng, count), strict=True):
        joined = np.zeros(len(clusters.bounds) - 1, bool)
        _build(tables, related, clusters, price, stream, route, joined, tour)
    return tours


@kernel
def _build(
    tables: Tables,
    related: Ints,
    clusters: Clusters,
    price: float,
    rng: Rng,
    route: Records,
    joined: Bools,
    tour: Ints,
) -> None:
    tables, (labels, members, bounds) = by_reference(tables), clusters
    length, label = 0, below(rng, len(joined))
    while length < len(tour):
        while joined[label]:
            label = (label + 1) % len(joined)
        joined[label] = True
        orders, size = members[bounds[label] :], bounds[label + 1] - bounds[label]
        shuffle(rng, orders, size)
        _order_cluster(tables, orders, size, price, route)
        for stop in range(size):
            tour[length + stop] = route[stop + 1].node
        length += size
        for rank in range(related.shape[1]):
            if not joined[labels[related[route[size].node, rank]]]:
                label = labels[related[route[size].node, rank]]
                break


@inlined
def _order_cluster(tables: Tables, orders: Ints, size: int, price: float, route: Records) -> None:
    route[0].clock, route[0].waited, route[0].slack, route[0].load = depart(tables.rules)
    route[1].node, route[1].value = 0, 0.0
    for stops in range(size):
        order, least, head = orders[stops], math.inf, stops
        for place in range(stops, -1, -1):  # the later the place, the shorter its walk
            added = _added(tables, route, place, order, price, least)
            if added < least:
                least, head = added, place
        for position in range(stops + 1, head, -1):
            route[position + 1].node = route[position].node
        route[head + 1].node = order
        for position in range(head + 1, stops + 3):
            stop = route[position]
            _, walk, stop.value = _step(tables, _prefix_at(route[position - 1]), stop.node, price)
            stop.clock, stop.waited, stop.slack, stop.load = walk


@inlined
def _added(
    tables: Tables, route: Records, head: int, order: int, price: float, limit: float
) -> float:
    """What an order adds behind `route[head]`; or what it has added once that reaches `limit`."""
    prefix, position = _step(tables, _prefix_at(route[head]), order, price), head
    while True:
        position += 1
        prefix = _step(tables, prefix, route[position].node, price)
        if not prefix.node or prefix.value - route[position].value >= limit:
            return prefix.value - route[position].value


@inlined
def _prefix_at(stop: Record) -> Prefix:
    return Prefix(stop.node, Walk(stop.clock, stop.waited, stop.slack, stop.load), stop.value)


@inlined
def _step(tables: Tables, prefix: Prefix, there: int, price: float) -> Prefix:
    """On to an order, or home. The load does not count, since split cuts the route later."""
    leg = Leg(tables.distance[prefix.node, there], tables.travel[prefix.node, there])
    walk, visit = extend(tables.rules, prefix.walk, leg, tables.nodes[there])
    excess = visit.excess if there else overtime(tables.rules, prefix.walk, leg.travel)
    return Prefix(there, walk, prefix.value + cost_of(visit) + price * excess)
