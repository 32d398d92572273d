import re
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from gpu_vrp import InfeasibleError, VehicleType
from gpu_vrp.model.diagnosis import check_solvable
from gpu_vrp.model.rows import day_of
from tests import fleet_twin, twin
from tests.problems import random_fleet, street


def why(problem):
    try:
        check_solvable(problem)
    except InfeasibleError as error:
        return str(error)
    return ""


def has_a_plan(problem):
    orders = range(1, problem.orders + 1)
    tours = [tour for size in orders for tour in permutations(orders, size)]
    days = {}  # the types that can serve each set of orders in one day
    for tour, number in product(tours, range(len(problem.types))):
        scored = (fleet_twin.score_day(problem, day_of(number, t)) for t in twin.cuts(tour))
        if any(day and not day.excesses for day in scored):
            days.setdefault(frozenset(tour), set()).add(number)

    def covers(left, used):
        return all(problem.skip_cost[order] < np.inf for order in left) or any(
            covers(left - served, [*used, number])
            for served in days
            for number in days[served]
            if served <= left and used.count(number) < problem.types[number].count
        )

    return covers(frozenset(orders), [])


@pytest.mark.parametrize(
    ("keys", "changes", "message", "remedy"),
    [
        ({"capacity": 4}, {}, "van: the order's demand of 5 is above .* of 4", {"capacity": 5}),
        ({}, {"pickup": 120}, "the order's pickup of 120", {"capacity": 120}),
        ({"capacity": {"pallets": 1}}, {"loads": {"pallets": 2}}, "pallets of 2", {"capacity": 9}),
        ({"due": 50}, {}, "Order 3 .*\n +van: its shift ends at 50.* to 60", {"due": 60}),
        ({"ready": 880}, {}, "Order 3 .*\n.* departure at 880, .* before 910", {"ready": 840}),
        ({}, {"release": [0, 0, 0, 875, 0]}, "release at 875, .* before 905", {"speed": 3}),
        ({"end": "4"}, {"due": [99, 99, 99, 99, 35]}, "depot closes at 35.* to 40", {"end": "0"}),
        ({"max_duration": 50}, {}, "max_duration of 50. Raise that to 60", {"max_duration": 60}),
        ({"max_distance": 50}, {}, "max_distance of 50. Raise that to 60", {"end": "anywhere"}),
        ({}, {"shelf_life": 25}, "Raise shelf_life to 30", {"depot": "4", "speed": 2}),
        ({}, {"min_freshness": 0.8, "decay_rate": 0.01}, "0.8 to 0.7408", {"decay_factor": 0.7}),
        ({"count": 1, "capacity": 7, "max_trips": 2}, {}, "15, but .* 14", {"max_trips": 3}),
        ({"count": 1, "max_stops": 2}, {}, "3 orders .* make 2 stops", {"count": 2}),
    ],
)
def test_the_order_the_type_and_what_it_lacks(keys, changes, message, remedy):
    van = VehicleType(**{"name": "van", "count": 3} | keys)
    assert re.search(message, why(street(van, **changes)))
    assert not has_a_plan(street(van, **changes))
    assert not why(street(van, **changes, skip_cost=1))
    mended = street(replace(van, **remedy), **changes)
    assert has_a_plan(mended) and not why(mended)


def test_each_type_says_why_it_cannot():
    types = [
        VehicleType("van", 1),
        VehicleType("bike", 1),
        VehicleType("chilled", 0, skills="cold"),
    ]
    assert why(street(*types, requires=["", "", "cold", "", ""])).splitlines()[1:] == [
        "  Order 2 can be served by no vehicle.",
        "    van, bike: lacks the skill cold. Add it to its skills.",
        "    chilled: its count is 0. Raise it.",
    ]


def test_the_orders_that_need_a_skill_must_fit_the_vehicles_that_have_it():
    types = VehicleType("van", 9), VehicleType("chilled", 1, skills="cold", capacity=9)
    problem = street(*types, requires=["", "cold", "cold", "", ""])
    assert "that require cold adds up to 10, but all trips of chilled carry 9" in why(problem)


def test_a_way_on_may_lead_through_a_reload():
    roads = np.full((5, 5), np.inf)
    roads[0, 1:4] = roads[1:4, 0] = roads[3, 4] = 1
    van = VehicleType("van", 1, end="4", max_trips=3, max_distance=6)
    assert has_a_plan(street(van, distance=roads)) and not why(street(van, distance=roads))
    roads[3, 4] = np.inf
    assert "no usable road leads on" in why(street(van, distance=roads))


def test_a_fleet_with_a_plan_is_never_refused():
    refused = 0
    for seed in range(400):
        rng, problem = np.random.default_rng(seed), random_fleet(seed, 3, closed_roads=seed % 2)
        slow = np.where(rng.random(problem.distance.shape) < 0.2, 12, 1)
        problem = replace(problem, capacity=rng.uniform(15, 60))
        *others, spare = problem.vehicle_types
        spare = replace(spare, count=rng.integers(1, 3), max_distance=rng.choice([70, np.inf]))
        problem = replace(problem, distance=problem.distance * slow, vehicle_types=(*others, spare))
        if why(problem):
            refused += 1
            assert not has_a_plan(problem), seed
    assert 50 < refused < 300
