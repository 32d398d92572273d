import numpy as np
import pytest

from gpu_vrp import Problem
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import decode
from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.start.savings_method import savings_tour
from tests.problems import random_problem

# Two streets that leave the depot, with the orders in no useful sequence.
STREETS = [(0, 0), (10, 0), (0, 30), (30, 0), (0, 10), (20, 0), (0, 20)]


def tour_of(problem, weight=0.0):
    tables = tables_of(problem)
    return savings_tour(tables, find_neighbours(tables).related, weight)


def routes_of(problem, weight=0.0):
    rows = NumpyBackend(problem).split(tour_of(problem, weight)[None], np.array([weight]))
    return sorted(decode(rows[0]))


def test_each_street_gets_a_route_and_the_goods_go_out_near_to_far():
    problem = Problem(coordinates=STREETS, demand=1, capacity=3, decay_rate=0.001, unit_value=1)
    assert routes_of(problem) == [[1, 5, 3], [4, 6, 2]]


def test_windows_turn_a_route_round():
    times = {"ready": [0, 50, 0, 0, 50, 40, 40], "due": [999, 50, 30, 30, 50, 40, 40]}
    assert routes_of(Problem(coordinates=STREETS, **times)) == [[2, 6, 4], [3, 5, 1]]


@pytest.mark.parametrize("seed", range(12))
def test_a_tour_holds_each_order_once(seed):
    orders = (1, 2, 90)[seed % 3]
    problem = random_problem(seed, orders, closed_roads=seed % 2)
    assert sorted(tour_of(problem, 10.0 * seed)) == list(range(1, orders + 1))
