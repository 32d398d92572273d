"""Rows that are not one plain order each: depots, lines of an order, and faulty ones."""

import math

import pytest

from tests.sheets import CLEAN, FLEET, doubts, load_sheet, refusal, said, windows

DEPOT = {"lat": 48.2, "lon": 11.5}
HOME = "48.2,11.5,0,04:00,07:00"
ORDERS = "a,48.25,11.52,20,04:00,06:00\nb,48.18,11.55,15,04:30,06:30"


@pytest.mark.parametrize("depot", [{}, DEPOT])
@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("building_name", "Depot"),
        ("Gebäude", "DEPOT"),
        ("id", "DC1"),
        ("name", "Munich warehouse"),
        ("type", "hub"),
        ("is_depot", "true"),
    ],
)
def test_a_row_that_says_it_is_the_depot(tmp_path, title, cell, depot):
    text = f"{title},lat,lon,demand,ready,due\n{ORDERS}\n{cell},{HOME}"
    if title == "is_depot":
        text = text.replace("a,48", "false,48").replace("b,48", "false,48")
    problem = load_sheet(tmp_path, text, depot=depot)
    assert (problem.orders, problem.ready[0], problem.due[0]) == (2, 240, 420)
    assert "Row 4 is the depot." in said(problem)


def test_a_row_with_no_demand_at_the_configs_depot_is_the_depot(tmp_path):
    text = f"id,lat,lon,demand,ready,due\nDairy,{HOME}\n{ORDERS}"
    assert load_sheet(tmp_path, text, depot=DEPOT).ids == ("Dairy", "a", "b")


def test_a_depots_second_row_is_left_out_and_a_second_depot_is_asked_about(tmp_path):
    text = f"id,lat,lon,demand,ready,due\ndepot,{HOME}\n{ORDERS}\nDepot (return),"
    assert load_sheet(tmp_path, text + HOME).ids == ("depot", "a", "b")
    assert "row 5 is a depot, but" in refusal(tmp_path, text + "48.3,11.5,0")
    assert load_sheet(tmp_path, text + "48.3,11.5,4").orders == 3


def test_the_depot_may_stand_in_columns(tmp_path):
    text = (
        "id,lat,lon,demand,depot_lat,depot_lng\na,48.25,11.52,1,48.2,11.5\nb,48.1,11.4,1,48.2,11.5"
    )
    assert load_sheet(tmp_path, text).coordinates[0].tolist() == [11.5, 48.2]
    assert "depot_lat names several depots" in refusal(tmp_path, text[:-9] + "48.3,11.5")


def test_order_0_stays_an_order_where_the_depot_lies_elsewhere(tmp_path):
    text = "id,name,lat,lon\n0,Shop A,48.25,11.52\n1,Shop B,48.18,11.55"
    config = {"columns": {"demand": "none"}}
    assert load_sheet(tmp_path, text, depot=DEPOT, **config).ids == ("depot", "0", "1")
    assert load_sheet(tmp_path, text + "\n2,Depot,48.2,11.5", **config).ids == ("2", "0", "1")
    text = "id,lat,lon,demand\n0,48.25,11.52,0\n1,48.18,11.55,5"
    assert "moved by 5.75 km" in doubts(load_sheet(tmp_path, text, depot=DEPOT))


LINES = """\
order id,product,lat,lon,quantity,due,service,unit price,half life (h)
1,milk,48.25,11.52,20,9:00,5,1,48
2,milk,48.18,11.55,30,,5,1,48
1,cream,48.250,11.52,5,09:00,5,6,24
"""


@pytest.mark.parametrize(
    "text",
    [
        LINES,
        LINES.replace("48.250,11.52,5,09:00,5", ",,5,,"),
        "\n".join(LINES.splitlines()[row] for row in (0, 1, 3, 2)).replace(
            "1,cream,48.250,11.52,5,09:00", ",cream,,,5,"
        ),
    ],
    ids=["repeated", "only the id", "continued"],
)
def test_the_lines_of_an_order_are_joined(tmp_path, text):
    problem = load_sheet(tmp_path, text, depot=DEPOT, model=FLEET)
    assert (problem.ids, problem.demand.tolist()) == (("depot", "1", "2"), [0, 25, 30])
    assert (windows(problem)[0], problem.service[1], problem.unit_value[1]) == ((0, 540), 5, 2)
    assert problem.decay_rate[1] == math.log(2) / 1440
    assert problem.details["product"] == ("", "milk, cream", "milk")
    assert "2 rows that share their ids were joined to 1 order: 1." in said(problem)
    assert not doubts(problem)


def test_lines_join_their_loads_and_skills(tmp_path):
    text = "id,x,y,demand,crates,pickup,requires\n0,0,0\na,1,1,5,1,2,cold\na,1,1,6,2,1,lift"
    model = {"capacity": {"demand": 99, "crates": 9}, "skills": ["cold", "lift"]}
    problem = load_sheet(tmp_path, text, model=model)
    assert (problem.demand[1], problem.loads["crates"][1], problem.pickup[1]) == (11, 3, 3)
    assert problem.requires[1] == ("cold", "lift")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,egg,48.19,11.55,1,,5,1,48", "row 3 has it too, with another place"),
        ("1,egg,48.25,11.52,1,15:00,5,1,48", "row 2 has it too, with another window"),
        (LINES.splitlines()[2], "an earlier row is the same in every cell"),
    ],
)
def test_a_repeated_id_that_is_no_line_is_a_fault(tmp_path, row, message):
    assert message in refusal(tmp_path, LINES + row, depot=DEPOT)


def test_a_weight_that_each_line_repeats(tmp_path):
    text = "id,item,x,y,weight\n0,,0,0\na,milk,1,1,30\na,cream,1,1,30"
    assert "were added up" in doubts(load_sheet(tmp_path, text, model={}))
    assert load_sheet(tmp_path, text.replace("weight", "total weight"), model={}).demand[1] == 30


BAD = CLEAN + "b,,,5,1,,\nc,,52.1,5.1,some,,\nc,x,52.1,5.1,2,,\nd,,5.1,52.1,1,,\ne,,52.1,5.1,3,,"


def test_bad_rows_are_skipped_and_listed(tmp_path):
    assert "--skip-bad-rows" in refusal(tmp_path, BAD)
    problem = load_sheet(tmp_path, BAD, skip_bad_rows=True)
    assert (problem.ids, problem.demand[-1]) == (("depot", "007", "A2", "e"), 3)
    assert [row.partition(":")[0] for row in problem.skipped_rows] == [
        "row 5 (order b), column lat is blank",
        "row 6 (order c), column demand is 'some'",
        "row 7 (order c) goes with its order's faulty line.",
        "row 8 (order d), column lat is '5.1'",
    ]


def test_skipping_keeps_the_numbers_and_the_depots_of_the_other_rows(tmp_path):
    config = {"depots": [{"id": "n", "x": 0, "y": 0}, {"id": "s", "x": 9, "y": 9}], "model": {}}
    problem = load_sheet(tmp_path, "x,y,demand\n1,1,-1\n2,2,1", skip_bad_rows=True, **config)
    assert (problem.ids, problem.coordinates[:, 0].tolist()) == (("n", "2", "s"), [0, 2, 9])


@pytest.mark.parametrize("text", [CLEAN.replace("52.1125", ""), CLEAN.replace("52.09", "99.09")])
def test_the_depot_and_the_last_order_are_never_skipped(tmp_path, text):
    assert "column lat" in refusal(tmp_path, text, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("header", "row", "cause", "lines"),
    [
        ("lat,lon,demand", "116.3,39.9,1", "swapped, so set `columns: {lat: lon, lon: lat}`", 1),
        ("lat,lon,demand", "5334000,691000,1", "a map's metres", 2),
        ("lat,lon,demand,due", "48.2,11.5,9:00,5 kg", "swapped with the column due", 2),
        ("lat,lon,demand", "48.2,11.5,milk", "may hold something else", 1),
        ("lat,lon,demand,ready,due", "48.2,11.5,1,9:00,7:00", "are ready and due swapped?", 1),
    ],
)
def test_faults_that_repeat_are_one_line_with_their_cause(tmp_path, header, row, cause, lines):
    message = refusal(tmp_path, "\n".join([header, *[row] * 50]), depot=DEPOT)
    assert (cause in message, message.count("\n")) == (True, lines)
    assert "The same holds for 49 more rows." in message
