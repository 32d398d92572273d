"""What the numba backend is measured against: the loops that one would write first.

Each makes one pass, skips padding, and calls the library's `exp`, and its `pow` only when late.
They repeat the model's rules on purpose, and their suite checks that the answers agree.
"""

import math
from types import SimpleNamespace

import numba
import numpy as np


def score_row(nodes, distance, rules, row):
    """One plan's cost, freshness and violation, where travel time follows from speed."""
    cost = loss = violation = load = waited = 0.0
    clock, slack, here, routes = rules.opening, rules.first_slack, 0, 0
    for there in row:
        if there == here:
            continue
        road = distance[here][there]
        arrival, here = clock + road * rules.pace, there
        cost += rules.distance_cost * road
        if there == 0:
            routes += 1
            violation += max(arrival - rules.closing, 0.0) + max(load - rules.max_load, 0.0)
            clock, slack, load, waited = rules.opening, rules.first_slack, 0.0, 0.0
            continue
        order = nodes[there]
        start, late = max(arrival, order.ready), max(arrival - order.due, 0.0)
        early = -max(waited - slack, 0.0)
        waited += start - arrival
        slack = min(slack, waited + max(order.due - start, 0.0))
        early += max(waited - slack, 0.0)
        age = start - rules.opening - min(waited, slack)
        spoiled = 1.0 - math.exp(-order.decay_rate * age)
        cost += order.value * spoiled + order.demand * rules.early_penalty * early
        if late > 0:
            cost += order.demand * rules.late_penalty * late**rules.late_exponent
        loss += order.share * spoiled
        violation += max(early - order.max_early, 0.0) + max(late - order.max_late, 0.0)
        violation += max(age - order.max_age, 0.0)
        clock, load = start + order.service, load + order.demand
    cost += rules.fixed_cost * routes
    return cost, 1 - loss / rules.total_share, violation + max(routes - rules.fleet, 0)


def plain_python(tables, rows):
    """A function that scores the rows on Python's own floats and lists. Rows must end in 0."""

    def plain(record):
        return SimpleNamespace(**dict(zip(record.dtype.names, record.item(), strict=True)))

    nodes, rules = [plain(node) for node in tables.nodes], plain(tables.rules)
    distance, lists = tables.distance.tolist(), rows.tolist()
    return lambda: [score_row(nodes, distance, rules, row) for row in lists]


_score_row = numba.njit(inline="always")(score_row)


@numba.njit(error_model="numpy", fastmath={"contract"}, cache=True)
def scalar_evaluate(nodes, distance, rules, rows):
    scores = np.empty((len(rows), 3))
    for index in range(len(rows)):
        scores[index] = _score_row(nodes, distance, rules, rows[index])
    return scores


@numba.njit(error_model="numpy", fastmath={"contract"}, cache=True)
def scalar_split(nodes, distance, rules, tours, weights):
    """Bellman's split, with no fleet limit, for problems in which any order may go alone."""
    orders = tours.shape[1]
    rows = np.zeros((len(tours), 2 * orders), np.int32)
    value, last_start = np.empty(orders + 1), np.zeros(orders + 1, np.int64)
    routes = np.zeros(orders + 1, np.int64)
    for index, tour in enumerate(tours):
        value[0], value[1:] = 0.0, np.inf
        for first in range(orders):
            clock, slack, here = rules.opening, rules.first_slack, 0
            spent, load, waited = value[first] + rules.fixed_cost, 0.0, 0.0
            for last in range(first, orders):
                order, road = nodes[tour[last]], distance[here, tour[last]]
                arrival, here = clock + road * rules.pace, tour[last]
                start, late = max(arrival, order.ready), max(arrival - order.due, 0.0)
                early = -max(waited - slack, 0.0)
                waited += start - arrival
                slack = min(slack, waited + max(order.due - start, 0.0))
                early += max(waited - slack, 0.0)
                age = start - rules.opening - min(waited, slack)
                clock, load = start + order.service, load + order.demand
                if late > order.max_late or early > order.max_early:
                    break
                if age > order.max_age or load > rules.max_load:
                    break
                spoiled = 1.0 - math.exp(-order.decay_rate * age)
                spent += (order.value + weights[index] * order.share) * spoiled
                spent += rules.distance_cost * road + order.demand * rules.early_penalty * early
                if late > 0:
                    spent += order.demand * rules.late_penalty * late**rules.late_exponent
                total = spent + rules.distance_cost * distance[here, 0]
                in_time = clock + distance[here, 0] * rules.pace <= rules.closing
                if in_time and total < value[last + 1]:
                    value[last + 1], last_start[last + 1] = total, first
                    routes[last + 1] = routes[first] + 1
        end = orders
        while end:
            first = last_start[end]
            for position in range(first, end):
                rows[index, position + routes[first]] = tour[position]
            end = first
    return rows
