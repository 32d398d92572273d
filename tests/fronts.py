"""A result's plans, judged by the independent scorer."""

from itertools import pairwise

import numpy as np
import pytest

from tests import twin


def routes_of(plan):
    return [[stop.node for stop in route.stops] for route in plan.routes]


def front_of(result):
    return [(plan.cost, plan.freshness, routes_of(plan)) for plan in result.plans]


def assert_sound(result):
    """Complete, feasible and non-dominated."""
    problem = result.problem
    for cost, freshness, routes in front_of(result):
        score = twin.score(problem, routes)
        assert sorted(np.concatenate(routes)) == list(range(1, problem.orders + 1))
        assert score.feasible
        assert (cost, freshness) == pytest.approx((score.cost, score.freshness), rel=1e-9)
    for cheaper, fresher in pairwise(result.plans):
        assert cheaper.cost < fresher.cost
        assert cheaper.freshness < fresher.freshness
