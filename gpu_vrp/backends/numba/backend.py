"""The numba backend."""

import numpy as np

from gpu_vrp.arrays import Floats, Ints
from gpu_vrp.backends.base import Backend, Scores
from gpu_vrp.backends.numba import rules as model
from gpu_vrp.jit import kernel
from gpu_vrp.tables import Tables


@kernel
def _score(tables: Tables, rows: Ints, out: Scores) -> None:
    rules = tables.rules
    for i in range(len(rows)):
        routes = distance = damage = penalty = loss = violation = load = 0.0
        here, walk = 0, model.depart(rules)
        for column in range(rows.shape[1] + 1):
            there = rows[i, column] if column < rows.shape[1] else 0
            if there == here:
                continue
            distance += tables.distance[here, there]
            if there == 0:
                routes += 1
                violation += model.overtime(rules, walk, tables.travel[here, 0])
                violation += model.overload(rules, load)
                walk, load = model.depart(rules), 0.0
            else:
                order = tables.nodes[there]
                walk, timing = model.visit(rules, walk, tables.travel[here, there], order)
                spoiled = model.spoiled(order, timing)
                load += order.demand
                damage += order.value * spoiled
                loss += order.share * spoiled
                penalty += model.waiting_penalty(rules, order, timing)
                penalty += model.lateness_penalty(rules, order, timing)
                violation += model.excess(order, timing)
            here = there
        out.fixed[i], out.transport[i] = rules.fixed_cost * routes, rules.distance_cost * distance
        out.damage[i], out.penalty[i] = damage, penalty
        out.cost[i] = out.fixed[i] + out.transport[i] + damage + penalty
        out.freshness[i] = 1 - loss / rules.total_share
        out.violation[i] = violation + model.over(routes, rules.fleet)


@kernel
def _cut(
    tables: Tables, tours: Ints, weights: Floats, prices: Floats, labels: Floats, rows: Ints
) -> None:
    rules, orders = tables.rules, tours.shape[1]
    violation, value, last_start, routes = labels[0], labels[1], labels[2], labels[3]
    for i in range(len(tours)):
        for end in range(orders + 1):
            violation[end] = value[end] = np.inf if end else 0.0
        for first in range(orders):
            here, walk, load = 0, model.depart(rules), 0.0
            spent = value[first] + rules.fixed_cost + prices[i]
            for last in range(first, orders):
                there = tours[i, last]
                order = tables.nodes[there]
                walk, timing = model.visit(rules, walk, tables.travel[here, there], order)
                load += order.demand
                broken = model.excess(order, timing) + model.overload(rules, load)
                if broken > 0 and last > first:
                    break
                spent += rules.distance_cost * tables.distance[here, there]
                spent += (order.value + weights[i] * order.share) * model.spoiled(order, timing)
                spent += model.waiting_penalty(rules, order, timing)
                spent += model.lateness_penalty(rules, order, timing)
                total = spent + rules.distance_cost * tables.distance[there, 0]
                overtime = model.overtime(rules, walk, tables.travel[there, 0])
                excess, end = violation[first] + (broken + overtime), last + 1
                if excess < violation[end] or (excess == violation[end] and total < value[end]):
                    violation[end], value[end] = excess, total
                    last_start[end], routes[end] = first, routes[first] + 1
                if broken > 0:
                    break
                here = there
        end = orders
        while end:
            first = int(last_start[end])
            for position in range(first, end):
                rows[i, position + int(routes[first])] = tours[i, position]
            end = first


class NumbaBackend(Backend):
    name = "numba"
    default_batch = 256

    def evaluate(self, rows: Ints) -> Scores:
        scores = Scores(*np.empty((len(Scores._fields), len(rows))))
        _score(self.tables, np.require(rows, np.int32, ["C", "W"]), scores)
        return scores

    def cut(self, tours: Ints, weights: Floats, prices: Floats) -> Ints:
        individuals, orders = tours.shape
        rows = np.zeros((individuals, 2 * orders - 1), np.int32)
        tours = np.require(tours, np.int32, ["C", "W"])
        weights, prices = (np.require(x, np.float64, ["C", "W"]) for x in (weights, prices))
        _cut(self.tables, tours, weights, prices, np.zeros((4, orders + 1)), rows)
        return rows
