import pytest

from gpu_vrp.plan import schedule
from gpu_vrp.writing.own_plans.new_orders import with_new_orders
from tests.writing.town import fleet_town, town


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


@pytest.mark.parametrize(
    ("changes", "old", "new"),
    [
        ({}, [[-3, 3, 2]], [[-3, 3, 2], [-2, 1]]),  # only a chilled van has the skill
        (
            {"bikes": {"count": 0}, "due": [600, 380, 380, *[600] * 3]},
            [[1, 2]],
            [[-2, 1, 2, -1, 3]],
        ),
        ({}, [[-2, 1, 2]], [[-2, 1, 2], [-3, 3]]),  # a bike costs less than a second trip
        ({"bikes": {"count": 0}, "max_trips": 1}, [[-2, 1, 2]], [[-2, 1, 2], [-2, 3]]),
    ],
)
def test_a_fleets_order_may_get_a_trip_or_a_vehicle_and_optional_ones_stay_out(changes, old, new):
    assert with_new_orders(fleet_town(**changes), old) == new
