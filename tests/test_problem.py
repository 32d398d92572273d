import pickle
from dataclasses import replace

import numpy as np
import pytest

from gpu_vrp import InputError, Problem, VehicleType, evaluate, load
from gpu_vrp.plan import schedule
from tests.problems import random_problem


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [0, 1, -2, 3]}, "the demand of 2 is -2"),
        ({"decay_rate": np.nan}, "the decay_rate of 0 is nan"),
        ({"service": [1, 2]}, "service has 2 values"),
        ({"ready": [0, 0, 0, 9], "due": 5}, "the window of 3 ends at 5"),
        ({"duration": np.zeros((4, 3))}, r"duration is \(4, 3\)"),
        ({"distance": -np.eye(4)[::-1]}, "the distance from 0 to 3 is -1"),
        ({"speed": "30 km/h"}, "has no such unit"),
        ({"decay_rate": "soon"}, "it must be a rate"),
        ({"distance": None, "coordinates": None}, "give `coordinates`"),
        ({"distance": None, "coordinates": [1, 2, 3, 4]}, "two finite numbers"),
        ({"speed": 0}, "speed is 0"),
        ({"vehicles": 1.5}, "vehicles is 1.5"),
        ({"departure": "late"}, "slack or opening"),
        ({"ids": ("a", "b", "b", "c")}, "its own id"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        random_problem(0, 3, **changes)


def test_the_oldest_allowed_age_is_the_tighter_of_shelf_life_and_freshness_floor():
    problem = random_problem(
        0, 3, decay_rate=[0, 0, 0.005, 0.001], min_freshness=0.75, shelf_life=240
    )
    assert problem.max_age[1:] == pytest.approx([240, 57.5364, 240])


def test_arrays_cannot_be_changed_behind_the_backends_back():
    with pytest.raises(ValueError, match="read-only"):
        random_problem(0, 3).demand[1] = 5


def test_a_pickled_problem_stays_frozen():
    problem = pickle.loads(pickle.dumps(random_problem(0, 3), protocol=4))
    with pytest.raises(ValueError, match="read-only"):
        problem.distance[0, 1] = np.nan


def test_coordinates_are_enough_and_only_distance_has_a_price():
    problem = Problem(coordinates=[(0, 0), (3, 4), (3, 0)])
    scores = evaluate(problem, [1, 2], backend="numpy")
    assert (scores.cost[0], scores.freshness[0], scores.violation[0]) == (12, 1, 0)
    assert problem.vehicles is None


def test_a_problem_shares_no_array_with_its_source():
    first, roads = random_problem(0, 3), np.ones((4, 4))
    second = replace(first, duration=roads, vehicle_types=[VehicleType("van", 1, distance=roads)])
    roads[0, 1] = 7
    assert second.duration[0, 1] == second.types[0].distance[0, 1] == 1
    arrays = [key for key, value in vars(first).items() if isinstance(value, np.ndarray)]
    assert not [key for key in arrays if np.shares_memory(vars(first)[key], vars(second)[key])]


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("decay_rate", "0.02/h"),
        ("decay_rate", "half-life 9 h"),
        ("speed", "31 km/h"),
        ("late_penalty", "2/h"),
        ("min_freshness", "80%"),
    ],
)
def test_a_unit_means_the_same_in_replace_as_in_load(key, text):
    config, keys = "configs/dairy.yaml", {"late_exponent": 1.5}
    changed, loaded = (
        replace(load(config, **keys), **{key: text}),
        load(config, **keys, **{key: text}),
    )
    assert np.ravel(getattr(changed, key))[-1] == pytest.approx(np.ravel(getattr(loaded, key))[-1])


def test_times_are_known_without_a_matrix_of_durations():
    problem = Problem(coordinates=[(0, 0), (3, 4)], speed=2, service=1)
    assert problem.travel_time(0, 1) == 2.5
    assert replace(problem, duration=[[0, 9], [8, 0]]).travel_time([0, 1], [1, 0]).tolist() == [
        9,
        8,
    ]
    assert schedule(problem, [[[1]]])[0].routes[0].duration == 6
