"""A day that cannot be real is corrected, doubted or refused. An ordinary one is left in peace."""

import math
from pathlib import Path

import pytest

from gpu_vrp import load
from tests.sheets import (
    CLEAN,
    FLEET,
    GOODS,
    doubts,
    load_sheet,
    refusal,
    said,
    windows,
    with_columns,
)

TOWN = "id,lat,lon,demand\ndepot,48.2,11.5,\n1,48.25,11.52,50\n3,48.16,11.47,40\n4,48.22,11.44,20\n"


def test_ordinary_days_raise_no_doubt(tmp_path):
    assert not doubts(load(Path(__file__).parents[3] / "configs/dairy.yaml", search=None))
    assert not doubts(load_sheet(tmp_path, CLEAN))
    assert not doubts(load_sheet(tmp_path, TOWN + "5,48.7,11.4,10"))
    assert not doubts(load_sheet(tmp_path, TOWN.replace("48.2,11.5", "49.4,11.1")))
    assert not doubts(load_sheet(tmp_path, "id,lat,lon,demand\n0,-16.8,179.98\n1,-16.78,-179.97,5"))


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (
            "11.55,48.18",
            "order 2 lies 5,304 km from the depot, far from the other places, "
            "which are within 6 km. Swapping its lat and lon puts it 4.3 km away.",
        ),
        ("48.18,-11.55", "Changing the sign of its lon puts it 4.3 km away."),
        ("48.18,1.155", "Taking its lon as 11.55 puts it 4.3 km away."),
        ("40.7,-74", "within 6 km. Correct it, or set `radius: 6500 km`."),
    ],
    ids=range(4),
)
def test_an_order_far_from_all_others(tmp_path, place, message):
    text = f"{TOWN}2,{place},30"
    assert message in refusal(tmp_path, text)
    assert load_sheet(tmp_path, text, radius="7000 km").orders == 4


def test_an_order_that_is_only_unusually_far_is_doubted(tmp_path):
    text = TOWN + "2,50.1,8.7,30"
    assert "In row 6, order 2 lies 293 km" in doubts(load_sheet(tmp_path, text))
    assert "beyond the radius" in refusal(tmp_path, text, radius="100 mi")


def test_a_depot_far_from_all_orders(tmp_path):
    message = refusal(tmp_path, TOWN, depot={"lat": 11.5, "lon": 48.2})
    assert "depot.lat in the config is '11.5': the depot lies 5,30" in message
    assert "Swapping its lat and lon" in message


GIS = "id,X,Y,demand,due\ndepot,5.0612,52.1125,,\na,5.1269,52.0974,50,9:00\nb,5.1104,52.0893,50,"


def test_degrees_as_x_and_y(tmp_path):
    problem = load_sheet(tmp_path, GIS)
    assert (problem.geographic, problem.distance[0, 1]) == (True, pytest.approx(4.79, abs=0.01))
    assert "X and Y look like degrees, and were read as `columns: {lon: X, lat: Y}`" in doubts(
        problem
    )
    assert not load_sheet(tmp_path, GIS, units={"coordinates": "km"}).geographic
    assert "look like degrees" in doubts(load_sheet(tmp_path, GIS.replace("9:00", ""), model={}))
    wide = GIS.replace("5.1269,52.0974", "9.1269,48.0974").replace("5.1104", "13.4104")
    assert "Set `columns: {lon: X, lat: Y}` if they are" in refusal(tmp_path, wide)


@pytest.mark.parametrize(
    ("point", "depot", "expected"),
    [
        ("39.91,116.41", {"x": 39.9, "y": 116.4}, [[116.4, 39.9], [116.41, 39.91]]),
        ("52.09,5.12", {"lat": 52.1, "lon": 5.1}, [[5.1, 52.1], [5.12, 52.09]]),
    ],
)
def test_x_may_be_the_latitude(tmp_path, point, depot, expected):
    problem = load_sheet(tmp_path, f"id,x,y,demand\n1,{point},5", depot=depot)
    assert (problem.coordinates.tolist(), doubts(problem)) == (expected, "")


@pytest.mark.parametrize("points", [("0,0", "3000,4000"), ("691000,5334000", "694000,5338000")])
def test_metres_are_not_taken_for_kilometres(tmp_path, points):
    text = "id,x,y,demand,due\n0,{},0,\n1,{},5,9:00".format(*points)
    assert load_sheet(tmp_path, text).distance[0, 1] == pytest.approx(5)


@pytest.mark.parametrize(
    ("depot", "rows"),
    [
        ("300,99999", ["420,540", "485,600"]),
        ("5,999", ["7,9", "8:05,10"]),
        ("300,2147483647", ["420,540", "485,600"]),
        ("0500,9999", ["0700,0900", "0805,1000"]),
        ("18000,1e6", ["25200,32400", "29100,36000"]),
        ("1900-01-01 5:00,9999-12-31 23:59", ["2025-03-14 7:00,9:00", "2025-03-14 8:05,10:00"]),
        ("1741928400000,9999999999999", ["1741935600000,1741942800000", "8:05,10:00"]),
    ],
)
def test_a_sentinel_never_decides_a_unit(tmp_path, depot, rows):
    problem = load_sheet(tmp_path, with_columns("ready,due", *rows, depot=depot))
    assert (problem.ready[0], problem.due[0]) == (300, math.inf)
    assert windows(problem) == [(420, 540), (485, 600)]


@pytest.mark.parametrize(
    "rows",
    [["7.30,9.30", "8.15,10.45"], ["7.3,9.3", "8.15,10.45"], ['"7,30","9,30"', "8:15,10.45"]],
)
def test_dotted_clock_times_among_whole_hours(tmp_path, rows):
    problem = load_sheet(tmp_path, with_columns("ready,due", *rows, depot="5,13"))
    assert windows(problem) == [(450, 570), (495, 645)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["7.3,9.5"], "7.30 may be hours and minutes"),
        (["420,540", "480,86400"], "only 86400 speaks for s"),
        (["3600,7200"], "7200 may be seconds"),
        (["250314063,250314073"], "250314073 is no time of a day"),
    ],
)
def test_times_that_read_two_ways_are_asked_about(tmp_path, rows, message):
    refused = refusal(tmp_path, with_columns("ready,due", *rows))
    assert (message in refused, "Set units.times" in refused) == (True, True)


def test_a_header_may_state_hours_or_clock_digits(tmp_path):
    problem = load_sheet(tmp_path, with_columns("ready (h),due (h)", "7.30,9.30"))
    assert (windows(problem), "7.30 is 07:18" in doubts(problem)) == ([(438, 558)], True)
    assert windows(load_sheet(tmp_path, with_columns("ready (hh.mm),due", "7.5,9.2"))) == [
        (470, 560)
    ]


@pytest.mark.parametrize("filler", ["0,0", "00:00,00:00", ",0", "-1,-1"])
def test_a_window_that_only_fills_its_cells_is_blank(tmp_path, filler):
    problem = load_sheet(tmp_path, with_columns("ready,due", "7:00,9:00", filler, depot=filler))
    assert (problem.due[0], windows(problem)) == (math.inf, [(420, 540), (0, math.inf)])
    assert "may leave the depot from 00:00. depot.ready" in said(problem)


def test_a_depot_without_units_may_have_such_a_window_too(tmp_path):
    text = "id,x,y,demand,ready,due\n0,0,0,0,0,0\n1,3,4,5,10,50"
    assert load_sheet(tmp_path, text, model={}).due.tolist() == [math.inf, 50]


@pytest.mark.parametrize(
    "rows",
    [
        ["2025-06-03 01:00,2025-06-03 03:00", "2025-06-03 02:00,2025-06-03 04:00"],
        ["1748912400,1748919600", "1748916000,1748923200"],
        ["2025-06-03 01:00,2025-06-03 03:00", "02:00,04:00"],
    ],
)
def test_a_night_with_no_date_is_the_one_that_holds_the_orders(tmp_path, rows):
    problem = load_sheet(tmp_path, with_columns("ready,due", *rows, depot="22:00,06:00"))
    assert (problem.ready[0], windows(problem)) == (1320, [(1500, 1620), (1560, 1680)])


def test_route_sheets_get_the_local_window_where_the_clocks_change(tmp_path):
    rows = [
        f"2025-03-30T{a},2025-03-30T{b}"
        for a, b in [("01:15+01", "01:45+01"), ("06:00+02", "07:00+02")]
    ]
    problem = load_sheet(tmp_path, with_columns("ready,due", *rows))
    assert windows(problem) == [(75, 105), (300, 360)]
    assert problem.details["window in local time"][1:] == ("01:15 to 01:45", "06:00 to 07:00")
    assert problem.details["zone of these times"][1] == "UTC+1"


def test_a_negative_time_is_called_so(tmp_path):
    message = refusal(tmp_path, with_columns("ready,due", "-00:15,00:15"))
    assert "row 3, column ready is '-00:15': this is a negative time" in message


def test_a_horizon_of_months(tmp_path):
    days = ["2025-03-14", "2025-03-14", "2024-03-14"]
    text = with_columns("ready", *(f"{day} 07:00" for day in days))
    assert "row 5, column ready is '2024-03-14 07:00': it lies 365 days" in refusal(tmp_path, text)
    assert load_sheet(tmp_path, text, skip_bad_rows=True).ready.tolist() == [0, 420, 420]
    text = with_columns("ready", *(f"2025-0{month}-14 07:00" for month in (3, 4, 5)))
    assert "or set `horizon: 61 days`" in refusal(tmp_path, text)
    assert not doubts(load_sheet(tmp_path, text, horizon="61 days"))


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("ready,due,service", "25200,32400,180", 3),
        ("service", "600", 10),
        ("due,service", "9,0.25", 15),
    ],
)
def test_service_times_take_the_unit_that_makes_sense(tmp_path, header, cells, minutes):
    assert load_sheet(tmp_path, with_columns(header, cells)).service[1] == minutes


@pytest.mark.parametrize(
    ("text", "model", "doubt"),
    [
        (with_columns("ready,due", "7:00,8:00", "9:00,5:00"), {}, "last overnight: 2."),
        (
            with_columns("ready,due", "9:00,10:00", "9:00,10:00", depot="5:00,6:00"),
            {},
            "outside the depot's hours",
        ),
        (with_columns("ready", "2025-03-14 7:00", "2025-03-19 7:00"), {}, "5.0 days apart"),
        (with_columns("service", "180"), {}, "The usual stop takes 180 min"),
        (with_columns("shelf life", "3"), {}, "The usual shelf life is 3 min"),
        (CLEAN, {"speed": 0.5}, "model.speed comes to 0.5 km/h"),
        (CLEAN, {"decay_rate": 5}, "loses half its freshness in 8.32 min"),
        (CLEAN, {"unit_value": 2000}, "The whole load is worth 2,501,800.00"),
    ],
    ids=range(8),
)
def test_doubts(tmp_path, text, model, doubt):
    assert doubt in doubts(load_sheet(tmp_path, text, model=FLEET | GOODS | model))
