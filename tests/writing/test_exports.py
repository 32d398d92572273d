import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.result import document_of
from gpu_vrp.writing.exports import exports
from gpu_vrp.writing.own_plans.plan_files import read_plan_file
from gpu_vrp.writing.route_sheet import guarded
from tests.writing.town import FLEET_FRONT, IDS, NAMES, fleet_town, result_of, town


def exported(name, index=0, **changes):
    (content,) = exports(document_of(result_of(town(**changes))), index, Path(name)).values()
    return content


def csv_rows(**changes):
    return list(csv.reader(io.StringIO(exported("a.csv", **changes).decode("utf-8-sig"))))


def test_a_route_sheet_has_clock_times_and_the_load_on_board():
    assert [",".join(row[:3] + row[4:-1]) for row in csv_rows()] == [
        "route,stop,id,arrival,departure,window_start,window_end,wait,late,demand,load,freshness",
        "1,leave,depot,,23:06,,,,,,1.5,",
        "1,1,'007,23:10,23:15,23:00,23:10,,,0.1,1.4,0.992",
        "1,2,'=1+1,23:19,23:45,23:40,23:50,21,,0.2,1.2,0.9343",
        "1,3,7,23:49,23:54,23:00,23:50,,,0.4,0.8,0.9176",
        "1,4,A 4,23:58,00:05 +1,00:00 +1,,2,,0.8,0,0.8976",
        "1,return,depot,00:21 +1,,,,,,,,",
    ]


def test_times_without_units_stay_numbers():
    assert csv_rows(real_units=False)[2][4:8] == ["1390", "1395", "1380", "1390"]


@pytest.mark.parametrize(
    "text",
    [
        "=A1",
        "+31 20",
        "-x",
        "@a",
        "\t=1",
        "'a",
        "007",
        "1.50",
        "1-2",
        "1e5",
        "SEPT2",
        "1 Mar",
        "true",
    ],
)
def test_csv_guards_what_a_spreadsheet_would_change(text):
    assert guarded(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "0", "120", "A-17", "Café 7", "12a", "May", "<b>x</b>"])
def test_csv_leaves_other_text_alone(text):
    assert guarded(text) == text


def test_a_workbook_keeps_text_as_text_and_breaks_pages_between_routes():
    sheet = openpyxl.load_workbook(io.BytesIO(exported("a.xlsx", 1))).active
    stops = [row for row in sheet.iter_rows(min_row=2) if isinstance(row[1].value, int)]
    assert [(row[2].value, row[2].data_type) for row in stops] == [(id, "s") for id in IDS[1:]]
    assert [row[3].value or "" for row in stops] == list(NAMES[1:])
    assert [row[11].value for row in stops] == [0.2, 0, 0.8, 0]
    assert [page.id for page in sheet.row_breaks.brk] == [5]


def test_geojson_has_longitude_first_and_closed_routes():
    features = json.loads(exported("a.geojson", 1))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["depot", "route", "stop", "stop", "route", "stop", "stop"]
    depot, route, first, second = (feature["geometry"]["coordinates"] for feature in features[:4])
    assert depot == [4.9, 52]
    assert route == [depot, first, second, depot]
    assert features[2]["properties"]["id"] == "007"
    with pytest.raises(InputError, match="needs latitudes"):
        exported("a.geojson", geographic=False)


def test_sol_has_the_ids_if_they_are_numbers_and_else_the_positions():
    assert exported("a.sol", 1) == b"Route #1: 1 2\nRoute #2: 3 4\nCost 64.5786726392\n"
    ids = ("0", "40", "30", "20", "10")
    assert exported("a.SOL", 1, ids=ids).startswith(b"Route #1: 40 30\nRoute #2: 20 10\n")


def of_fleet(name, days, **changes):
    document = document_of(result_of(fleet_town(**changes), [days]))
    (content,) = exports(document, 0, Path(name)).values()
    return content


def test_a_fleets_sheet_has_each_load_the_right_depots_and_what_is_left_out():
    text = of_fleet("a.csv", [[-3, 3], [-2, 1, -1, 2]]).decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text)))
    assert [",".join(row[:5] + row[12:17] + row[18:-1]) for row in rows] == [
        "vehicle_type,vehicle,trip,stop,id,demand,pickup,load,"
        "crates delivered,crates on board,requires,skip_cost",
        "chilled,1,1,leave,depot,,,0.1,,1,,",
        "chilled,1,1,1,'007,0.1,0.5,0.5,1,0,cold,",
        "chilled,1,1,return,depot,,,,,,,",
        "chilled,1,2,leave,depot,,,0.2,,2,,",
        "chilled,1,2,1,'=1+1,0.2,,0,2,0,,",
        "chilled,1,2,return,depot,,,,,,,",
        "bike,1,1,leave,hub,,,0.4,,3,,",
        "bike,1,1,1,7,0.4,,0,3,0,,",
        "left out,,,,A 4,0.8,,,0,,,2.5",
    ]


def test_a_fleets_workbook_breaks_pages_between_vehicles():
    sheet = openpyxl.load_workbook(io.BytesIO(of_fleet("a.xlsx", [[-2, 1, -1, 2], [-3, 3]]))).active
    assert [sheet.cell(page.id + 1, 1).value for page in sheet.row_breaks.brk] == [
        "bike",
        "left out",
    ]


def test_a_fleets_geojson_has_all_depots_and_open_ends():
    features = json.loads(of_fleet("a.geojson", [[-2, 1], [-3, 3, -1, 2]]))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["depot", "depot", *["route", "stop"] * 3, "skipped"]
    _, hub, _, _, first, seven, second, last, _ = (f["geometry"]["coordinates"] for f in features)
    assert (first, second) == ([hub, seven, hub], [hub, last])
    assert {"vehicle_type": "bike", "vehicle": 1, "trip": 2}.items() <= features[6][
        "properties"
    ].items()
    assert features[-1]["properties"]["skip_cost"] == 2.5


@pytest.mark.parametrize(
    ("ids", "chilled", "bike"),
    [
        ((*IDS, "hub"), "2 3", "5 1 4"),  # positions, with the depots first
        (("0", "20", "30", "40", "50", "9"), "20 30", "50 9 40"),
        (("north", "20", "30", "40", "50", "south"), "20 30", "50 0 40"),
    ],
)
def test_a_fleets_sol_has_a_line_for_each_vehicle(ids, chilled, bike):
    lines = of_fleet("a.sol", FLEET_FRONT[1], ids=ids, bikes={"depot": ids[5]}).decode().split("\n")
    days = [f" {chilled}", "", f" {bike}", "", ""]
    assert lines[:-2] == [f"Route #{k}:{day}" for k, day in enumerate(days, start=1)]


def test_a_sol_file_cannot_hold_more_vehicles_than_a_type_has():
    with pytest.raises(InputError, match="3 vehicles of the type chilled"):
        of_fleet("a.sol", [[-2, 1], [-2, 2], [-2, 3]])


DETAILS = {"Phone": ("", "+31 20 123", "0612", "", ""), "Route": ("", "north", "south", "", "")}
LINK = "https://www.google.com/maps/search/?api=1&query=52.017986,4.900000"


def test_the_inputs_other_columns_and_a_map_link_reach_the_driver(tmp_path):
    header, _, first, *_ = csv_rows(details=DETAILS)
    assert (header[-3:], first[-3:]) == (
        ["Phone", "Route (input)", "map"],
        ["'+31 20 123", "north", LINK],
    )
    assert "map" not in csv_rows(geographic=False)[0]

    (tmp_path / "a.xlsx").write_bytes(exported("a.xlsx", details=DETAILS))
    phone, _, link = openpyxl.load_workbook(tmp_path / "a.xlsx").active[3][-3:]
    assert (phone.value, link.value) == ("+31 20 123", "52.017986, 4.900000")
    assert link.hyperlink.target == LINK
    assert read_plan_file(tmp_path / "a.xlsx", town()).plans[0].routes == [[1, 2, 3, 4]]


@pytest.mark.parametrize("side", [1, -1])
def test_geojson_cuts_a_route_at_the_date_line(side):
    places = [(side * 179.98, -16.8), *[(side * -179.97, -16.75)] * 4]
    line = json.loads(exported("a.geojson", coordinates=places))["features"][1]["geometry"]
    out, across, back = line["coordinates"]
    assert line["type"] == "MultiLineString"
    for part in (out, back[::-1]):
        assert part == [[side * 179.98, -16.8], [side * 180, pytest.approx(-16.78)]]
    assert [across[0], across[-1]] == [[side * -180, pytest.approx(-16.78)]] * 2
