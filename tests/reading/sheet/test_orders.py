import io
import math
import re
import zipfile
from datetime import time

import pytest

from gpu_vrp import InputError, load
from tests.sheets import CLEAN, FLEET, assert_same, load_sheet, refusal, said, with_columns, write

HEADER, _, BODY = CLEAN.partition("\n")
PLAIN = "id,x,y,demand,ready,due,service\n1,3,4,10,20,60,5\n0,0,0,0,0,240,0\n"
WORKBOOK = [
    HEADER.split(","),
    ["007", "Café Süd", 52.0975, 5.131, 0.4, time(6, 50), time(7, 50), 5],
    ["depot", "Dairy", 52.1125, 5.06, 0, time(5), time(18), 0],
    ["A2", "Corner shop", 52.0905, 5.099, 1250.5, time(13), time(14, 30), 7.5],
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def test_the_clean_sheet(tmp_path):
    problem = load_sheet(tmp_path, CLEAN)
    assert (problem.ids, problem.names[1]) == (("depot", "007", "A2"), "Café Süd")
    assert problem.demand.tolist() == [0, 0.4, 1250.5]
    assert (problem.ready.tolist(), problem.due.tolist()) == ([300, 410, 780], [1080, 470, 870])
    assert problem.service.tolist() == [0, 5, 7.5]
    assert problem.coordinates[1].tolist() == [5.131, 52.0975]
    assert problem.distance[0, 1] == pytest.approx(5.128, abs=1e-3)
    assert problem.geographic and problem.real_units


def test_a_sheet_without_units_takes_the_preset(tmp_path):
    problem = load_sheet(tmp_path, PLAIN, model={})
    assert (problem.ids, problem.distance[0, 1], problem.ready[1]) == (("0", "1"), 5, 20)
    assert (problem.speed, problem.capacity, problem.service[1]) == (3, 300, 5)
    assert not problem.real_units


SAVED_OTHERWISE = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "thousands": EUROPEAN.replace("1250,5", "1.250,5"),
    "spaced thousands": EUROPEAN.replace("1250,5", "1\u202f250,5"),
    "quoted thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page": EUROPEAN.encode("cp1252"),
    "title": "Orders, Monday\n\n" + EUROPEAN,
    "blank rows and columns": "".join(f",,{row},,\n,,,\n" for row in CLEAN.splitlines()),
    "total and footer": CLEAN + "Total,,,,1250.9\nPrinted on Monday\n",
    "total of every column": CLEAN + "Total,,156.3,15.29,1250.9,,,12.5\n",
    "repeated header": CLEAN.replace("A2", HEADER + "\nA2"),
    "row of units": f"{HEADER}\n,,,,kg,,,min\n{BODY}",
    "row of dashes": f"{HEADER}\n,,-,-,-,,,-\n{BODY}",
    "accents as macOS stores them": CLEAN.replace("é S", "e\u0301\xa0S"),
    "common names": "Order No.,Customer,Latitude,LNG,Weight (kg),start_time,endTime,service_min\n"
    + BODY,
    "earliest and latest alone": CLEAN.replace("ready,due", "Earliest,Latest"),
    "workbook": {"Orders": WORKBOOK},
    "workbook with notes": {"Notes": [["Call first"]], "Orders": [["Monday"], [], *WORKBOOK]},
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_the_same_orders_however_they_were_saved(tmp_path, way):
    assert_same(load_sheet(tmp_path, SAVED_OTHERWISE[way]), load_sheet(tmp_path, CLEAN))


def test_columns_are_mapped_by_name_or_position_and_the_mapping_is_said(tmp_path):
    german = "Nr,Kunde,Breite,Länge,Menge,Zeit,Zeit,Dauer (min),Notiz\n" + BODY
    columns = {"name": "kunde", "lat": "Breite", "lon": "LÄNGE", "demand": "Menge"}
    columns |= {"ready": 6, "due": "7", "service": "Dauer (min)"}
    problem = load_sheet(tmp_path, german, columns=columns)
    assert_same(problem, load_sheet(tmp_path, CLEAN))
    assert "id = Nr, name = Kunde, lat = Breite" in said(problem)
    assert "Columns not used: Notiz." in said(problem)


def test_a_sheet_with_no_header_is_mapped_by_position(tmp_path):
    columns = {field: place for place, field in enumerate(HEADER.split(","), start=1)}
    assert_same(load_sheet(tmp_path, BODY, columns=columns), load_sheet(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("content", "config", "message"),
    [
        (CLEAN.replace("service", "demand"), {}, "5 (demand) and 8 (demand) could each be"),
        (CLEAN.replace("demand", "Määrä"), {}, "no column holds the demand"),
        (CLEAN.replace("ready,due", "Alku,Loppu"), {}, "the column Alku holds times"),
        (CLEAN, {"columns": {"demand": "demnd"}}, "no such column. Did you mean demand?"),
        (CLEAN.replace("depot", "D"), {}, "the depot is missing"),
        (CLEAN, {"depot": {"id": "D"}}, "depot.id is D, but no row has that id"),
        (CLEAN, {"depot": {"due": "late"}}, "depot.due in the config is 'late'"),
        (CLEAN.replace("7.5", "7,5"), {}, "row 4 has more cells than the header"),
        (CLEAN.replace("52.0905,5.099", "0,0"), {}, "row 4, column lat is '0': 0, 0 lies at sea"),
        (CLEAN.replace("1250.5", "inf"), {}, "row 4, column demand is 'inf'"),
        (HEADER, {}, "there are no orders"),
        (HEADER + "\ndepot,,52,5,0", {}, "there are no orders"),
        ("", {}, "there are no orders"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, content, config, message):
    assert message in refusal(tmp_path, content, **config)


def test_all_faults_are_listed_at_once(tmp_path):
    rows = ["007,,52,5,1,,", "b,,,5,1,,", "c,,116,39,1,,", "d,,52,5,-3,,", "e,,52,5,1,,soon"]
    first, *faults = refusal(tmp_path, CLEAN + "\n".join(rows)).split("\n  ")
    assert "orders.csv" in first
    assert [fault.partition(": ")[0] for fault in faults] == [
        "row 5, column id is '007'",
        "row 6, column lat is blank",
        "row 7, column lat is '116'",
        "row 8, column demand is '-3'",
        "row 9, column due is 'soon'",
    ]


def test_the_config_gives_or_picks_the_depot(tmp_path):
    expected = load_sheet(tmp_path, CLEAN)
    depot = {"name": "Dairy", "lat": 52.1125, "lon": 5.06, "ready": "5:00", "due": "6 pm"}
    orders = "\n".join(row for row in CLEAN.splitlines() if "depot" not in row)
    assert_same(load_sheet(tmp_path, orders, depot=depot), expected)
    assert load_sheet(tmp_path, orders.replace("A2", "0"), depot=depot).ids == ("depot", "007", "0")
    picked = load_sheet(tmp_path, CLEAN.replace("depot", "D"), depot={"id": "D", "due": "16:00"})
    assert (picked.ids, picked.due[0]) == (("D", "007", "A2"), 960)


def test_small_demands_shared_addresses_and_odd_names_are_kept(tmp_path):
    text = "id,name,x,y,demand\n0,,0,0,\n007,=1+1,1,1,0.4\n7,<b>Café</b>,1,1,0\nTotal,,2,2,1\n"
    problem = load_sheet(tmp_path, text, model={"capacity": 1.5})
    assert problem.ids == ("0", "007", "7", "Total")
    assert problem.names[1:3] == ("=1+1", "<b>Café</b>")
    assert (problem.demand.tolist(), problem.capacity) == ([0, 0.4, 0, 1], 1.5)
    assert problem.distance[1, 2] == 0


def test_a_number_that_reads_two_ways_is_never_guessed(tmp_path):
    text = "id;x;y;demand\n0;0;0;0\n1;3;4;1.250\n"
    assert "row 3, column demand is '1.250': it can be read" in refusal(tmp_path, text, model={})
    assert load_sheet(tmp_path, text, model={}, decimal="comma").demand[1] == 1250
    assert load_sheet(tmp_path, text, model={}, decimal="point").demand[1] == 1.25
    settled = load_sheet(tmp_path, text.replace("3;4", "3,5;4"), model={})
    assert settled.demand[1] == 1250
    assert "1.250 was read with ',' as the decimal mark" in said(settled)


def test_degrees_with_minutes_and_hemispheres(tmp_path):
    text = "id;lat;lon;demand\n0;33°51'36\"S;151,21 E;0\n1;\u221233.9;W 70.5°;1"
    places = load_sheet(tmp_path, text).coordinates.ravel().tolist()
    assert places == pytest.approx([151.21, -33.86, -70.5, -33.9])


def test_sheet_picks_one_of_a_workbook(tmp_path):
    book = {"Monday": WORKBOOK, "Tuesday": WORKBOOK[:3]}
    assert "has the sheets Monday, Tuesday" in refusal(tmp_path, book)
    assert load_sheet(tmp_path, book, sheet="tuesday").ids == ("depot", "007")


def test_formulas_give_their_saved_values_or_are_named(tmp_path):
    book = {"Orders": [["id", "x", "y", "demand"], [0, 0, 0, 0], [1, 3, 4, "=B3*C3"]]}
    message = refusal(tmp_path, book, model={})
    assert "row 3, column demand is '=B3*C3': this formula has no saved value" in message

    saved = io.BytesIO()
    with zipfile.ZipFile(tmp_path / "orders.xlsx") as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>12</v>", old.read(name)))
    assert load(write(tmp_path, "saved.xlsx", saved.getvalue())).demand[1] == 12


def test_each_order_has_its_own_product(tmp_path):
    header = "unit price,half life (h),min_freshness,shelf_life,service (s)"
    text = with_columns(header, "€1.20,48,85%,8 h,90", "4.8,90 min,,,")
    problem = load_sheet(tmp_path, text, model=FLEET)
    assert problem.unit_value[1:].tolist() == [1.2, 4.8]
    assert problem.decay_rate[1:].tolist() == [math.log(2) / 2880, math.log(2) / 90]
    assert problem.min_freshness[1:].tolist() == [0.85, 0]
    assert problem.shelf_life[1:].tolist() == [480, math.inf]
    assert problem.service[1:].tolist() == [1.5, 0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("decay_rate", "0.03"), ("decay (%/h)", "3"), ("decay (%/h)", "3%"), ("decay", "0.72/day")],
)
def test_decay_in_a_column(tmp_path, header, cell):
    problem = load_sheet(tmp_path, with_columns(header, cell), model=FLEET | {"unit_value": 1})
    assert problem.decay_rate[1] == pytest.approx(0.0005)


def test_a_blank_product_cell_with_no_default_is_a_fault(tmp_path):
    text = with_columns("unit_value,decay_rate", "1,0.1", "1,")
    assert "row 4, column decay_rate is blank" in refusal(tmp_path, text, model=FLEET)


def test_a_sheet_alone_names_what_is_missing(tmp_path):
    with pytest.raises(InputError, match="gpu-vrp init") as caught:
        load(write(tmp_path, "orders.csv", CLEAN))
    asked = [line.split(":")[0].strip() for line in str(caught.value).splitlines()[1:-1]]
    assert asked == ["capacity", "speed", "fixed_cost", "distance_cost", "unit_value", "decay_rate"]
