"""Granular neighbour lists: the few orders that could well be served next to each order."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined, kernel
from gpu_vrp.compiled.rules import over
from gpu_vrp.model.arrays import Floats, Ints, Record
from gpu_vrp.model.tables import Tables, as_plain

LISTED = 64
FREE_WAITING = 0.2  # against travel time: other stops may fill the gap
BEYOND_LIMIT = 10.0


class Neighbours(NamedTuple):
    """Each is (nodes, some), nearest first. The depot's row is unused."""

    before: Ints  # good predecessors
    after: Ints  # good successors
    related: Ints  # good on either side


def find_neighbours(tables: Tables) -> Neighbours:
    nodes = len(tables.nodes)
    shape = (len(Neighbours._fields), nodes, min(LISTED, nodes - 2))
    lists = Neighbours(*np.zeros(shape, np.uint32))
    _fill(as_plain(tables), lists, Neighbours(*np.full(shape, np.inf)), np.full(nodes, np.inf))
    return lists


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
    waiting_weight = 1.0 if rules.early_penalty > 0 else FREE_WAITING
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
