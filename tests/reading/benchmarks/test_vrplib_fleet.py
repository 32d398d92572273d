import math

import pytest

from gpu_vrp import InputError, load
from tests.sheets import write

# The depots are the nodes 2 and 1, so the clients 3 and 4 have the ids 2 and 3.
MIXED = """\
TYPE: MDVRP
DIMENSION: 4
VEHICLES: 4
CAPACITY: 10
VEHICLES_MAX_DURATION: 500
SERVICE_TIME: 7
NODE_COORD_SECTION
1 9 0
2 0 0
3 1 2.5
4 6 8
DEMAND_SECTION
1 0
2 0
3 4
4 5
RELEASE_TIME_SECTION
1 0
2 0
3 30
4 0
PRIZE_SECTION
1 0
2 0
3 11
4 12
VEHICLES_FIXED_COST_SECTION
1 50
2 50
3 50
4 80
VEHICLES_DEPOT_SECTION
1 2
2 2
3 1
4 2
VEHICLES_RELOAD_DEPOT_SECTION
3 1
4
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3
2 3
3 3 4
DEPOT_SECTION
2
1
EOF
"""
PLAIN = """\
TYPE: CVRP
DIMENSION: 2
VEHICLES: 2
NODE_COORD_SECTION
1 0 0
2 3 4
DEMAND_SECTION
1 0
2 1
"""


def read(folder, text, **keys):
    return load(write(folder, "day.vrp", text), preset="vrptw", **keys)


def each(problem, key):
    return [getattr(kind, key) for kind in problem.types]


def test_depots_are_numbered_first_and_stand_at_both_ends(tmp_path):
    problem = read(tmp_path, MIXED)
    assert (problem.ids, problem.depots) == (("0", "2", "3", "1"), (0, 3))
    assert problem.distance[0].tolist() == [0, 2.693, 10, 9]
    assert problem.service.tolist() == [0, 7, 7, 0]
    assert (problem.release[1:3].tolist(), problem.skip_cost[1:3].tolist()) == ([30, 0], [11, 12])


def test_vehicles_that_are_alike_and_consecutive_are_one_type(tmp_path):
    problem = read(tmp_path, MIXED)
    assert each(problem, "count") == [2, 1, 1]
    assert each(problem, "depot") == ["0", "1", "0"]
    assert each(problem, "fixed_cost") == [50, 50, 80]
    assert each(problem, "max_trips") == [1, math.inf, 1]
    assert each(problem, "max_duration") == [500] * 3


def test_allowed_clients_become_skills(tmp_path):
    problem = read(tmp_path, MIXED)
    skill = ("a vehicle other than type1",)
    assert problem.requires == ((), (), skill, ())
    assert each(problem, "skills") == [(), skill, skill]


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("CAPACITY", "capacity", [{"demand": 3}, {"demand": 4}]),
        ("VEHICLES_FIXED_COST", "fixed_cost", [3, 4]),
        ("VEHICLES_UNIT_DISTANCE_COST", "distance_cost", [3, 4]),
        ("VEHICLES_MAX_DURATION", "max_duration", [3, 4]),
        ("VEHICLES_MAX_DISTANCE", "max_distance", [3, 4]),
        ("VEHICLES_MAX_RELOADS", "max_trips", [4, 5]),
    ],
)
def test_a_number_is_for_all_vehicles_or_for_each(tmp_path, name, key, values):
    assert each(read(tmp_path, f"{PLAIN}{name}: 3"), key) == values[:1]
    assert each(read(tmp_path, f"{PLAIN}{name}_SECTION\n2 4\n1 3"), key) == values


def test_a_mixed_fleets_distances_are_not_rounded(tmp_path):
    text = PLAIN.replace("CVRP", "HFVRP").replace("3 4", "1 1") + "CAPACITY_SECTION\n1 3\n2 4"
    assert read(tmp_path, text).distance[0, 1] == math.sqrt(2)


def test_the_config_wins_over_the_file(tmp_path):
    assert each(read(tmp_path, MIXED, fixed_cost=5), "fixed_cost") == [5] * 3
    first = read(tmp_path, MIXED, customers=1, fleet=[{"name": "van", "count": 3, "depot": 1}])
    assert (first.ids, first.release[1]) == (("0", "2", "1"), 30)
    assert (each(first, "depot"), first.types[0].capacity) == (["1"], {"demand": 10})
    with pytest.raises(InputError, match=r"day\.vrp: has its own types of vehicle"):
        read(tmp_path, MIXED, vehicles=3)


MANY = "VEHICLES: 65\nCAPACITY_SECTION\n" + "\n".join(f"{k} {k}" for k in range(1, 66))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED.replace("4 80\n", ""), "FIXED_COST_SECTION has no line for vehicle 4"),
        (MIXED.replace("4 80", "5 80"), "line 31: there is no vehicle 5, as VEHICLES is 4"),
        (MIXED.replace("4 80", "3 80"), "line 31: vehicle 3 stands twice"),
        (MIXED.replace("4 80", "4 -8"), "line 31: VEHICLES_FIXED_COST is -8"),
        (MIXED.replace("VEHICLES: 4\n", ""), "VEHICLES is missing"),
        (MIXED.replace("VEHICLES: 4", "VEHICLES: 1e9"), "line 3: the limit is 100,000"),
        (MIXED.replace("3 1\n4 2", "3 3\n4 2"), "line 35: node 3 is not a depot"),
        (MIXED.replace("3 1\n4\n", "3 1 2\n"), "line 38: a reload at another depot"),
        (MIXED.replace("3 3 4", "3 3 9"), "line 43: there is no node 9"),
        (MIXED.replace("3 3 4", "3 3\n4 3"), "allows no vehicle at node 4"),
        (MIXED.replace("2\n1\nEOF", "2\n2"), "line 46: node 2 stands twice"),
        (PLAIN.replace("VEHICLES: 2", MANY), "65 types of vehicle, and the limit is 64"),
        (PLAIN.replace("CVRP", "PCVRP"), "PRIZE_SECTION is missing"),
        (PLAIN.replace("CVRP", "SDVRP"), "means split deliveries"),
        (PLAIN.replace("CVRP", "TDVRP"), "means travel times"),
        (PLAIN + "VEHICLES_BREAK_SECTION\n1 5", "means breaks"),
        (PLAIN + "TIME_WINDOW_2_SECTION\n1 5", "means several windows"),
        (PLAIN + "TIME_WINDOW_SECTION\n1 0 9\n2 1 2 4 5", "line 12: .*second windows"),
        (PLAIN + "TIME_WINDOW_SECTION\n1 0 9\n2 1 2\n2 4 5", "line 13: .*second windows"),
    ],
    ids=range(19),
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"day\.vrp.*{message}"):
        read(tmp_path, text)
