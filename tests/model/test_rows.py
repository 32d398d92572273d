import numpy as np

from gpu_vrp.model.rows import (
    count_routes,
    count_types,
    cut_tours,
    day_of,
    decode,
    encode,
    giant_tours,
    stack,
    trim,
    trips_of,
)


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


def test_a_fleets_row():
    rows = stack([encode([day_of(1, [[5, 2], [], [4]]), day_of(2, [[]]), [1]]), encode([])])
    assert rows[0].tolist() == [-3, 5, 2, -1, 4, 0, 1, 0]
    assert [trips_of(day) for day in decode(rows[0])] == [(1, [[5, 2], [4]]), (0, [[1]])]
    assert count_types(rows, 3).tolist() == [[1, 1, 0], [0, 0, 0]]
    assert giant_tours(rows, 6).tolist() == [[5, 2, -4, 1, 3, 6], [1, 2, 3, 4, 5, 6]]
