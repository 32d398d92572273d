import pickle

import numpy as np
import pytest

from gpu_vrp import InputError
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
