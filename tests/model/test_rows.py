import numpy as np

from gpu_vrp.model.rows import count_routes, cut_tours, decode, encode, stack, trim


def test_plans_of_any_width_stack_and_come_back():
    plans = [[[3, 1], [2]], [[1, 2, 3]], [[1], [2], [3]]]
    rows = stack([encode(plan) for plan in plans])
    assert [decode(row) for row in rows] == plans
    assert count_routes(rows).tolist() == [2, 1, 3]
    assert trim(rows).shape == (3, 5)


def test_extra_separators_make_no_route():
    row = np.array([0, 0, 2, 0, 0, 1, 3])
    assert decode(row) == [[2], [1, 3]]
    assert count_routes(row[None]) == [2]


def test_a_tour_is_cut_where_a_route_starts():
    starts = np.array([[True, False, True], [False, False, False]])
    assert cut_tours(np.array([[3, 1, 2]] * 2), starts).tolist() == [[3, 1, 0, 2], [3, 1, 2, 0]]
