"""Mating, crossover and mutation, on whole populations.

With a fleet, a route is a vehicle's day, and an order that starts a trip hands on its minus sign.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.rng import Rng, below, streams, uniform
from gpu_vrp.model.arrays import Bools, Floats, Ints
from gpu_vrp.model.rows import unmarked
from gpu_vrp.model.tables import Tables
from gpu_vrp.search.genetic.population import Population

MATING_RANGE = 0.15  # how far apart along the front two parents typically lie, as a share of it
MORE_ROUTES = 0.9  # the chance that a child inherits yet another of its mother's routes
MUTATION = 0.3
REACH = 16  # the neighbours beside which a mutation may put an order


class Parent(NamedTuple):
    row: Ints
    route_of: Ints  # (nodes,): the column at which each order's route starts


class Child(NamedTuple):
    tour: Ints
    inherited: Bools  # (nodes,): the orders that came from the mother


def mate(parents: Population, count: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Mothers by binary tournament (parents come best first), and fathers of a similar cost."""
    mothers = rng.integers(len(parents), size=(2, count)).min(axis=0)
    by_cost = np.argsort(parents.cost, kind="stable")
    reach = 1 + rng.exponential(MATING_RANGE * len(parents), count).astype(int)
    place = np.argsort(by_cost)[mothers] + rng.choice([-1, 1], count) * reach
    last = len(parents) - 1
    return mothers, by_cost[np.abs(last - np.abs(last - np.abs(place))).clip(max=last)]


def breed(
    parents: Population, tables: Tables, before: Ints, count: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Giant tours of offspring, and the mean cost of each one's parents."""
    mothers, fathers = mate(parents, count, rng)
    nodes = len(before)
    tours = np.empty((count, nodes - 1), np.int32)
    route_of, inherited = np.zeros((2, nodes), np.int32), np.zeros(nodes, bool)
    rows = parents.rows if tables.types is None else unmarked(parents.rows, nodes - 1)
    _breed(rows, mothers, fathers, before, streams(rng, 1)[0], route_of, inherited, tours)
    if tables.types is not None and tables.types["max_trips"].max() > 1:
        mutants = np.flatnonzero(rng.random(count) < MUTATION)
        tours[mutants, rng.integers(nodes - 1, size=len(mutants))] *= -1  # a trip opens or closes
    return tours, (parents.cost[mothers] + parents.cost[fathers]) / 2


@kernel
def _breed(
    rows: Ints,
    mothers: Ints,
    fathers: Ints,
    before: Ints,
    rng: Rng,
    route_of: Ints,
    inherited: Bools,
    tours: Ints,
) -> None:
    for index in range(len(tours)):
        mother = _parent(rows[mothers[index]], route_of[0])
        father = _parent(rows[fathers[index]], route_of[1])
        _cross(mother, father, Child(tours[index], inherited), rng)
        while before.shape[1] and uniform(rng) < MUTATION:
            _mutate(tours[index], before, rng)


@compiled
def _parent(row: Ints, route_of: Ints) -> Parent:
    start = 0
    for column in range(len(row)):
        route_of[abs(row[column])] = start
        if not row[column]:
            start = column + 1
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
    for order in father.row:
        if order and not child.inherited[abs(order)]:
            child.tour[length] = order
            length += 1


@inlined
def _at(row: Ints, column: int) -> int:
    return row[column] if column < len(row) else 0


@inlined
def _disputed_order(mother: Parent, father: Parent, rng: Rng) -> int:
    """An order whose route starts differently in the two parents, if a few draws find one."""
    order = 0
    for _ in range(16):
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
    target += (uniform(rng) < 0.8) - (target > source)
    step = 1 if target > source else -1
    for place in range(source, target, step):
        tour[place] = tour[place + step]
    tour[target] = order
