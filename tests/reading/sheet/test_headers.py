"""Columns that are not titled plainly: they are read, or the run asks."""

from datetime import time

import openpyxl
import pytest

from tests.sheets import (
    FLEET,
    GOODS,
    doubts,
    load_sheet,
    refusal,
    said,
    windows,
    with_columns,
    write,
)

DEPOT = {"lat": 48.2, "lon": 11.5}


@pytest.mark.parametrize(
    "header",
    [
        "SHOP_TIME_WINDOW_FROM_MIN,SHOP_TIME_WINDOW_TO_MIN,SHOP_UNLOAD_SERVICE_TIME_MIN",
        "customerTwStart,customerTwEnd,handlingTime",
        "Earliest delivery time (min),Latest delivery time (min),Time at stop: unloading",
        "store opening time,store closing time,Est. service duration [min]",
        "tw1_open,tw1_close,dwell_minutes",
        "service_start,service_end,service time per stop",
    ],
)
def test_long_titles_are_read(tmp_path, header):
    problem = load_sheet(tmp_path, with_columns(header, "480,510,45"))
    assert (windows(problem), problem.service[1]) == ([(480, 510)], 45)


@pytest.mark.parametrize(
    ("header", "rows", "question"),
    [
        ("Fenster A,Fenster B", ["480,510"], "Fenster A holds times"),
        ("kiosk_open_minute,kiosk_shut", ["480,510"], "kiosk_open_minute holds times"),
        ("TW_A,TW_B", ["8,10"], "TW_B holds times"),
        ("a,b", ["480,510", "540,600"], "column a holds times"),
        ("Lieferung", ["8-10", "13-15"], "Lieferung holds times"),
        ("Wunsch", [""] * 30 + ["08:00"], "Wunsch holds times"),
        ("due,", ["9:00,8:00"], "column 6 holds times"),
        ("ready,due,Wartezeit", ["8:00,9:00,12"], "Wartezeit may hold how long a stop takes"),
        ("ready,due,Time there", ["8:00,9:00,12"], "may hold how long a stop takes"),
        ("ready,due,Extra", ["8:00,9:00,12 min"], "may hold how long a stop takes"),
        ("ready,due,Opening hours", ["8:00,12:00,9:00-17:00"], "other times than the window"),
        ("window,Nachmittag", ["8:00-9:00,14:00-15:00"], "other times than the window"),
        ("Warehouse", ["north", "south"], "Warehouse names several depots"),
    ],
)
def test_a_column_that_may_matter_is_asked_about(tmp_path, header, rows, question):
    text = with_columns(header, *rows)
    assert question in refusal(tmp_path, text)
    ignored = list(range(5, 6 + header.count(",")))
    assert load_sheet(tmp_path, text, columns={"ignore": ignored}).orders == len(rows)


def test_usual_other_columns_are_kept_as_text_and_raise_no_doubt(tmp_path):
    cells = {
        "ready": ("8:00", "9:00"),
        "due": ("9:00", "10:00"),
        "Slot": ("8:00-9:00", "9:00-10:00"),
        "Phone": ("+31 30 1234", "030 99"),
        "Unit": ("4B", "Rear"),
        "Size": ("M", "T"),
        "Service level": ("1", "2"),
        "Stop no": ("1", "2"),
        "Travel time (min)": ("12", "30"),
        "Order date": ("2025-03-11", "2025-03-12"),
        "Order time": ("17:12", "18:40"),
        "Temperature": ("2-8", "2-8"),
        "Origin": ("NL", "DE"),
        "Depot": ("Utrecht", "Utrecht"),
        "Height (m)": ("1.2", "2"),
    }
    rows = (",".join(row) for row in zip(*cells.values(), strict=True))
    problem = load_sheet(tmp_path, with_columns(",".join(cells), *rows))
    assert not doubts(problem)
    assert problem.details == {title: ("", *cells[title]) for title in list(cells)[2:]}


@pytest.mark.parametrize("second", ["Von 2,Bis 2", "Von.1,Bis.1", "Von_b,Bis_b"])
def test_a_second_window_in_any_language_is_refused(tmp_path, second):
    text = with_columns(f"Von,Bis,{second}", "7:00,8:00,,", ",,15:00,16:00")
    message = refusal(tmp_path, text, columns={"ready": "Von", "due": "Bis"})
    assert "row 4: second windows are not modelled" in message


BODY = "1,48.25,11.52,50,07:00,08:00\n2,48.18,11.55,30,09:00,10:00"


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("id,lat,lon,demand,Time window,Time window", {}),
        ("id,lat,lon,demand,Time window,", {}),
        ("id,Coordinates,,demand,Delivery slot,", {}),
        ("id,lat,lon,demand,Time window,\n,,,,from,to", {}),
        ("id,Location,,Weight,Time window,\n,lat,lon,kg,start,end", {}),
        ("Monday\n,Place,,,Time window,\nid,lat,lon,demand,earliest,latest", {}),
        ("id,lat,lon,demand,Zeit,Zeit", {"window": "Zeit"}),
        ("id,lat,lon,demand,a,b", {"window": ["a", 6]}),
        ("id,lat,lon,demand,Zeit,\n,,,,von,bis", {"ready": "von", "due": "bis"}),
    ],
)
def test_a_title_over_two_columns(tmp_path, header, columns):
    problem = load_sheet(tmp_path, f"{header}\n{BODY}", depot=DEPOT, columns=columns)
    assert (problem.ids[1:], windows(problem)) == (("1", "2"), [(420, 480), (540, 600)])
    assert problem.coordinates[1].tolist() == [11.52, 48.25]


def test_merged_titles_and_headings_in_a_workbook(tmp_path):
    rows = [
        ["Order"],
        ["id", "lat", "lon", "demand", "Time window (h)"],
        [None, None, None, None, "from", "to"],
        ["Morning"],
        [1, 48.25, 11.52, 50, 0.5, time(8)],
    ]
    book = openpyxl.load_workbook(path := write(tmp_path, "plain.xlsx", {"Orders": rows}))
    for cells in ("A1:F1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "A4:F4"):
        book.active.merge_cells(cells)
    book.save(path)
    problem = load_sheet(tmp_path, path.read_bytes(), depot=DEPOT)
    assert (problem.ids, windows(problem)) == (("depot", "1"), [(30, 480)])


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("gps", "48.25,11.5"),
        ("Location", "(48.25, 11.5)"),
        ("Ort", "48,25; 11,5"),
        ("Ort", "48,25 11,5"),
        ("lat/lng", "48.25/11.5"),
        ("lon,lat", "[11.5, 48.25]"),
        ("coordinates", "11.5, 48.25"),
        ("Position", "48°15'00''N 11°30'00''E"),
        ("Position", "E 11.5 N 48.25"),
        ("WKT", "POINT (11.5 48.25)"),
        ("geo", "{'lng': 11.5, 'lat': 48.25}"),
        ("Map", "https://maps.example/@48.25,11.5,17z"),
    ],
)
def test_a_place_in_one_cell(tmp_path, title, cell):
    problem = load_sheet(tmp_path, f'id,"{title}",demand\n1,"{cell}",5', depot=DEPOT)
    assert problem.coordinates[1].tolist() == [11.5, 48.25]


def test_a_place_in_one_cell_is_mapped_and_its_faults_are_named_once(tmp_path):
    text = 'id,from,at,demand\n1,"48.1,11.1","48.25,11.52",5\n'
    config = {"depot": DEPOT, "columns": {"lat": "at", "lon": "at", "ready": "none"}}
    assert load_sheet(tmp_path, text, **config).coordinates[1].tolist() == [11.52, 48.25]
    message = refusal(tmp_path, text + "2,,48.18,5", **config)
    assert message.count("row 3, column at is '48.18': it must be a place") == 1
    assert "could each be the place" in refusal(tmp_path, text.replace("from", "a"), depot=DEPOT)


PARTS = """\
id,lat,lon,dry (kg),chilled (kg),frozen (t)
1,48.25,11.52,500,300,0.1
2,48.18,11.55,,250,0.04
"""


@pytest.mark.parametrize("columns", [[4, 5, 6], ["dry (kg)", "Chilled (kg)", 6]])
def test_a_load_in_several_columns(tmp_path, columns):
    problem = load_sheet(tmp_path, PARTS, depot=DEPOT, columns={"demand": columns})
    assert problem.demand.tolist() == [0, 900, 290]
    assert "demand = dry (kg) + chilled (kg) + frozen (t)" in said(problem)


def test_adding_up_columns_is_offered(tmp_path):
    assert "demand: [dry (kg), chilled (kg), frozen (t)]" in refusal(tmp_path, PARTS, depot=DEPOT)
    assert "twice" in refusal(tmp_path, PARTS, depot=DEPOT, columns={"demand": [4, "dry (kg)"]})
    message = refusal(tmp_path, PARTS, depot=DEPOT, columns={"lat": [2, 3]})
    assert message.endswith("columns.lat is [2, 3]; it must be a header or a position.")
    problem = load_sheet(tmp_path, with_columns("demand frozen", "4"))
    assert "demand: [demand, demand frozen]" in doubts(problem)


def with_units(header, *rows):
    lines = (f"{number},48.25,11.52,{row}" for number, row in enumerate(rows, start=1))
    return "\n".join([f"id,lat,lon,{header}", *lines])


@pytest.mark.parametrize(
    "header", ["quantity,unit", "qty,UOM", "quantity,Units", "weight,weight_unit", "demand,Maß"]
)
def test_a_column_of_units(tmp_path, header):
    text = with_units(header, "1.2,t", "0.5,Tonnes", "300,KG")
    model = FLEET | GOODS | {"capacity": 2000}
    assert load_sheet(tmp_path, text, depot=DEPOT, model=model).demand.tolist()[1:] == [
        1200,
        500,
        300,
    ]


def test_units_that_cannot_be_converted_are_refused_unless_all_share_one(tmp_path):
    for odd in ("crates", ""):
        text = with_units("quantity,unit", "900,kg", "1,t", f"3,{odd}")
        assert "row 4, column quantity is '3': the rows have different units" in refusal(
            tmp_path, text, depot=DEPOT
        )
    text = with_units("quantity,unit", "1,box", "3,Boxes")
    assert load_sheet(tmp_path, text, depot=DEPOT).demand.tolist() == [0, 1, 3]
    text = with_units("weight (kg),count,unit", "5,1,box", "7,3,g")
    assert load_sheet(tmp_path, text, depot=DEPOT).demand.tolist() == [0, 5, 7]


def test_times_may_have_a_column_of_units(tmp_path):
    problem = load_sheet(tmp_path, with_columns("service,service unit", "90,s", "0.25,h"))
    assert problem.service.tolist() == [0, 1.5, 15]
    problem = load_sheet(tmp_path, with_columns("ready,due,time_unit", "7.25,8,h", "20,30,min"))
    assert windows(problem) == [(435, 480), (20, 30)]


@pytest.mark.parametrize(
    ("header", "cells", "value"),
    [
        ("weight (t),price per kg", "0.5,2", 2000),
        ("weight (t),Unit price (EUR/kg)", "0.5,2", 2000),
        ("weight (t),unit_value", "0.5,2 €/kg", 2000),
        ("weight (kg),value_per_tonne", "500,2000", 2),
        ("weight (g),price/100 g", "500,2", 0.02),
        ("weight (t),unit price,price unit", "0.5,2,EUR/kg", 2000),
        ("quantity,price per kg", "500,2", 2),
    ],
)
def test_a_price_is_for_the_weight_that_it_states(tmp_path, header, cells, value):
    model = FLEET | {"decay_rate": 0, "capacity": "unlimited"}
    problem = load_sheet(tmp_path, with_units(header, cells), depot=DEPOT, model=model)
    assert (problem.unit_value[1], doubts(problem)) == (pytest.approx(value), "")


def test_the_models_price_and_capacity_meet_weights_in_tonnes(tmp_path):
    text, model = with_units("weight (t)", "0.5"), FLEET | GOODS
    assert "Write its unit: 900 kg, or 900 t" in refusal(tmp_path, text, depot=DEPOT)
    model |= {"capacity": "900 kg"}
    assert "load is worth 1.00" in doubts(load_sheet(tmp_path, text, depot=DEPOT, model=model))
    problem = load_sheet(tmp_path, text, depot=DEPOT, model=model | {"unit_value": "2/kg"})
    assert (problem.unit_value[1], doubts(problem)) == (2000, "")


@pytest.mark.parametrize(
    "text",
    [
        "id,x (km),y (km),demand,ready (h),due (h),service (h)\n0,0,0,0,0,8,0\n1,3,4,5,0.5,1,0.25",
        "id,x,y,demand,ready_h,due_h,service\n0,0,0,0,0,8,0\n1,3,4,5,0.5,1,0.25",
        "id,x (m),y,demand,ready,due,service\n0,0,0,0,0,480,0\n1,3000,4000,5,30,60,15",
        "id,x,y,demand,ready (min),due (min),service\n0,0,0,0,0,480,0\n1,3,4,5,30,60,15",
        "id,x,y,demand,ready,due,service\n0,0,0,0,0,480,0\n1,3,4,5,30,60,15 min",
    ],
)
def test_a_stated_unit_puts_a_plane_in_real_units(tmp_path, text):
    problem = load_sheet(tmp_path, text)
    assert (problem.real_units, problem.distance[0, 1]) == (True, 5)
    assert (windows(problem), problem.service[1]) == ([(30, 60)], 15)


def test_the_presets_values_are_printed(tmp_path):
    text = "id,x,y,demand,service (min)\n0,0,0,0,0\n1,3,4,5,2"
    note = said(load_sheet(tmp_path, text, model={"capacity": 9}))
    assert "preset perishable applies: vehicles 50, speed 3, fixed_cost 50, " in note
    assert ("late_tolerance 10" in note, "service 0" in note) == (True, False)
