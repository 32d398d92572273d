import datetime
import math

import pytest

from tests.sheets import FLEET, GOODS, load_sheet, refusal, said, windows, with_columns


@pytest.mark.parametrize(
    "cells",
    [
        "6:50,13:05",
        "06:50:00,13:05:00.000",
        "6:50 AM,1:05 p.m.",
        "6h50,13.05 Uhr",
        "2025-03-14 06:50,2025-03-14T13:05:00",
        "3/4/2025 6:50 AM,3/4/2025 1:05 PM",
        '14 Mar 2025 06:50,"March 14, 2025 13:05"',
        "2025-03-14T06:50+01:00,2025-03-14T12:05Z",
        "410 min,13:05",
    ],
)
def test_spellings_of_clock_times(tmp_path, cells):
    assert windows(load_sheet(tmp_path, with_columns("ready,due", cells))) == [(410, 785)]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("06:50-07:50", (410, 470)),
        ("6:50 am \u2013 12:00 pm", (410, 720)),
        ("2-4 pm", (840, 960)),
        ("11 to 1 pm", (660, 780)),
        ("2025-03-14 22:00 - 04:00", (1320, 1680)),
        ("2025-03-14T06:50/2025-03-14T07:50", (410, 470)),
        ("8-12", (480, 720)),
        ("Any time", (0, math.inf)),
    ],
)
def test_a_window_in_one_cell(tmp_path, cell, window):
    assert windows(load_sheet(tmp_path, with_columns("Time window", cell))) == [window]


@pytest.mark.parametrize(
    "due", [datetime.time(7, 50), datetime.timedelta(minutes=470), 470 / 1440, "7:50"], ids=str
)
def test_excel_times(tmp_path, due):
    header = ["id", "lat", "lon", "demand", "ready", "due"]
    rows = [header, [0, 52, 5, 0], [1, 52, 5, 1, datetime.datetime(2025, 3, 14, 6, 50), due]]
    assert windows(load_sheet(tmp_path, {"Orders": rows})) == [(410, 470)]


@pytest.mark.parametrize(
    ("cells", "unit"),
    [
        ("390,780", "min"),
        ("6.5,13", "h"),
        ("0.270833333,0.541666667", "days"),
        ("45730.270833333,45730.541666667", "days"),
        ("23400,46800", "s"),
        ("1741933800,1741957200", "s"),
        ("0630,1300", "hhmm"),
        ("6.30,13.00", "hhmm"),
        ("630,1300", "hhmm"),
    ],
)
def test_the_unit_assumed_for_bare_numbers_is_said(tmp_path, cells, unit):
    problem = load_sheet(tmp_path, with_columns("ready,due", cells))
    assert windows(problem) == [(390, 780)]
    assert f"bare numbers have no unit: taken as {unit}." in said(problem)


def test_a_workbooks_date_is_not_taken_for_midnight(tmp_path):
    rows = [["id", "lat", "lon", "demand", "due"], [0, 52, 5, 0], [1, 52, 5, 1]]
    rows[2].append(datetime.date(2025, 3, 14))
    assert "column due is '2025-03-14': it must be a time" in refusal(tmp_path, {"Orders": rows})


@pytest.mark.parametrize(("second", "warned"), [("14.3.2025", False), ("15.3.2025", True)])
def test_several_days_in_a_column_of_their_own_are_said(tmp_path, second, warned):
    problem = load_sheet(tmp_path, with_columns("date,due", "14.3.2025,9:00", f"{second},9:00"))
    assert ("date holds several dates" in said(problem)) == warned


@pytest.mark.parametrize(
    ("header", "cell", "minutes", "warned"),
    [
        ("service (mm:ss)", "05:30", 5.5, False),
        ("service (hh:mm:ss)", "0:05", 5, False),
        ("service", "00:05:30", 5.5, False),
        ("service", "05:30", 330, True),
    ],
)
def test_service_with_a_colon(tmp_path, header, cell, minutes, warned):
    problem = load_sheet(tmp_path, with_columns(header, cell))
    assert (problem.service[1], "hours:minutes" in said(problem)) == (minutes, warned)


def test_a_stated_unit_is_used(tmp_path):
    in_header = load_sheet(tmp_path, with_columns("ready (min),due (min)", "6,13"))
    in_config = load_sheet(tmp_path, with_columns("ready,due", "6,13"), units={"times": "min"})
    assert windows(in_header) == windows(in_config) == [(6, 13)]
    assert "bare numbers" not in said(in_header) + said(in_config)


def test_clock_times_put_x_and_y_in_real_units(tmp_path):
    text = "id,x,y,demand,due\n0,0,0,0,\n1,30,40,1,9:00"
    assert "The numbers of x have no unit: taken as km" in said(load_sheet(tmp_path, text))
    assert load_sheet(tmp_path, text, units={"coordinates": "m"}).distance[0, 1] == pytest.approx(
        0.05
    )


def test_a_night_shift(tmp_path):
    rows = ["22:00,04:00", "01:00,03:00", ",", ",02:00", "23:00,"]
    problem = load_sheet(tmp_path, with_columns("ready,due", *rows, depot="21:00,06:00"))
    assert problem.ready.tolist() == [1260, 1320, 1500, 1260, 1260, 1380]
    assert problem.due.tolist() == [1800, 1680, 1620, 1800, 1560, 1800]
    assert "end on the next day: depot, 1." in said(problem)


def test_a_night_window_is_open_to_an_early_shift(tmp_path):
    text = with_columns("ready,due", "22:00,04:00", "01:00,01:30", depot="02:00,10:00")
    assert windows(load_sheet(tmp_path, text)) == [(0, 240), (60, 90)]


def test_a_depot_without_hours_never_closes(tmp_path):
    problem = load_sheet(tmp_path, with_columns("ready,due", ","))
    assert windows(problem) == [(0, math.inf)]
    assert "The depot never closes" in said(problem)


@pytest.mark.parametrize("second", ["02/03/2025", "01/04/2025"])
def test_dates_are_read_as_the_shortest_span(tmp_path, second):
    problem = load_sheet(tmp_path, with_columns("ready,due", f"01/03/2025 22:00,{second} 04:00"))
    assert windows(problem) == [(1320, 1680)]
    assert "The dates were read as" in said(problem)


def test_the_tolerated_window(tmp_path):
    rows = ["07:00,23:30,06:45,00:30", "07:00,08:00,,"]
    text = with_columns("ready,due,earliest,latest", *rows)
    assert "late_penalty" in refusal(tmp_path, text)
    problem = load_sheet(tmp_path, text, model=FLEET | GOODS | {"late_penalty": 1})
    assert problem.early_tolerance[1:].tolist() == [15, math.inf]
    assert problem.late_tolerance[1:].tolist() == [60, 0]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("ready,due", "6:00,7:75", "row 3, column due is '7:75': it must be a time"),
        ("ready,due", "6:00,13:00 pm", "column due is '13:00 pm'"),
        ("ready,due", "2025-03-14 9:00,2025-03-14 8:00", "must not end before it starts"),
        ("ready,due", "2025-02-30 9:00,", "its date is not clear"),
        ("ready,earliest", "9:00,9:30", "must not lie after the window's start"),
        ("window", "6:00", "it must be one start and one end"),
    ],
)
def test_faults(tmp_path, header, cells, message):
    assert message in refusal(tmp_path, with_columns(header, cells))
