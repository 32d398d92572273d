from types import SimpleNamespace

from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import decode, encode
from gpu_vrp.search.recombination import pool
from gpu_vrp.search.recombination.recombiner import Request, recombine
from tests import twin
from tests.problems import random_problem
from tests.search.test_recombination import ALONE, EASY, ORDERS, pooled


def test_a_plan_with_too_many_routes_is_brought_within_the_fleet():
    problem, halves = random_problem(0, ORDERS, vehicles=2, **EASY), [[1, 2, 3], [4, 5, 6]]
    routes_pool = pool.Pool()
    routes_pool.add(*pooled(halves, [(twin.score(problem, [half]).cost, 0.0) for half in halves]))
    context = SimpleNamespace(exact=NumpyBackend(problem), clock=SimpleNamespace(expired=False))
    found = recombine(context, routes_pool.routes(), Request(encode(ALONE), 0.0))
    assert sorted(decode(found.rows[0])) == halves
