import numpy as np
import pytest

from gpu_vrp.model.tables import tables_of
from gpu_vrp.search.neighbours import CERTAIN, LISTED, find_neighbours, neighbours_among
from tests.problems import random_problem, with_matrix, without_matrix

ORDERS = 90


@pytest.fixture
def tables():
    duration = np.random.default_rng(0).uniform(1, 50, (ORDERS + 1, ORDERS + 1))
    return tables_of(random_problem(0, ORDERS, duration=duration, ready=0.0, due=999.0))


def test_without_windows_neighbours_are_the_nearest_in_each_direction(tables):
    lists = find_neighbours(tables)
    travel = tables.travel[1:, 1:] + np.diag(np.full(ORDERS, np.inf))
    assert (lists.after[1:] == 1 + np.argsort(travel)[:, :LISTED]).all()
    assert (lists.before[1:] == 1 + np.argsort(travel.T)[:, :LISTED]).all()
    assert (lists.related == lists.after).all()


def test_a_near_order_at_another_time_of_day_comes_last():
    places, ready = np.array([0.0, 10, 11, 15]), np.array([0.0, 20, 500, 25])
    changes = {"distance": abs(places[:, None] - places), "duration": None}
    problem = random_problem(0, 3, ready=ready, due=np.append(999, ready[1:] + 10), **changes)
    assert find_neighbours(tables_of(problem)).related[1].tolist() == [3, 2]


def test_a_part_keeps_its_own_orders_in_their_rank(tables):
    whole, nodes = find_neighbours(tables), np.arange(0, ORDERS + 1, 3, dtype=np.int32)
    for node, listed in zip(nodes, neighbours_among(whole, nodes).before, strict=True):
        expected = [other for other in whole.before[node] if other % 3 == 0 and other]
        assert nodes[np.trim_zeros(listed, "b")].tolist() == expected


@pytest.mark.parametrize("geographic", [False, True])
def test_the_map_gives_the_matrix_s_lists_even_where_windows_part_most_near_orders(geographic):
    rng = np.random.default_rng(0)
    ready, points = rng.uniform(0, 200, 601), rng.uniform(0, 60, (601, 2))
    windows = {"ready": ready, "due": ready + 10, "early_tolerance": 5, "coordinates": points}
    problem = without_matrix(random_problem(0, 600, **windows), geographic)
    found, expected = (find_neighbours(tables_of(p)) for p in (problem, with_matrix(problem)))
    assert (found.related[:, :CERTAIN] == expected.related[:, :CERTAIN]).all()
    for own, other in zip(found, expected, strict=True):
        assert np.mean(own[:, :8] == other[:, :8]) > 0.97


@pytest.mark.parametrize("orders", [1, 2, 300])
def test_orders_at_one_address_list_all_sorts_of_others(orders):
    problem = random_problem(0, orders, coordinates=np.ones((orders + 1, 2)), ready=0, due=999)
    lists = find_neighbours(tables_of(without_matrix(problem))).related[1:]
    assert (lists != np.arange(1, orders + 1)[:, None]).all()
    assert len(np.unique(lists)) == (orders if orders > 1 else 0)
