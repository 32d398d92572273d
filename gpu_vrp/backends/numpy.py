"""The readable reference: the model's rules on arrays, one element for each route under way."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.base import Backend, Scores
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import cut_tours
from gpu_vrp.model.tables import Tables


class Walk(NamedTuple):
    """Routes under way, timed as if they left when the depot opens."""

    clock: Floats  # when the vehicle leaves its last stop
    waited: Floats  # W: the waiting so far
    slack: Floats  # S: the latest shift of the departure that adds no lateness
    load: Floats

    @property
    def shift(self) -> Floats:
        """How long after the opening the route really leaves."""
        return np.minimum(self.waited, self.slack)


class Visit(NamedTuple):
    """What one stop adds. No later stop changes it."""

    age: Floats
    early: Floats
    late: Floats
    spoiled: Floats  # 1 - freshness
    damage: Floats
    penalty: Floats
    too_early: Floats
    too_late: Floats
    too_old: Floats

    @property
    def excess(self) -> Floats:
        return self.too_early + self.too_late + self.too_old


def over(value: Floats, limit: Floats) -> Floats:
    return np.maximum(value - limit, 0.0)


def depart(tables: Tables, shape: int | tuple[int, ...]) -> Walk:
    clock, slack = tables.rules["opening"], tables.rules["first_slack"]
    return Walk(np.full(shape, clock), np.zeros(shape), np.full(shape, slack), np.zeros(shape))


def arrive(tables: Tables, walk: Walk, here: Ints, there: Ints | int) -> Floats:
    return walk.clock + tables.travel[here, there] * tables.rules["pace"]


def visit(tables: Tables, walk: Walk, here: Ints, there: Ints) -> tuple[Walk, Visit]:
    """Drive on to the next order and serve it."""
    rules, order = tables.rules, tables.nodes[there]
    arrival = arrive(tables, walk, here, there)
    start = np.maximum(arrival, order["ready"])
    waited = walk.waited + (start - arrival)
    slack = np.minimum(walk.slack, waited + over(order["due"], start))
    after = Walk(start + order["service"], waited, slack, walk.load + order["demand"])

    age = start - rules["opening"] - after.shift
    early = (after.waited - after.shift) - (walk.waited - walk.shift)
    late = over(arrival, order["due"])
    spoiled = -np.expm1(-order["decay_rate"] * age)
    fine = rules["early_penalty"] * early + rules["late_penalty"] * late ** rules["late_exponent"]
    return after, Visit(
        age=age,
        early=early,
        late=late,
        spoiled=spoiled,
        damage=order["value"] * spoiled,
        penalty=order["demand"] * fine,
        too_early=over(early, order["max_early"]),
        too_late=over(late, order["max_late"]),
        too_old=over(age, order["max_age"]),
    )


def overtime(tables: Tables, walk: Walk, here: Ints) -> Floats:
    """How long after closing the vehicle is home, if it turns back here."""
    return over(arrive(tables, walk, here, 0), tables.rules["closing"])


def overload(tables: Tables, walk: Walk) -> Floats:
    return over(walk.load, tables.rules["max_load"])


class NumpyBackend(Backend):
    """Always computes in float64, on one thread."""

    name = "numpy"
    default_batch = 64

    def evaluate(self, rows: Ints) -> Scores:
        tables, rules = self.tables, self.tables.rules
        routes, distance, damage, penalty, loss, violation = np.zeros((6, len(rows)))
        here = np.zeros(len(rows), np.intp)
        walk = fresh = depart(tables, len(rows))
        for there in np.pad(rows, ((0, 0), (0, 1))).T:
            ends = (here != 0) & (there == 0)
            routes += ends
            violation += ends * (overtime(tables, walk, here) + overload(tables, walk))
            distance += np.where(here == there, 0.0, tables.distance[here, there])
            walk, stop = visit(tables, walk, here, there)  # the depot's own visit adds nothing
            damage += stop.damage
            penalty += stop.penalty
            loss += tables.nodes["share"][there] * stop.spoiled
            violation += stop.excess
            walk, here = Walk(*np.where(there == 0, fresh, walk)), there
        fixed, transport = rules["fixed_cost"] * routes, rules["distance_cost"] * distance
        return Scores(
            cost=fixed + transport + damage + penalty,
            freshness=1 - loss / rules["total_share"],
            violation=violation + over(routes, rules["fleet"]),
            fixed=fixed,
            transport=transport,
            damage=damage,
            penalty=penalty,
        )

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        individuals, orders = tours.shape
        # The best cut of each prefix, and where its last route starts: (individuals, orders + 1).
        violation, value = np.full((2, individuals, orders + 1), np.inf)
        violation[:, 0] = value[:, 0] = 0.0
        last_start = np.zeros((individuals, orders + 1), np.intp)

        tables, rules = self.tables, self.tables.rules
        # The routes that can still grow: each one's tour, first position, state and value.
        tour, first, here = np.zeros((3, 0), np.intp)
        walk, spent = depart(tables, 0), np.zeros(0)
        everyone, fresh = np.arange(individuals), depart(tables, individuals)
        for position in range(orders):
            tour = np.append(tour, everyone)
            first = np.append(first, np.full(individuals, position))
            here = np.append(here, np.zeros(individuals, np.intp))
            walk = Walk(*np.hstack([walk, fresh]))
            spent = np.append(spent, value[:, position] + rules["fixed_cost"] + prices)

            there = tours[tour, position]
            walk, stop = visit(tables, walk, here, there)
            spent += rules["distance_cost"] * tables.distance[here, there]
            spent += stop.damage + stop.penalty
            spent += weights[tour] * tables.nodes["share"][there] * stop.spoiled
            broken = stop.excess + overload(tables, walk)

            total = spent + rules["distance_cost"] * tables.distance[there, 0]
            excess = violation[tour, first] + (broken + overtime(tables, walk, there))
            excess[(broken > 0) & (first < position)] = np.inf
            ranked = np.lexsort((total, excess, tour))
            best = ranked[np.searchsorted(tour[ranked], everyone)]
            violation[:, position + 1], value[:, position + 1] = excess[best], total[best]
            last_start[:, position + 1] = first[best]

            grows = broken == 0
            tour, first, here, spent = tour[grows], first[grows], there[grows], spent[grows]
            walk = Walk(*np.array(walk)[:, grows])
        return cut_tours(tours, _route_starts(last_start))


def _route_starts(last_start: Ints) -> np.ndarray:
    """Follow the shortest path back from each tour's end."""
    individuals, orders = last_start.shape[0], last_start.shape[1] - 1
    starts = np.zeros((individuals, orders), bool)
    everyone, position = np.arange(individuals), np.full(individuals, orders)
    while position.any():
        position = last_start[everyone, position]
        starts[everyone, position] = True
    return starts
