import pytest

from gpu_vrp.plan import schedule
from gpu_vrp.writing.own_plans.new_orders import with_new_orders
from tests.writing.town import town


@pytest.mark.parametrize(
    ("limits", "old", "new"),
    [
        ({}, [[1, 3, 4]], [[1, 2, 3, 4]]),
        ({}, [[2, 3]], [[1, 2, 3, 4]]),
        ({"capacity": 1}, [[1, 2, 3]], [[1, 2, 3], [4]]),  # a spare vehicle
        ({"capacity": 1, "vehicles": 1}, [[1, 2, 3]], [[1, 2, 3, 4]]),  # none to spare
        ({}, [[4], [3, 2, 1]], [[4], [3, 2, 1]]),
    ],
)
def test_each_order_goes_where_it_breaks_and_costs_least(limits, old, new):
    assert with_new_orders(town(**limits), old) == new


def test_a_full_vehicle_is_passed_over_though_it_is_nearest():
    problem = town(capacity=1, vehicles=2)
    plan = with_new_orders(problem, [[2, 3], [1]])
    assert plan == [[2, 3], [1, 4]]
    assert schedule(problem, [plan])[0].feasible
