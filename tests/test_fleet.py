import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from gpu_vrp import InputError, VehicleType
from gpu_vrp.experiments.trials import fingerprint
from gpu_vrp.model.keys import NODE_FIELDS
from gpu_vrp.model.tables import ANYWHERE, TOLERANCE, UNLIMITED, tables_of
from tests import fleet_twin
from tests.problems import random_fleet, random_problem
from tests.scored_fleets import DAYS, days_in, problem_of

FEATURES = [
    {"vehicle_types": [VehicleType("van", 2)]},
    {"extra_depots": 1},
    {"loading": 2},
    {"release": [-math.inf, 0, 0, 0]},
    {"pickup": 1},
    {"skip_cost": 9},
    {"loads": {"pallets": 1}},
    {"requires": [(), "cold", (), ()], "skills": ["cold"]},
    {"duration_cost": 1},
    {"decay_factor": 0.5},
    {"end": "anywhere"},
    {"shift_start": 0},
    {"shift_end": 500},
    {"max_trips": math.inf},
    {"max_duration": 50},
    {"max_distance": 50},
    {"max_stops": 2},
]


def with_types(*types, **changes):
    return random_problem(0, 3, vehicle_types=types, **changes)


@pytest.mark.parametrize("day", DAYS)
def test_the_twin_scores_the_reference_plans(day):
    problem = problem_of(day)
    for plan in day["plans"]:
        found = fleet_twin.score(problem, days_in(problem, plan))
        expected = {"cost": plan["cost"], "freshness": plan["freshness"], **plan["breakdown"]}
        assert {key: getattr(found, key) for key in expected} == pytest.approx(expected, abs=1e-9)
        assert found.broken == set(plan["broken"])
        for driven, departures in zip(found.days, plan["departures"], strict=True):
            assert driven.departures == pytest.approx(departures, abs=1e-9)


def test_each_feature_makes_a_fleet_and_another_run_id():
    plain = random_problem(0, 3)
    fleets = [replace(plain, **feature) for feature in FEATURES]
    assert (plain.has_fleet, tables_of(plain).types) == (False, None)
    assert all(problem.has_fleet and len(tables_of(problem).types) for problem in fleets)
    assert len(set(map(fingerprint, [plain, *fleets]))) == 1 + len(fleets)


def test_a_run_id_sees_all_of_a_types_matrix():
    roads = np.ones((2, 41, 41))
    roads[1, 20, 21] = 2
    types = [[VehicleType("van", 1, distance=matrix)] for matrix in (*roads, roads[0].copy())]
    one, other, again = (fingerprint(random_problem(0, 40, vehicle_types=t)) for t in types)
    assert again == one != other


def test_a_type_takes_what_it_leaves_out_from_the_problem():
    van = VehicleType("van", 2, capacity={"pallets": 4}, depot=3, speed=9)
    changes = {"extra_depots": 1, "loads": {"pallets": 1, "crates": 2}, "loading": [0, 7]}
    problem = with_types(van, VehicleType("bike", 0), duration=np.ones((4, 4)), **changes)
    van, bike = replace(problem, fixed_cost=77, capacity=5, max_trips=3).types
    assert (van.fixed_cost, van.max_trips, van.end, van.reload_time) == (77, 3, "3", 7)
    assert van.capacity == {"demand": 5, "pallets": 4, "crates": math.inf}
    assert (van.duration, bike.duration.sum(), bike.depot) == (None, 16, "0")
    assert (problem.orders, problem.depots, problem.fleet) == (2, (0, 3), 2)


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ({"depot": "1"}, {}, "van names the unknown depot 1. Use one of 0"),
        ({"end": "anywere"}, {}, "unknown end anywere. Did you mean anywhere"),
        ({"capacity": {"palets": 2}}, {"loads": {"pallets": 1}}, "load palets. Did you mean"),
        ({"capacity": {"demand": -1}}, {}, "capacity of the vehicle type van for demand is -1"),
        ({"skills": "cold"}, {"requires": ["", "", "Cold", ""]}, "order 2 requires Cold, which no"),
        ({"count": 0}, {}, "every vehicle type has a count of 0"),
        ({"count": 1.5}, {}, "count of the vehicle type van is 1.5; it must be a whole number"),
        ({"max_trips": 0}, {}, "max_trips of the vehicle type van is 0"),
        ({"speed": "fast"}, {}, "speed of the vehicle type van is 'fast'"),
        ({"skills": 3}, {}, "must be a list of names"),
        ({"name": ""}, {}, "Give it one"),
        ({"ready": 9, "due": 8}, {}, "shift of the vehicle type van ends at 8"),
        ({"distance": np.ones((3, 3))}, {}, r"distance of the vehicle type van is \(3, 3\)"),
        ({}, {"vehicles": 3}, "vehicles must not be set"),
        ({}, {"extra_depots": 3}, "there are no orders"),
        ({}, {"loading": [1, 2]}, "loading has 2 values"),
        ({}, {"release": math.nan}, "the release of 0 is nan"),
        ({}, {"requires": ["cold"]}, "a list for each of the 4 nodes"),
        ({}, {"capacities": {"pallets": 1}}, "no such load"),
        ({}, {"loads": dict.fromkeys("abcdefgh", 1)}, "9 loads, with the demand, and the limit"),
        ({"skills": list(map(str, range(257)))}, {}, "257 skills, and the limit is 256"),
    ],
)
def test_a_wrong_fleet_is_named(keys, changes, message):
    with pytest.raises(InputError, match=message):
        with_types(VehicleType(**{"name": "van", "count": 1} | keys), **changes)


def test_repeated_names_and_too_many_types_or_depots():
    with pytest.raises(InputError, match="random-0: 2 vehicle types are named van"):
        with_types(VehicleType("van", 1), VehicleType("van", 2))
    with pytest.raises(InputError, match="65 vehicle types"):
        with_types(*(VehicleType(str(number), 1) for number in range(65)))
    with pytest.raises(InputError, match="101 depots"):
        random_problem(0, 101, extra_depots=100)


def test_replace_may_change_the_number_of_nodes():
    problem = random_problem(0, 5, coordinates=None, duration=None)
    fewer = {key: getattr(problem, key)[:3] for key in (*NODE_FIELDS, "ids", "names")}
    assert replace(problem, distance=problem.distance[:3, :3], **fewer).pickup.shape == (3,)


def test_a_pickled_fleet_is_the_same():
    problem = random_fleet(3, 6)
    again = pickle.loads(pickle.dumps(problem))
    assert fingerprint(again) == fingerprint(problem)
    assert tables_of(again).types.tobytes() == tables_of(problem).types.tobytes()


def test_the_tables_of_a_reference_day():
    problem = replace(problem_of(DAYS[1]), loading=[0, 4])
    nodes, distance, travel, rules, types = tables_of(problem)
    assert (len(nodes), rules["fleet"]) == (7, 3)
    assert distance is travel is problem.distance
    assert types["opening"].tolist() == [0, 14, 30]
    assert types["closing"].tolist() == [300 + TOLERANCE, 200 + TOLERANCE, UNLIMITED]
    assert (types["depot"].tolist(), types["end"].tolist()) == ([0, 7, 0], [0, 0, ANYWHERE])
    assert types["reload_time"].tolist() == [5, 4, 0]
    assert types["capacities"][0, :2].tolist() == [4 + TOLERANCE, UNLIMITED]
    assert nodes["skip_cost"].tolist() == [0, 172, 0, 0, 0, 0, 0]


def test_the_last_of_64_types_can_be_barred():
    types = [VehicleType(str(n), 1, skills=["cold"] * (n < 63)) for n in range(64)]
    problem = with_types(*types, requires=[(), "cold", (), ()])
    assert tables_of(problem).nodes["barred"].tolist() == [0, 2**63, 0, 0]


def test_types_with_the_same_roads_share_them():
    types = [VehicleType(name, 1, distance=np.ones((4, 4))) for name in ("a", "b")]
    tables = tables_of(with_types(*types, VehicleType("c", 1)))
    assert (tables.distance.shape, tables.types["roads"].tolist()) == ((8, 4), [4, 4, 0])
