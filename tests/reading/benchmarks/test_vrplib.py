import math

import pytest

from gpu_vrp import InputError, load
from tests.sheets import write

TINY = """\
NAME : GEOFF
TYPE : VRPTW
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION :
3 6 8
1 1 2.5
2 0 0
DEMAND_SECTION
1 4
3 5
2 0
TIME_WINDOW_SECTION
2 0 100
3 30 40
1 10 20
DEPOT_SECTION
2
-1
EOF
"""
EXACT = math.hypot(1, 2.5)  # 2.69


def read(folder, text, preset="vrptw", **keys):
    return load(write(folder, "tiny.vrp", text), preset=preset, **keys)


def explicit(layout, weights, depot=1):
    return (
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
        f"DEPOT_SECTION\n{depot}\n-1\n"
    )


def test_rows_are_read_by_node_id(tmp_path):
    problem = read(tmp_path, TINY)
    assert (problem.name, problem.ids, problem.capacity) == ("GEOFF", ("0", "1", "2"), 10)
    assert problem.distance[0].tolist() == [0, 2.6, 10]
    assert (problem.demand.tolist(), problem.ready.tolist()) == ([0, 4, 5], [0, 10, 30])


@pytest.mark.parametrize(
    ("old", "new", "keys", "distance"),
    [
        ("", "", {"preset": "perishable"}, EXACT),
        ("VRPTW", "CVRP", {}, 3),
        ("VRPTW", "CVRP", {"preset": "perishable"}, EXACT),
        ("EUC_2D", "EXACT_2D\nSCALE: 100", {}, EXACT),
        ("EUC_2D", "FLOOR_2D", {}, 2),
        ("EUC_2D", "FLOOR_2D\nSCALE: 100", {"preset": "perishable"}, 2.69),
        ("EUC_2D", "CEIL_2D\nSCALE: 10", {}, 2.7),
        ("EUC_2D", "CEIL_2D", {"distance_rounding": "none"}, EXACT),
    ],
)
def test_rounding(tmp_path, old, new, keys, distance):
    problem = read(tmp_path, TINY.replace(old, new), **keys)
    assert problem.distance[0].tolist() == pytest.approx([0, distance, 10], abs=1e-12)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0\n4 5 2 4 0 6 3 5 6 9999"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_matrix_layouts(tmp_path, layout, weights):
    distance = read(tmp_path, explicit(layout, weights)).distance
    assert distance.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_matrix_follows_the_depot_and_is_rounded_only_on_request(tmp_path):
    text = explicit("UPPER_ROW", "1 2.55 3 4.5 5 6", depot=3)
    assert read(tmp_path, text).distance[0].tolist() == [0, 2.55, 4.5, 6]
    assert read(tmp_path, text, distance_rounding="round").distance[0].tolist() == [0, 3, 5, 6]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\nEOF", "\nPICKUP_SECTION\n1 0", "PICKUP_SECTION means pickups"),
        ("\nEOF", "\nBACKHAUL_SECTION\n1", "backhauls"),
        ("VRPTW", "VRPB", "backhauls"),
        ("2\n-1", "2\n1\n-1", "several depots"),
        ("CAPACITY", "DISTANCE : 50\nCAPACITY", "a limit on a route's distance"),
        ("CAPACITY", "COLOURS : 5\nCAPACITY", "COLOURS is not known"),
        ("EUC_2D", "GEO", "GEO is not modelled"),
        ("3 5\n", "", "DEMAND_SECTION has no line for node 3"),
        ("3 5\n", "1 5\n", "line 12: node 1 stands twice"),
        ("3 5\n", "4 5\n", "line 12: there is no node 4"),
        ("3 5\n", "3 five\n", "line 12: 'five' is not a number"),
        (": 3\n", ": 3000000000\n", "the limit of 200,000"),
        (TINY[TINY.index("TIME_W") :], "", "TIME_WINDOW_SECTION is missing"),
        (TINY, explicit("LOWER_ROW", "1 2 3"), "has 3 numbers, but a LOWER_ROW of 4 nodes has 6"),
    ],
    ids=range(14),
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TINY.replace(old, new))


@pytest.mark.parametrize(
    ("name", "distance"), [("Tai75a", EXACT), ("Golden_1", EXACT), ("Lille1", 3)]
)
def test_the_classic_sets_with_fractional_costs_are_not_rounded(tmp_path, name, distance):
    problem = read(tmp_path, TINY.replace("VRPTW", "CVRP").replace("GEOFF", name))
    assert problem.distance[0, 1] == distance
