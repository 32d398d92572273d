"""The readable reference. array_rules.py holds a route's rules, and day_rules.py a fleet's."""

import numpy as np

from gpu_vrp.backends.base import Backend, Scores
from gpu_vrp.backends.numpy.array_rules import Walk, depart, extend, over, overload, road, turn_back
from gpu_vrp.backends.numpy.day_cutting import cut_days
from gpu_vrp.backends.numpy.driving import score_days
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import cut_tours, most_stops


class NumpyBackend(Backend):
    """Always computes in float64, on one thread."""

    name = "numpy"

    def evaluate(self, rows: Ints) -> Scores:
        if self.tables.types is not None:
            return score_days(self.tables, rows)
        tables, rules = self.tables, self.tables.rules
        routes, transport, damage, penalty, loss, violation = np.zeros((6, len(rows)))
        here = np.zeros(len(rows), np.intp)
        walk = fresh = depart(rules, len(rows))
        for there in np.pad(rows, ((0, 0), (0, 1))).T:
            leg, ends = road(tables, here, there), (here != 0) & (there == 0)
            routes += ends
            violation += ends * (turn_back(rules, walk, leg).overtime + overload(rules, walk))
            # The depot adds nothing but the road to it.
            walk, stop = extend(rules, walk, leg, tables.nodes.take(there))
            transport += np.where(here == there, 0.0, stop.transport)
            damage += stop.damage
            penalty += stop.penalty
            loss += stop.loss
            violation += stop.excess
            walk, here = Walk(*np.where(there == 0, fresh, walk)), there
        fixed = rules["fixed_cost"] * routes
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
        if self.tables.types is not None:
            return cut_days(self.tables, tours, weights, prices)
        individuals, orders = tours.shape
        # The best cut of each prefix, and where its last route starts: (individuals, orders + 1).
        violation, value = np.full((2, individuals, orders + 1), np.inf)
        violation[:, 0] = value[:, 0] = 0.0
        last_start = np.zeros((individuals, orders + 1), np.intp)

        tables, rules = self.tables, self.tables.rules
        # The routes that can still grow: each one's tour, first position, state and value.
        tour, first, here = np.zeros((3, 0), np.intp)
        walk, spent = depart(rules, 0), np.zeros(0)
        everyone, fresh = np.arange(individuals), depart(rules, individuals)
        for position in range(orders):
            tour = np.append(tour, everyone)
            first = np.append(first, np.full(individuals, position))
            here = np.append(here, np.zeros(individuals, np.intp))
            walk = Walk(*np.hstack([walk, fresh]))
            spent = np.append(spent, value[:, position] + rules["fixed_cost"] + prices)

            there = tours[tour, position]
            walk, stop = extend(rules, walk, road(tables, here, there), tables.nodes.take(there))
            spent += stop.cost + weights[tour] * stop.loss
            broken = stop.excess + overload(rules, walk)

            back = turn_back(rules, walk, road(tables, there, 0))
            total = spent + back.transport
            excess = violation[tour, first] + (broken + back.overtime)
            excess[(broken > 0) & (first < position)] = np.inf
            ranked = np.lexsort((total, excess, tour))
            best = ranked[np.searchsorted(tour[ranked], everyone)]
            violation[:, position + 1], value[:, position + 1] = excess[best], total[best]
            last_start[:, position + 1] = first[best]

            grows = (broken == 0) & (position + 1 - first < most_stops(first))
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
