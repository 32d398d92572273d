import numpy as np
import pytest

from gpu_vrp import InputError, VehicleType, evaluate
from gpu_vrp.model.row_faults import faulty_fleet_rows
from tests.problems import random_fleet, random_fleet_rows, street

TYPES = VehicleType("van", 2, fixed_cost=7, max_trips=2), VehicleType("bike", 1, fixed_cost=1)
PROBLEM = street(*TYPES, skip_cost=[0, np.inf, np.inf, 5, 0])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([-4, 1, 2], "holds -4 in column 0, but the last vehicle type's mark is -3"),
        ([1, 2, 4], "holds 4 in column 2, but the orders are 1 to 3"),
        ([1, 2, 2**32], "holds 4294967296 in column 2"),
        ([1, -3, 2], "holds -3 in column 1, but that belongs before a vehicle's first order"),
        ([1, 2, 0, -3], "holds -3 in column 3"),
        ([-2, -3, 1, 2], "holds -2 in column 0"),
        ([-1, 1, 2], "holds -1 in column 0, but that belongs between two orders"),
        ([1, -1, 0, 2], "holds -1 in column 1"),
        ([1, -1, -1, 2], "holds -1 in column 1"),
        ([1, 3], "omits order 2[.]"),
        ([1, 2, 3, 0, 3], "repeats order 3[.]"),
        ([], r"omits order 1 \(and 1 more\)"),
    ],
)
def test_a_faulty_row_of_a_fleet_is_named(row, message):
    with pytest.raises(InputError, match=f"Row 1 {message}"):
        evaluate(PROBLEM, [[1, 2], row], "numpy")


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint8, np.uint64])
def test_sound_rows_of_any_integer_type_are_scored(dtype):
    row = [-3, 1, 0, 2, -1, 3] if np.dtype(dtype).kind == "i" else [1, 0, 2]
    scores = evaluate(PROBLEM, np.array(row, dtype), "numpy")
    assert (scores.fixed[0], scores.violation[0]) == (8 if len(row) == 6 else 14, 0)


def test_random_rows_are_sound():
    for seed in range(20):
        problem = random_fleet(seed, 8)
        assert not faulty_fleet_rows(problem, random_fleet_rows(seed, 10, problem)).any()
