import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from gpu_vrp import InfeasibleError, load
from gpu_vrp.model.diagnosis import check_solvable
from tests import twin
from tests.problems import random_problem
from tests.sheets import load_sheet

TRIANGLE = "id,x,y,demand,ready,due\n0,0,0,0,0,240\na,30,0,100,0,200\nb,0,90,200,0,200\n"


def why(problem):
    with pytest.raises(InfeasibleError) as caught:
        check_solvable(problem)
    return str(caught.value)


def has_a_plan(problem):
    tours = permutations(range(1, problem.orders + 1))
    return any(twin.score(problem, plan).feasible for tour in tours for plan in twin.cuts(tour))


@pytest.fixture
def triangle(tmp_path):
    return load_sheet(tmp_path, TRIANGLE, model={})


@pytest.mark.parametrize(
    ("changes", "message", "remedy"),
    [
        ({"capacity": 150}, "Order b has a demand of 200, above .* to 200", {"capacity": 200}),
        ({"capacity": 250, "vehicles": 1}, "at least 2, or capacity to 300", {"vehicles": 2}),
        ({"shelf_life": 20}, "Order b .* Raise shelf_life to 30", {"shelf_life": 30}),
        ({"min_freshness": 0.9}, "Order b .* from 0.9 to 0.8607", {"min_freshness": 0.8607}),
        ({"due": [240, 200, 5]}, "Order b .* before 30.* from 10 to 25", {"late_tolerance": 25}),
        ({"due": [50, 200, 200]}, "Order b .* open until 60", {"due": [60, 200, 200]}),
        (
            {"departure": "opening", "ready": [0, 0, 100], "due": [240, 0, 200], "decay_rate": 0},
            "Order b keeps a vehicle waiting .* early_tolerance to 58.38",
            {"early_tolerance": 58.38},
        ),
    ],
)
def test_the_order_the_limit_and_the_value_that_would_do(triangle, changes, message, remedy):
    problem = replace(triangle, **changes)
    assert re.search(message, why(problem))
    assert not has_a_plan(problem)
    assert has_a_plan(replace(problem, **remedy))
    check_solvable(replace(problem, **remedy))


def test_large_orders_need_a_vehicle_each():
    problem = load("C101_3", vehicles=2, capacity=10)
    assert "from 2 to at least 3" in why(replace(problem, demand=[0, 6, 6, 6]))


def test_a_detour_may_be_faster_than_the_direct_road(triangle):
    roads = np.array([[0, 30, 900], [30, 0, 30], [60, 30, 0]])
    check_solvable(replace(triangle, distance=roads, shelf_life=20))
    assert "Raise shelf_life to 20" in why(replace(triangle, distance=roads, shelf_life=19))


def test_closed_roads(triangle):
    roads = np.array([[0, 1, np.inf], [1, 0, np.inf], [1, 1, 0]])
    assert "Order b has no usable road from the depot" in why(replace(triangle, distance=roads))
    assert "Order b has no usable road back" in why(replace(triangle, distance=roads.T))


def test_real_units_are_said_in_clock_times(tmp_path):
    sheet = "id,name,x,y,demand,ready,due\n0,,0,0,0,6:00,\n7,Kiosk,30.2,0,1,6:00,6:30"
    assert why(load_sheet(tmp_path, sheet)).endswith(
        "Order 7 (Kiosk) cannot be reached before 07:01, but its window ends at 06:30. "
        "Move its end, or raise late_tolerance from 0 min to 30.4 min."
    )


def test_a_problem_with_a_plan_is_never_refused():
    refused = saved_by_another_stop = 0
    for seed in range(500):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, rng.integers(1, 5), closed_roads=seed % 2)
        slow = np.where(rng.random(problem.distance.shape) < 0.2, 12, 1)
        problem = replace(
            problem,
            distance=problem.distance * slow,
            vehicles=rng.integers(1, 5),
            capacity=rng.uniform(20, 80),
        )
        try:
            check_solvable(problem)
        except InfeasibleError:
            refused += 1
            assert not has_a_plan(problem), seed
        else:
            orders = range(1, problem.orders + 1)
            alone = twin.score(replace(problem, vehicles=None), [[order] for order in orders])
            saved_by_another_stop += not alone.feasible and has_a_plan(problem)
    assert refused > 100 and saved_by_another_stop > 10


def test_rc101_is_too_far_at_speed_one():
    check_solvable(load("RC101"))
    assert "Order 26 cannot arrive fresh" in why(load("RC101", speed=1))
