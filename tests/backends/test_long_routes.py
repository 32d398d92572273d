import numpy as np
import pytest

from gpu_vrp import Problem
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import EXACT_STOPS, decode


@pytest.mark.parametrize("backend", [NumpyBackend, NumbaBackend])
@pytest.mark.parametrize("fleet", [{}, {"max_stops": 9999}])
@pytest.mark.parametrize(("second", "cut"), [(EXACT_STOPS, 5), (EXACT_STOPS + 1, 6)])
def test_a_very_long_route_starts_only_at_some_positions(backend, fleet, second, cut):
    """Five orders lie west of the depot, and the rest east. They need two vehicles."""
    places = np.zeros((1 + 5 + second, 2))
    places[1:6, 0], places[6:, 0] = -1, 1
    problem = Problem(coordinates=places, demand=1, capacity=second, fixed_cost=9, **fleet)
    tour = np.arange(1, problem.orders + 1, dtype=np.int32)
    days = decode(backend(problem).split(tour[None], np.zeros(1))[0])
    assert len(days) == 2
    first = sum(entry > 0 for entry in days[0])
    assert first == cut if cut == 5 else first >= cut and first % 2 == 0
