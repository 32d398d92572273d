"""An independent scorer in plain Python: the model's two-walk definition, word for word."""

import math
from itertools import pairwise, product
from types import SimpleNamespace

TOLERANCE = 1e-6


def travel(problem, here, there):
    if problem.duration is None:
        return problem.distance[here, there] / problem.speed
    return problem.duration[here, there]


def walk(problem, route, departure):
    """Each stop with its arrival and start."""
    clock = departure
    for here, there in pairwise([0, *route]):
        arrival = clock + travel(problem, here, there)
        start = max(arrival, problem.ready[there])
        yield there, arrival, start
        clock = start + problem.service[there]


def departure(problem, route):
    opening = problem.ready[0]
    if problem.departure == "opening":
        return opening
    waited, slack = 0.0, math.inf
    for order, arrival, start in walk(problem, route, opening):
        waited += start - arrival
        slack = min(slack, waited + max(0.0, problem.due[order] - start))
    return opening + min(waited, slack)


def max_age(problem, order):
    floor, rate = problem.min_freshness[order], problem.decay_rate[order]
    return min(problem.shelf_life[order], -math.log(floor) / rate if floor and rate else math.inf)


def score(problem, routes):
    """A plan's terms. One that uses a closed road has only `feasible` and `violation`."""
    legs = [leg for route in routes for leg in pairwise([0, *route, 0])]
    if any(math.isinf(problem.distance[leg] + travel(problem, *leg)) for leg in legs):
        return SimpleNamespace(feasible=False, violation=math.inf)
    weighted = problem.demand[1:].any()
    damage = penalty = loss = 0.0
    excesses = [len(routes) - (problem.vehicles or math.inf) + TOLERANCE]
    for route in routes:
        leaves = departure(problem, route)
        for order, arrival, start in walk(problem, route, leaves):
            demand, age = problem.demand[order], start - leaves
            early, late = start - arrival, max(0.0, arrival - problem.due[order])
            spoiled = 1 - math.exp(-problem.decay_rate[order] * age)
            damage += problem.unit_value[order] * demand * spoiled
            penalty += demand * problem.early_penalty * early
            penalty += demand * problem.late_penalty * late**problem.late_exponent
            loss += (demand if weighted else 1) * spoiled
            excesses += [early - problem.early_tolerance[order], age - max_age(problem, order)]
            excesses += [late - problem.late_tolerance[order]]
        home = start + problem.service[order] + travel(problem, order, 0)
        excesses += [home - problem.due[0], sum(problem.demand[list(route)]) - problem.capacity]
    fixed = problem.fixed_cost * len(routes)
    transport = problem.distance_cost * sum(problem.distance[leg] for leg in legs)
    violation = sum(max(0.0, excess - TOLERANCE) for excess in excesses)
    return SimpleNamespace(
        cost=fixed + transport + damage + penalty,
        freshness=1 - loss / (sum(problem.demand[1:]) if weighted else problem.orders),
        violation=violation,
        feasible=violation == 0,
        fixed=fixed,
        transport=transport,
        damage=damage,
        penalty=penalty,
        loss=loss,
    )


def cuts(tour):
    """Every way to cut a giant tour into routes."""
    for breaks in product([False, True], repeat=len(tour) - 1):
        bounds = [0, *(i + 1 for i, cut in enumerate(breaks) if cut), len(tour)]
        yield [list(tour[first:end]) for first, end in pairwise(bounds)]


def plans(order):
    """Every plan: the last order has a route of its own, or any place in a plan of the others."""
    if order == 0:
        yield []
        return
    for routes in plans(order - 1):
        yield [*routes, [order]]
        for index, route in enumerate(routes):
            for place in range(len(route) + 1):
                longer = [*route[:place], order, *route[place:]]
                yield [*routes[:index], longer, *routes[index + 1 :]]
