"""Mating, crossover and mutation, on whole populations.

With a fleet, a route is a vehicle's day, and an order that starts a trip hands on its minus sign.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.genetics import (
    BEHIND,
    DISPUTES,
    MATING_RANGE,
    MORE_ROUTES,
    MUTATION,
    REACH,
    Slopes,
)
from gpu_vrp.backends.population import Population
from gpu_vrp.compiled.jit import compiled, inlined, kernel, unsigned, wide
from gpu_vrp.compiled.rng import Rng, below, start_stream, uniform
from gpu_vrp.model.arrays import Bools, Floats, Ints, Records
from gpu_vrp.model.rows import unmarked
from gpu_vrp.model.tables import Tables

COUPLE = np.dtype([("mother", "i8"), ("father", "i8"), ("cost", "f8"), ("jitter", "f8")])


class Parents(NamedTuple):
    rows: Ints  # best first, with a giant tour's entries
    cost: Floats
    by_cost: Ints
    place: Ints  # each one's place in `by_cost`
    reload: bool  # whether a vehicle may make several trips


class Parent(NamedTuple):
    row: Ints
    route_of: Ints  # (nodes,): the column at which each order's route starts


class Child(NamedTuple):
    tour: Ints
    inherited: Bools  # (nodes,): the orders that came from the mother


def as_parents(plans: Population, tables: Tables) -> Parents:
    by_cost, place = np.argsort(plans.cost, kind="stable"), np.empty(len(plans), np.intp)
    place[by_cost] = np.arange(len(plans))
    rows = plans.rows if tables.types is None else unmarked(plans.rows, len(tables.nodes) - 1)
    reload = tables.types is not None and bool(tables.types["max_trips"].max() > 1)
    return Parents(rows, plans.cost.copy(), by_cost, place, reload)


def breed(
    parents: Parents, slopes: Slopes, before: Ints, key: int, children: Ints
) -> tuple[Ints, Floats]:
    """The giant tours of the children with these numbers, and the weights to split them at."""
    nodes, count = len(before), len(children)
    rngs, couples = np.empty((count, 1), np.uint64), np.empty(count, COUPLE)
    tours = np.empty((count, nodes - 1), np.int32)
    room = np.zeros((2, nodes), np.int32), np.zeros(nodes, bool)
    _breed(parents, children, before, np.uint64(key), rngs, couples, *room, tours)
    # About the weight at which a plan of the parents' mean cost is the best on the front.
    place = np.searchsorted(slopes.costs, couples["cost"]) + 2 * couples["jitter"] - 1.5
    return tours, np.interp(place, np.arange(len(slopes.weights)), slopes.weights)


@kernel
def _breed(
    parents: Parents,
    children: Ints,
    before: Ints,
    key: np.uint64,
    rngs: Rng,
    couples: Records,
    route_of: Ints,
    inherited: Bools,
    tours: Ints,
) -> None:
    # All mate first, so that their reads from a large population overlap.
    for index in range(len(children)):
        couple, rng = couples[index], rngs[index]
        start_stream(rng, key, children[index])
        couple.mother, couple.father = _mate(parents, rng)
        couple.cost = (parents.cost[couple.mother] + parents.cost[couple.father]) / 2
        couple.jitter = uniform(rng)
    for index in range(len(children)):
        couple, rng, tour = couples[index], rngs[index], tours[index]
        mother = _parent(parents.rows[couple.mother], route_of[0])
        father = _parent(parents.rows[couple.father], route_of[1])
        _cross(mother, father, Child(tour, inherited), rng)
        while before.shape[1] and uniform(rng) < MUTATION:
            _mutate(tour, before, rng)
        if parents.reload and uniform(rng) < MUTATION:
            tour[below(rng, len(tour))] *= -1  # a trip opens or closes


@inlined
def _mate(parents: Parents, rng: Rng) -> tuple[int, int]:
    """A mother by binary tournament, and a father of a similar cost."""
    count = len(parents.cost)
    mother = min(below(rng, count), below(rng, count))
    apart = 1 + int(-MATING_RANGE * count * math.log(1 - uniform(rng)))
    place, last = parents.place[mother] + (apart if uniform(rng) < 0.5 else -apart), count - 1
    reflected = abs(last - abs(last - abs(place)))  # at both ends
    return mother, parents.by_cost[min(reflected, last)]


@compiled
def _parent(row: Ints, route_of: Ints) -> Parent:
    start = 0
    for column in range(len(row)):
        route_of[unsigned(abs(row[column]))] = start
        start = start if row[column] else column + 1
    return Parent(row, route_of)


@inlined
def _cross(mother: Parent, father: Parent, child: Child, rng: Rng) -> None:
    """The child takes some of its mother's routes whole, and the other orders from its father.

    Her routes are gathered along his: each one takes in an order that the last left stranded.
    Where that closes, the child has only whole routes of both.
    """
    for node in range(len(child.inherited)):
        child.inherited[node] = False
    length = _inherit(mother, _disputed_order(mother, father, rng), child, 0)
    checked = 0
    while checked < length:
        column = wide(father.route_of[abs(child.tour[checked])])
        while _at(father.row, column) and child.inherited[abs(father.row[column])]:
            column += 1
        if not _at(father.row, column):
            checked += 1
        elif uniform(rng) < MORE_ROUTES:
            length = _inherit(mother, wide(abs(father.row[column])), child, length)
        else:
            break
    child.inherited[0], column = True, 0
    while length < len(child.tour):  # with no branch, since the processor could not foresee one
        child.tour[unsigned(length)] = order = father.row[unsigned(column)]
        length, column = length + (not child.inherited[unsigned(abs(order))]), column + 1


@inlined
def _at(row: Ints, column: int) -> int:
    return row[column] if column < len(row) else 0


@inlined
def _disputed_order(mother: Parent, father: Parent, rng: Rng) -> int:
    """An order whose route starts differently in the two parents, if a few draws find one."""
    order = 0
    for _ in range(DISPUTES):
        order = 1 + below(rng, len(mother.route_of) - 1)
        if mother.row[mother.route_of[order]] != father.row[father.route_of[order]]:
            break
    return order


@inlined
def _inherit(mother: Parent, order: int, child: Child, length: int) -> int:
    column = wide(mother.route_of[order])
    while _at(mother.row, column):
        child.tour[length] = mother.row[column]
        child.inherited[abs(mother.row[column])] = True
        length, column = length + 1, column + 1
    return length


@inlined
def _mutate(tour: Ints, before: Ints, rng: Rng) -> None:
    """Move one order next to a near neighbour: mostly behind it."""
    source = below(rng, len(tour))
    order = tour[source]
    neighbour = before[abs(order), int(uniform(rng) ** 2 * min(REACH, before.shape[1]))]
    target = 0
    while abs(tour[target]) != neighbour:
        target += 1
    target += (uniform(rng) < BEHIND) - (target > source)
    step = 1 if target > source else -1
    for place in range(source, target, step):
        tour[place] = tour[place + step]
    tour[target] = order
