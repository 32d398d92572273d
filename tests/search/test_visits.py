"""Orders at one address share a visit, and no plan gets much worse for it."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_vrp.plan import schedule
from gpu_vrp.search.visits import with_joined_visits
from gpu_vrp.writing.vehicles import points_of
from tests.problems import random_problem, random_tours
from tests.writing.town import fleet_town, town


def street(make, kilometres, **changes):
    """Orders along a street, with open windows and goods that keep."""
    along = np.array(kilometres, float)
    fields = {"distance": abs(along[:, None] - along), "ready": 0, "due": 900, "decay_rate": 0}
    return make(**fields | {"coordinates": np.column_stack([0 * along, along])} | changes)


def joined(problem, days):
    return with_joined_visits(problem, [days])[0]


@pytest.mark.parametrize("changes", [{}, {"coordinates": None}])
def test_a_van_that_passes_twice_stops_once(changes):
    problem = street(town, [0, 2, 4, 2, 6], **changes)
    assert joined(problem, [[1, 2, 4, 3]]) == [[2, 4, 1, 3]]
    assert joined(problem, [[1], [3], [2, 4]]) == [[1, 3], [2, 4]]


def test_windows_capacity_and_freshness_may_keep_visits_apart():
    places = [0, 2, 4, 2, 6]
    apart = {"ready": [0, 0, 0, 200, 0], "due": [900, 10, 100, 900, 100]}
    assert joined(street(town, places, **apart), [[1, 2, 4, 3]]) == [[1, 2, 4, 3]]
    full = street(town, places, demand=[0, 1, 0.1, 1, 0.1])
    assert joined(full, [[1, 2], [3, 4]]) == [[1, 2], [3, 4]]
    # One order would wait for the other's service.
    spoiling = street(town, places, decay_rate=0.01, real_units=False)
    assert joined(spoiling, [[1], [3], [2, 4]]) == [[1], [3], [2, 4]]


def test_a_real_customer_gets_one_visit_unless_a_second_saves_much():
    keys = {"decay_rate": [0, 1e-4, 2e-4, 0, 0], "service": 5, "demand": 1, "capacity": 9}
    out_and_back = [[1, 2, 4, 3]]
    assert joined(street(town, [0, 2, 4, 2, 6], **keys), out_and_back) == [[2, 4, 1, 3]]
    for other in ({"real_units": False}, {"decay_rate": [0, 0.02, 0.01, 0, 0]}):
        assert joined(street(town, [0, 2, 4, 2, 6], **keys | other), out_and_back) == out_and_back


def test_a_trip_or_a_vehicle_that_is_left_empty_goes():
    problem = street(fleet_town, [0, 2, 4, 2, 6, 10], loads={"crates": 1}, pickup=0)
    assert joined(problem, [[-2, 1, -1, 2, 3]]) == [[-2, 2, 1, 3]]
    assert joined(problem, [[-2, 1, 2], [-3, 3]]) == [[-2, 3, 1, 2]]


def test_no_plan_gets_worse_and_many_lose_a_visit():
    saved = 0
    for seed in range(6):
        problem = random_problem(seed, 12)
        at = np.array([0, *np.random.default_rng(seed).integers(1, 6, 12)])
        loose = dict.fromkeys(("due", "shelf_life", "early_tolerance", "capacity"), np.inf)
        roads = {"distance": problem.distance[np.ix_(at, at)], "duration": None}
        roads["coordinates"] = np.column_stack([at, at])
        problem = replace(problem, min_freshness=0, vehicles=None, **loose | roads)
        days = [tour.reshape(3, 4).tolist() for tour in random_tours(seed, 8, 12)]
        before, after = (schedule(problem, d) for d in (days, with_joined_visits(problem, days)))
        for old, new in zip(before, after, strict=True):
            assert sorted(s.node for r in new.routes for s in r.stops) == list(range(1, 13))
            assert new.feasible >= old.feasible
            assert new.cost <= old.cost * (1 + 1e-9)
            assert new.freshness >= old.freshness - 1e-12
        old, new = (sum(p.returns for p in points_of(own, at.tolist())) for own in (before, after))
        saved += old - new
    assert saved > 48
