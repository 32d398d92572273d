import math
from itertools import combinations, permutations
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import encode
from gpu_vrp.search.recombination import pool
from gpu_vrp.search.recombination.recombiner import Request, recombine
from gpu_vrp.search.vns.findings import COLUMN
from tests import twin
from tests.problems import random_problem

ORDERS = 6
ALONE = [[order] for order in range(1, ORDERS + 1)]
EASY = {"early_tolerance": np.inf, "late_tolerance": np.inf, "due": np.inf, "shelf_life": np.inf}
EASY |= {"min_freshness": 0.0, "capacity": np.inf, "decay_rate": 0.005, "fixed_cost": 50.0}


def pooled(routes, scores):
    columns = np.zeros(len(routes), COLUMN)
    columns["key"] = [hash(tuple(route)) % 2**63 for route in routes]
    columns["size"] = [len(route) for route in routes]
    columns["cost"], columns["loss"] = np.transpose(scores)
    return columns, np.concatenate(routes).astype(np.int32)


def partitions(routes, left=frozenset(range(1, ORDERS + 1))):
    if not left:
        yield []
    for route in routes:
        if left and min(left) in route and left >= set(route):
            yield from ([route, *rest] for rest in partitions(routes, left - set(route)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("weight", "staleness"), [(0.0, None), (40.0, None), (0.0, 1.2)])
def test_recombination_finds_the_best_partition_of_the_pool(seed, weight, staleness):
    problem = random_problem(seed, ORDERS, **EASY)
    orders = range(1, ORDERS + 1)
    routes = [*ALONE, *map(list, permutations(orders, 2)), *map(list, combinations(orders, 3))]
    scores = [twin.score(problem, [route]) for route in routes]
    routes_pool = pool.Pool()
    routes_pool.add(*pooled(routes, [(score.cost, score.loss) for score in scores]))
    most_loss = staleness * twin.score(problem, ALONE).loss if staleness else math.inf
    plans = [twin.score(problem, plan) for plan in partitions(routes)]
    best = min(plan.cost + weight * plan.loss for plan in plans if plan.loss <= most_loss)

    clock = SimpleNamespace(expired=False)
    context = SimpleNamespace(exact=NumpyBackend(problem), orders=ORDERS, fleet=ORDERS, clock=clock)
    request = Request(encode(ALONE), weight, most_loss)
    assert recombine(context, routes_pool.routes(), request).values(weight) == pytest.approx([best])
    clock.expired = True
    assert not len(recombine(context, routes_pool.routes(), request))


def test_the_pool_holds_each_route_once_and_forgets_the_oldest(monkeypatch):
    monkeypatch.setattr(pool, "MOST_STOPS", 5)
    routes_pool = pool.Pool()
    for route in ([1, 2], [3, 4], [5], [1, 2], [6, 7]):
        routes_pool.add(*pooled([route], [(sum(route), 0)]))
    assert routes_pool.routes().stops.tolist() == [5, 1, 2, 6, 7]
    assert routes_pool.routes().cost.tolist() == [5, 3, 13]
