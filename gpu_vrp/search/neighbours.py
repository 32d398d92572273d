"""Granular neighbour lists: the few orders that could well be served next to each order."""

from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined, kernel
from gpu_vrp.compiled.rules import over
from gpu_vrp.model.arrays import Floats, Ints, Record
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.model.tables import Tables, as_plain

LISTED = 64
FREE_WAITING = 0.2  # against travel time: other stops may fill the gap
BEYOND_LIMIT = 10.0
# Without a matrix, the lists come from the nearest orders on the map. Where windows part an order
# from most of those, the search widens until no order beyond could be among its first few.
SEARCHED = (LISTED + 32, 4 * LISTED, 16 * LISTED)
CERTAIN = 24
PAIRS_AT_ONCE = 2**20
SCATTER = 1e-9  # of the map's size; a k-d tree cannot divide the orders at one address


class Neighbours(NamedTuple):
    """Each is (nodes, some), nearest first. The depot's row is unused."""

    before: Ints  # good predecessors
    after: Ints  # good successors
    related: Ints  # good on either side


def find_neighbours(tables: Tables, threads: int = 1) -> Neighbours:
    nodes = len(tables.nodes)
    shape = (len(Neighbours._fields), nodes, min(LISTED, nodes - 2))
    lists = Neighbours(*np.zeros(shape, np.uint32))
    if isinstance(tables.travel, StraightLines):
        _search_map(as_plain(tables), lists, threads)
    else:
        _fill(as_plain(tables), lists, Neighbours(*np.full(shape, np.inf)), np.full(nodes, np.inf))
    return lists


def _search_map(tables: Tables, lists: Neighbours, threads: int) -> None:
    from scipy.spatial import KDTree

    points = tables.travel.points[1 : len(tables.nodes), : 2 + tables.travel.geographic]
    noise = np.random.default_rng(0).random(points.shape)
    points = points + noise * SCATTER * (np.abs(points).max() or 1.0)
    tree, gaps = KDTree(points), Neighbours(*np.empty((len(lists), lists.related.shape[1])))
    uncertain = 1 + tree.indices  # in the tree's order, which keeps the cache warm
    for count in np.unique(np.minimum(SEARCHED, len(points))):
        blocks = np.array_split(uncertain, len(uncertain) * count // PAIRS_AT_ONCE + 1)
        for orders in blocks if count > 1 else ():
            _, nearest = tree.query(points[orders - 1], count, workers=threads)
            _fill_from(tables, orders, nearest + 1, lists, gaps)
        uncertain = uncertain[uncertain > 0]


def neighbours_among(neighbours: Neighbours, nodes: Ints) -> Neighbours:
    """The lists of some nodes, numbered by their place in `nodes`, and padded with 0."""
    number = np.zeros(len(neighbours.related), np.uint32)
    number[nodes] = np.arange(len(nodes))
    lists = np.zeros((len(neighbours), len(nodes), neighbours.related.shape[1]), np.uint32)
    for whole, part in zip(neighbours, lists, strict=True):
        _restrict(whole, nodes, number, part)
    return Neighbours(*lists)


@kernel
def _restrict(whole: Ints, nodes: Ints, number: Ints, part: Ints) -> None:
    for here in range(len(nodes)):
        listed = 0
        for rank in range(whole.shape[1]):
            part[here, listed] = other = number[whole[nodes[here], rank]]
            listed += other != 0


@kernel
def _fill(tables: Tables, lists: Neighbours, gaps: Neighbours, last_before: Floats) -> None:
    """One pass along the matrix's rows. `last_before` is a compact `gaps.before[:, -1]`."""
    nodes, rules = tables.nodes, tables.rules
    waiting_weight = _waiting_weight(rules)
    for here in range(1, len(nodes)):
        for there in range(1, len(nodes)):
            travel = tables.travel[here, there] * rules.pace
            # No gap is less than its travel time, and no `related` gap is more than its `after`.
            if here == there or travel >= max(gaps.after[here, -1], last_before[there]):
                continue
            onward = _gap(nodes[here], nodes[there], travel, waiting_weight)
            either = min(onward, _gap(nodes[there], nodes[here], travel, waiting_weight))
            if onward < gaps.after[here, -1]:
                _enlist(lists.after[here], gaps.after[here], there, onward)
            if onward < last_before[there]:
                _enlist(lists.before[there], gaps.before[there], here, onward)
                last_before[there] = gaps.before[there, -1]
            if either < gaps.related[here, -1]:
                _enlist(lists.related[here], gaps.related[here], there, either)


@kernel
def _fill_from(tables: Tables, orders: Ints, nearest: Ints, lists: Neighbours, gaps: Any) -> None:
    """Fill each order's lists from its row of `nearest`, and set it to 0 if they are certain."""
    nodes, rules = tables.nodes, tables.rules
    waiting_weight, certain = _waiting_weight(rules), min(CERTAIN, len(gaps.related))
    for index, here in enumerate(orders):
        for rank in range(len(gaps.related)):
            gaps.before[rank] = gaps.after[rank] = gaps.related[rank] = np.inf
        for there in nearest[index]:
            travel = tables.travel[here, there] * rules.pace
            if there != here:
                onward = _gap(nodes[here], nodes[there], travel, waiting_weight)
                back = _gap(nodes[there], nodes[here], travel, waiting_weight)
                if onward < gaps.after[-1]:
                    _enlist(lists.after[here], gaps.after, there, onward)
                if back < gaps.before[-1]:
                    _enlist(lists.before[here], gaps.before, there, back)
                if min(onward, back) < gaps.related[-1]:
                    _enlist(lists.related[here], gaps.related, there, min(onward, back))
            if gaps.related[certain - 1] <= travel:
                orders[index] = 0


@inlined
def _waiting_weight(rules: Record) -> float:
    return 1.0 if rules.early_penalty > 0 else FREE_WAITING


@inlined
def _gap(first: Record, second: Record, travel: float, waiting_weight: float) -> float:
    """The travel time, plus the waiting or lateness that the two windows force."""
    early = over(second.ready, first.due + first.service + travel)
    late = over(first.ready + first.service + travel, second.due)
    beyond = over(early, second.max_early) + over(late, second.max_late)
    return travel + waiting_weight * early + late + BEYOND_LIMIT * beyond


@compiled
def _enlist(orders: Ints, gaps: Floats, order: int, gap: float) -> None:
    place = len(orders) - 1
    while place > 0 and gaps[place - 1] > gap:
        orders[place], gaps[place] = orders[place - 1], gaps[place - 1]
        place -= 1
    orders[place], gaps[place] = order, gap
