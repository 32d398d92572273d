"""Fleets, from sheets and configs."""

import csv
import io
import json
import math
from pathlib import Path

import numpy as np
import pytest

from gpu_vrp import InputError, load
from gpu_vrp.reading.config import read_config
from gpu_vrp.reading.generator import generate
from gpu_vrp.reading.loading import load_problem
from tests import scored_fleets
from tests.sheets import FLEET, GOODS, load_sheet, refusal, said, with_columns, write

ORDERS = """\
id,lat,lon,Weight (kg),Pallets,ready,due,service,requires,release,Pickup (g),skip_cost
a,52.09,5.12,50,1,07:00,09:00,5,Cold; tail lift,06:30,,
south,52.02,5.10,,,06:00,14:00,20,,,,
b,52.05,5.13,80,,,,8,,,2500,€40
"""
DEPOTS = [
    {"id": "north", "lat": 52.11, "lon": 5.06, "ready": "05:00", "due": "15:00"},
    {"id": "south"},
]
CHILLED = {
    "name": "chilled",
    "count": 3,
    "capacity": {"Demand": "0.9 t", "pallets": 4},
    "duration_cost": "24/h",
    "skills": ["cold", "tail lift"],
    "max_duration": "9 h",
    "max_distance": "100 mi",
    "ready": "6:15 am",
}
BIKE = {
    "name": "bike",
    "count": "Unlimited",
    "speed": "15 km/h",
    "depot": "South",
    "end": "ANYWHERE",
}
DAY = {"depots": DEPOTS, "fleet": [CHILLED, BIKE]}
VAN = {"name": "van", "count": 1}


def test_a_day_with_every_feature(tmp_path):
    problem = load_sheet(tmp_path, ORDERS, **DAY)
    assert (problem.ids, problem.depots) == (("north", "a", "b", "south"), (0, 3))
    assert (problem.ready.tolist(), problem.due[2]) == ([300, 420, 300, 360], 900)
    assert problem.loading.tolist() == [0, 20]
    assert (problem.demand[1], problem.loads["pallets"].tolist()) == (50, [0, 1, 0, 0])
    assert problem.requires == ((), ("cold", "tail lift"), (), ())
    assert problem.release[1:3].tolist() == [390, -math.inf]
    assert problem.pickup[1:3].tolist() == [0, 2.5]
    assert problem.skip_cost[1:3].tolist() == [math.inf, 40]
    chilled, bike = problem.types
    assert (chilled.capacity, chilled.ready) == ({"demand": 900, "pallets": 4}, 375)
    assert (chilled.duration_cost, chilled.max_duration) == (pytest.approx(0.4), 540)
    assert chilled.max_distance == pytest.approx(160.9344)
    assert (bike.count, bike.speed, bike.fixed_cost) == (math.inf, 0.25, 40)
    assert (bike.depot, bike.end, bike.reload_time) == ("south", "anywhere", 20)
    for note in (
        "load pallets = Pallets",
        "pickup = Pickup (g)",
        "bike carries any amount of pallets",
    ):
        assert note in said(problem)


@pytest.mark.parametrize("day", scored_fleets.DAYS)
def test_the_scored_days_load_from_a_sheet_and_a_config(tmp_path, day):
    sheet = io.StringIO()
    writer = csv.DictWriter(sheet, dict.fromkeys(key for row in day["orders"] for key in row))
    writer.writeheader()
    writer.writerows(day["orders"])
    problem = load_sheet(
        tmp_path, sheet.getvalue(), model={}, depots=day["depots"], fleet=day["fleet"]
    )
    expected = scored_fleets.problem_of(day)
    assert (problem.ids, problem.requires) == (expected.ids, expected.requires)
    np.testing.assert_allclose(problem.distance, expected.distance, rtol=1e-14)
    for key in ("demand", "ready", "due", "service", "release", "pickup", "skip_cost", "loads"):
        np.testing.assert_equal(getattr(problem, key), getattr(expected, key), err_msg=key)
    for kind, wanted in zip(problem.types, expected.types, strict=True):
        assert vars(kind) | {"distance": 0} == vars(wanted) | {"distance": 0}


def test_the_models_keys_make_a_fleet_of_one_type(tmp_path):
    keys = {
        "capacity": {"demand": 90, "crates": 7},
        "max_trips": 2,
        "ready": "22:00",
        "due": "6:00",
    }
    problem = load_sheet(tmp_path, with_columns("crates", "3"), model=FLEET | GOODS | keys)
    (only,) = problem.types
    assert (only.capacity, only.max_trips) == (keys["capacity"], 2)
    assert (problem.shift_start, problem.shift_end) == (1320, 1800)


def test_a_required_key_is_not_asked_for_if_every_type_gives_it(tmp_path):
    fleet = [VAN | FLEET, {"name": "bike", "count": 1} | FLEET | {"speed": None}]
    message = refusal(tmp_path, with_columns("due", ""), model=GOODS, fleet=fleet)
    assert ("or give it to bike" in message, "capacity" in message) == (True, False)
    fleet[1]["speed"] = 12
    problem = load_sheet(tmp_path, with_columns("due", ""), model=GOODS, fleet=fleet)
    assert [kind.speed for kind in problem.types] == pytest.approx([0.5, 0.2])
    assert "fleet.bike.speed has no unit: taken as 12 km/h" in said(problem)


def test_a_load_may_be_the_demand_under_its_own_name(tmp_path):
    text = "id,x,y,volume (m3),weight\ndepot,0,0\na,1,1,0.5,30"
    fleet = [VAN | {"capacity": {"weight": 900, "volume": 4}}]
    problem = load_sheet(tmp_path, text, model={}, fleet=fleet)
    assert (problem.demand[1], problem.loads["volume"][1]) == (30, 0.5)
    assert problem.types[0].capacity == {"demand": 900, "volume": 4}
    fleet = [VAN | {"capacity": {"demand": 900, "volume": 4}}]
    message = refusal(tmp_path, text.replace("weight", "Paino"), model={}, fleet=fleet)
    assert "no column holds the demand" in message


@pytest.mark.parametrize(
    ("depot", "shift", "order", "expected"),
    [
        ("21:00,06:00", ("22:00", "04:00"), "01:00,02:00,00:30", (1320, 1680, 1500, 1470)),
        ("21:00,06:00", ("00:30", "05:00"), "01:00,02:00,20:00", (1470, 1740, 1500, 1200)),
        ("21:00,06:00", (None, "04:00"), "22:00,23:00,", (1260, 1680, 1320, -math.inf)),
        (",", ("22:00", "06:00"), "01:00,02:00,00:30", (1320, 1800, 1500, 1470)),
        ("02:00,10:00", ("22:00", "06:00"), "03:00,04:00,01:00", (0, 360, 180, 60)),
        ("5,15", (6, 14), "7,9,6.5", (360, 840, 420, 390)),
        (
            "05:00,15:00",
            ("06:00", "14:00"),
            "2025-03-14 07:00,2025-03-14 09:00,2025-03-13 22:00",
            (360, 840, 420, -120),
        ),
    ],
)
def test_shifts_and_releases_find_their_day(tmp_path, depot, shift, order, expected):
    text = with_columns("ready,due,release", order, depot=depot)
    problem = load_sheet(tmp_path, text, fleet=[VAN | {"ready": shift[0], "due": shift[1]}])
    (van,) = problem.types
    assert (van.ready, van.due, problem.ready[1], problem.release[1]) == expected


def test_a_second_depot_joins_the_night_of_the_first(tmp_path):
    depots = [{"id": "depot"}, DEPOTS[0] | {"ready": "00:30", "due": "05:00"}]
    text = with_columns("ready,due", ",", depot="21:00,04:00")
    problem = load_sheet(tmp_path, text, depots=depots)
    assert (problem.ready.tolist(), problem.due.tolist()) == (
        [1260, 1260, 1470],
        [1680, 1740, 1740],
    )


def test_a_column_may_have_its_own_header_and_unit(tmp_path):
    text = with_columns("due,Fertig,Leergut", "09:00,390,4")
    config = {"columns": {"release": "Fertig", "pickup": 7}, "units": {"release": "min"}}
    problem = load_sheet(tmp_path, text, **config)
    assert (problem.release[1], problem.pickup[1]) == (390, 4)


def test_headers_that_only_look_alike_keep_a_problem_plain(tmp_path):
    header = "window,Pickup,Release,Skills,Release time,Lunch,Address 2"
    problem = load_sheet(tmp_path, with_columns(header, ",12 Mill Lane,yes,x,7:00,25,Unit 4"))
    assert not problem.has_fleet
    assert "The column Pickup holds no amounts, and is not used." in said(problem)


# In the order of the config's own depot, and then of the sheet's rows: north, a, south, b.
ROADS = np.arange(16).reshape(4, 4) * (1 - np.eye(4))
IN_NODE_ORDER = ROADS[np.ix_([0, 1, 3, 2], [0, 1, 3, 2])]


def test_matrices_cover_every_depot_and_a_type_may_have_its_own(tmp_path):
    np.savetxt(tmp_path / "km.csv", ROADS, "%g", ",")
    osrm = {"distances": (2000 * ROADS).tolist(), "durations": (300 * ROADS).tolist()}
    write(tmp_path, "bike.json", json.dumps(osrm))
    config = DAY | {"distances": "km.csv", "fleet": [CHILLED, BIKE | {"distances": "bike.json"}]}
    chilled, bike = load_sheet(tmp_path, ORDERS, **config).types
    assert (chilled.distance.tolist(), chilled.duration) == (IN_NODE_ORDER.tolist(), None)
    np.testing.assert_allclose(
        [bike.distance, bike.duration], [2 * IN_NODE_ORDER, 5 * IN_NODE_ORDER]
    )

    first = load_sheet(tmp_path, ORDERS, customers=1, **config)
    assert (first.ids, first.loading[1], len(first.loads["pallets"])) == (
        ("north", "a", "south"),
        20,
        3,
    )
    np.testing.assert_allclose(first.types[1].distance, 2 * ROADS[:3, :3])


def test_python_takes_the_same_lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("km.csv", ROADS, "%g", ",")
    fleet = (CHILLED, BIKE | {"count": math.inf, "distances": Path("km.csv")})
    problem = load(write(tmp_path, "o.csv", ORDERS), fleet=fleet, depots=DEPOTS, **FLEET | GOODS)
    assert problem.types[1].distance.tolist() == IN_NODE_ORDER.tolist()


def test_benchmarks_and_generated_problems_take_a_fleet():
    fleet = [VAN | {"ready": 20, "max_trips": 2}, {"name": "lorry", "count": 2, "capacity": 500}]
    van, lorry = load("RC101_25", fleet=fleet).types
    assert (van.capacity, van.ready, lorry.capacity) == ({"demand": 200}, 20, {"demand": 500})
    generated = generate(20, fleet=fleet)
    assert (generated.fleet, generated.due.tolist()) == (3, generate(20).due.tolist())


def test_set_addresses_an_entry_by_its_name(tmp_path):
    fleet = [CHILLED, BIKE | {"name": "3.5t", "capacity": 70}]
    load_sheet(tmp_path, ORDERS, depots=DEPOTS, fleet=fleet)
    config = tmp_path / "config.yaml"
    changes = ["fleet.chilled.count=2", "fleet.3.5t.capacity.pallets=1", "depots.south.due=12:00"]
    problem = load_problem(read_config(config, changes))
    assert (problem.types[0].count, problem.due[3]) == (2, 720)
    assert problem.types[1].capacity == {"demand": 70, "pallets": 1}
    with pytest.raises(InputError, match=r"--set: fleet\.chiled\.count .* Did you mean chilled"):
        read_config(config, ["fleet.chiled.count=2"])
    with pytest.raises(InputError, match=r"the command line: fleet\.chilled\.count is -1"):
        read_config(config, ["fleet.chilled.count=-1"])


def chilled(**keys):
    return {"fleet": [CHILLED | keys, BIKE]}


def numbered(count):
    return [f"n{number}" for number in range(count)]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            chilled(depot="nord"),
            "yaml: fleet.chilled.depot is the unknown depot nord. Did you mean",
        ),
        (chilled(end="b"), "yaml: fleet.chilled.end is the unknown depot b. Use one of north, "),
        (
            chilled(capacity={"pallets": 1, "cages": 4}),
            "fleet.chilled.capacity.cages is an unknown",
        ),
        (chilled(capacity={"pallets": "1 t"}), "fleet.chilled.capacity.pallets must be a bare"),
        (chilled(capacity={"pallets": -1}), "yaml: fleet.chilled.capacity: pallets is -1"),
        (
            chilled(skills="cold"),
            "row 2, column requires is 'Cold; tail lift': no vehicle type has",
        ),
        (chilled(skills={"cold": True}), "yaml: fleet.chilled.skills: it must be a list of names"),
        (chilled(name="bike"), "yaml: fleet: the name bike stands 2 times"),
        (chilled(name=None), "yaml: fleet.1.name is blank"),
        (chilled(count=1.5), "yaml: fleet.chilled.count is 1.5; it must be a whole number"),
        (chilled(max_trip=2), "yaml: unknown key fleet.chilled.max_trip. Did you mean max_trips?"),
        (chilled(due="late"), "fleet.chilled.due in the config is 'late': it must be a time"),
        (chilled(ready="16:00"), "fleet.chilled.ready in the config is '16:00': the shift starts"),
        ({"fleet": [{"name": "van"}]}, "yaml: the key fleet.van.count is missing"),
        ({"fleet": [VAN | {"count": 0}]}, "yaml: fleet: every type has a count of 0"),
        ({"fleet": VAN}, "yaml: fleet: it must be a list"),
        ({"model": {"vehicles": 3}}, "yaml: each type of fleet has its own count"),
        ({"fleet": [VAN | {"name": n} for n in numbered(65)]}, "yaml: fleet: there are 65 vehicle"),
        (chilled(capacity=dict.fromkeys(numbered(8), 1)), "yaml: fleet: there are 9 loads"),
        (chilled(skills=numbered(257)), "yaml: fleet: there are 257 skills"),
        ({"depots": [{"id": n} for n in numbered(101)]}, "yaml: depots: there are 101"),
        ({"depots": DEPOTS * 2}, "yaml: depots: the id north stands 2 times"),
        ({"depots": [*DEPOTS, {"lat": 52}]}, "yaml: depots: each needs an id"),
        ({"depots": [*DEPOTS, {"id": "east"}]}, "depots.east.id is east, but no row has that id"),
        ({"depots": [*DEPOTS, {"id": "e", "lat": 52}]}, "depots.e.lon in the config is blank"),
        ({"depots": [*DEPOTS, {"id": "SOUTH"}]}, "two depots pick row 3"),
        ({"depot": {"id": "south"}}, "yaml: both depot and depots are given"),
        (chilled(breaks=[{"after": "4 h"}]), "fleet.chilled.breaks. Breaks are not modelled"),
        (chilled(time_windows=[]), "fleet.chilled.time_windows. Second windows are not modelled"),
        (chilled(ready=["6:00", "14:00"]), "second windows are not modelled"),
        (chilled(ready="6:00-10:00, 14:00-18:00"), "second windows are not modelled"),
        (chilled(speed={"7:00": 20}), "travel times that change over the day are not modelled"),
        ({"durations": ["am.csv", "pm.csv"]}, "travel times that change over the day are not"),
        ({"speed_profile": "rush.csv"}, "Travel times that change over the day are not modelled"),
    ],
    ids=range(34),
)
def test_a_wrong_fleet_is_named_with_its_place(tmp_path, config, message):
    assert message in refusal(tmp_path, ORDERS, **DAY | config)


def test_a_depots_row_must_be_listed(tmp_path):
    message = refusal(tmp_path, ORDERS + "depot,52,5,0", **DAY)
    assert "row 5 is a depot, but `depots:` does not list it" in message


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ready": "06:00"}, "has no units, so fleet.van.ready must be a bare number"),
        ({"duration_cost": "24/h"}, "has no units, so fleet.van.duration_cost must be a bare"),
        ({"ready": 50, "due": 40}, "the shift of the vehicle type van ends at 40"),
        ({"distances": "km.csv"}, "fleet.van: its own roads are for order sheets"),
        ({"capacity": {"pallets": 1}}, "fleet.van.capacity.pallets is an unknown load"),
    ],
)
def test_a_wrong_fleet_for_a_benchmark(keys, message):
    with pytest.raises(InputError, match=message):
        load("R101_25", fleet=[VAN | keys])


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("ready,due,ready 2,due 2", "7:00,8:00,14:00,15:00", "column due 2, row 3: second windows"),
        ("window,Second window", "7-8,14-15", "column Second window, row 3: second windows"),
        ("tw1_start,tw2_start", "7:00,14:00", "column tw2_start, row 3: second windows"),
        (
            "window",
            "6:00-7:00 or 9:00-10:00",
            "row 3, column window is '6:00-7:00 or 9:00-10:00': s",
        ),
        ("ready,due", "7:00; 14:00,8:00; 15:00", "second windows are not modelled"),
        ("Zeiten", "7:00-8:00 14:00-15:00", "column Zeiten, row 3: second windows"),
        ("due,Break (min)", "9:00,30", "column Break (min), row 3: breaks are not modelled"),
        ("due,lunch", "15:00,12:00-13:00", "column lunch, row 3: breaks"),
        ("due,Traffic factor", "9:00,1.4", "travel times that change over the day"),
        ("pickup", "3 crates", "row 3, column pickup is '3 crates'"),
        ("skip_cost", "-1", "row 3, column skip_cost is '-1'"),
        ("requires", "signature", "or set `columns: {requires: none}`"),
    ],
)
def test_columns_that_cannot_be_planned_are_named(tmp_path, header, cells, message):
    assert message in refusal(tmp_path, with_columns(header, cells))


def test_an_empty_column_asks_for_nothing(tmp_path):
    assert load_sheet(tmp_path, with_columns("due,due 2,break", "9:00,,0")).due[1] == 540
