"""A fleet's plans come back: from sheets that were edited, JSON, .sol files and Python."""

import json
from dataclasses import replace

import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.model.rows import decode
from gpu_vrp.plan import days_of, schedule
from gpu_vrp.result import document_of
from gpu_vrp.writing.document import document_json
from gpu_vrp.writing.exports import exported
from gpu_vrp.writing.outline import outline_of
from gpu_vrp.writing.own_plans.given_plans import starting_rows
from gpu_vrp.writing.own_plans.plan_files import read_plan_file
from tests.problems import random_fleet, random_fleet_rows
from tests.writing.town import FLEET_FRONT, FRONT, fleet_town, result_of, town

PROBLEM = fleet_town()
SHEET = """vehicle_type,vehicle,trip,stop,id
chilled,1,1,leave,depot
chilled,1,1,1,007
chilled,1,1,2,=1+1
chilled,1,1,return,depot
bike,1,1,leave,hub
bike,1,1,1,7
left out,,,,A 4
"""


@pytest.fixture
def read(tmp_path):
    def read_file(name, text, problem=PROBLEM):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        (plan,), notes = read_plan_file(tmp_path / name, problem)
        return plan._replace(notes=" ".join([*notes, *plan.notes]))

    return read_file


@pytest.mark.parametrize("seed", range(12))
def test_each_export_of_a_random_fleet_reads_back(read, tmp_path, seed):
    problem = random_fleet(seed, 9)
    roomy = [replace(kind, count=max(kind.count, 9)) for kind in problem.vehicle_types]
    problem = replace(problem, vehicle_types=roomy)
    result = result_of(problem, [decode(random_fleet_rows(seed, 1, problem)[0])])
    files = {"result.json": document_json(document_of(result))}
    for name in ("a.csv", "a.xlsx", "a.sol"):
        files[name] = exported(outline_of(problem), result.plans[0], tmp_path / name)
    for name, content in files.items():
        plan = read(name, content, problem)
        assert sorted(plan.routes) == sorted(days_of(problem, result.plans[0]))
        assert plan.faults() == []
        assert name == "a.sol" or not plan.notes


@pytest.mark.parametrize(
    ("old", "new", "days", "note"),
    [
        ("chilled,1,1,2,", "bike,1,1,0,", [[-2, 1], [-3, 2, 3]], "among those of another trip"),
        (
            "chilled,1,1,1,",
            "chilled,1,3,1,",
            [[-2, 2, -1, 1], [-3, 3]],
            "3 of chilled #1 is trip 2",
        ),
        ("chilled,1,1,2,", "chilled,1,0.5,2,", [[-2, 2, -1, 1], [-3, 3]], "Trips count from 1"),
        ("bike,1,", "Chilled,2,", [[-2, 1, 2], [-2, 3]], ""),
        (
            "bike,1,",
            "chilled,1,",
            [[-2, 1, 2, 3]],
            "Several rows say leave in trip 1 of chilled #1",
        ),
        ("bike,1,1,l", "chilled,2,1,l", [[-2, 1, 2], [-3, 3]], "No stop is left in trip 1 of chil"),
        ("left out,,,", "bike,1,2,", [[-2, 1, 2], [-3, 3, -1, 4]], ""),
        ("left out,,,", ",,,", [[-2, 1, 2], [-3, 3, 4]], "go with the row above: A 4"),
        ("left out,,,", "Left out,1,1,2", [[-2, 1, 2], [-3, 3]], ""),
        ("left out,,,,A 4", "", [[-2, 1, 2], [-3, 3]], ""),
        ("bike,1,", "bike,Red,", [[-2, 1, 2], [-3, 3]], "Red is bike #1"),
        ("007\n", "007\nchilled,1,1,,depot\n", [[-2, 1, -1, 2], [-3, 3]], "is trip 2"),
    ],
)
def test_an_edit_is_read_as_it_was_meant(read, old, new, days, note):
    plan = read("a.csv", SHEET.replace(old, new))
    assert (plan.routes, plan.faults()) == (days, [])
    assert note in plan.notes if note else not plan.notes


def test_a_sheet_that_was_sorted_by_another_column_keeps_its_plan(read):
    header, *rows = SHEET.splitlines()
    rows.sort(key=lambda row: row.split(",")[4], reverse=True)
    plan = read("a.csv", "\n".join([header, *rows]))
    assert sorted(plan.routes) == [[-3, 3], [-2, 1, 2]]
    assert "The stop numbers give their order" in plan.notes


def test_vehicles_keep_their_numbers_and_a_name_takes_a_free_one(read):
    text = "vehicle type,vehicle,id\nbike,Red,7\nbike,1,A 4\nchilled,17,007\n,,depot\n,,=1+1"
    plan = read("a.csv", text)
    assert (plan.routes, plan.numbers) == ([[-3, 3], [-3, 4], [-2, 1, -1, 2]], [2, 1, 17])


def test_only_an_order_that_must_be_served_is_missing(read):
    assert read("a.csv", SHEET.replace("bike,1,1,1", "left out,,,")).missing == ["7"]


def test_one_type_needs_only_routes(read):
    text = "route,id\n1,007\n1,depot\n1,=1+1\n2,7\n2,A 4"
    assert read("a.csv", text, town(max_trips=2)).routes == [[-2, 1, -1, 2], [-2, 3, 4]]
    assert read("a.csv", text, town()).routes == FRONT[1]


def routes_json(*trips):
    keys = ("vehicle_type", "vehicle", "trip")
    routes = [dict(zip(keys, whose, strict=False), stops=[{"id": id}]) for id, *whose in trips]
    return json.dumps({"routes": routes})


def test_json_needs_only_ids_and_vehicles(read):
    text = routes_json((7, "bike", 3, 2), ("007", "chilled"), ("=1+1", "bike", 3, 1))
    plan = read("a.json", text)
    assert (plan.routes, plan.numbers, plan.faults()) == ([[-3, 2, -1, 3], [-2, 1]], [3, 1], [])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", SHEET.replace("bike", "bkie"), "row 6: there is no .* bkie. Did you mean bike"),
        ("a.csv", "route,id\n1,7", "vehicle_type, vehicle, trip and id.*several types"),
        ("a.csv", "vehicle_type,vehicle,id\n,1,7", "row 2: the vehicle_type is blank"),
        ("a.csv", SHEET.replace("left out", "chilled"), "row 8: give A 4 a vehicle"),
        ("a.json", routes_json((7, "bike", 1, 1), (8, "bike", 1, 1)), "1 of bike #1 stands twice"),
        ("a.json", routes_json((7, "bike", None, 2)), "Give it its vehicle"),
        ("a.sol", "Route #6: 2", "#6 has no vehicle.*from 1 to 5"),
        ("a.sol", "Route #1: 2\nRoute #1: 3", "#1 stands twice"),
        ("a.sol", "Route #3: 2 0 3", "bike #1 reloads at depot, but its depot is hub"),
    ],
)
def test_a_plan_that_fits_no_vehicle_is_refused(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


def started(problem, plan):
    return decode(starting_rows(problem, [plan])[0])


def test_python_takes_days_with_marks_and_plans():
    assert started(PROBLEM, [[1, -1, -1, 2], [], [-2], [-3, 3]]) == [[-2, 1, -1, 2], [-3, 3]]
    assert started(PROBLEM, schedule(PROBLEM, FLEET_FRONT)[1]) == FLEET_FRONT[1]
    for problem, day in ((PROBLEM, [-4, 1]), (PROBLEM, [1, -3]), (PROBLEM, [5]), (town(), [1, -1])):
        with pytest.raises(InputError, match="is repeated or is no order"):
            started(problem, [day])


def test_an_earlier_plan_is_matched_by_id():
    today = town(ids=("depot", "A 4", "7", "new", "007"))
    assert started(today, schedule(town(), FRONT)[1]) == [[4], [2, 1]]


def test_the_day_of_a_lost_type_goes_to_a_vehicle_that_can_drive_it():
    chilled, bike = PROBLEM.vehicle_types
    _, earlier, crowded = schedule(PROBLEM, FLEET_FRONT)
    for types in ([chilled], [chilled, replace(bike, count=0)]):
        today = replace(PROBLEM, vehicle_types=types)
        assert started(today, earlier) == [[-2, 1, 2], [-2, 4, -1, 3]]
        assert started(today, crowded) == [[-2, 1], [-2, 2]]  # none is spare
    assert started(town(), earlier) == [[4], [3], [1, 2]]
    assert started(PROBLEM, schedule(town(), FRONT)[1]) == [[-2, 1, 2], [-3, 3, 4]]
