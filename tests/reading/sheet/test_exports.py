"""Sheets as other planners, databases and pandas export them, and what must not be mistaken."""

import openpyxl
import pytest

from gpu_vrp import load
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

DEPOT = {"lat": 52, "lon": 5}


@pytest.mark.parametrize(
    "header",
    [
        "Complete After,Complete Before,Time at stop",
        "Not before,Not after,on-site time",
        "ready/min,due/min,service/min",
        "Time window,Unnamed: 5,service",
    ],
)
def test_titles_of_a_window_in_bare_numbers(tmp_path, header):
    problem = load_sheet(tmp_path, with_columns(header, "421,542,12"))
    assert (windows(problem), problem.service[1]) == ([(421, 542)], 12)


@pytest.mark.parametrize(
    ("header", "cell", "demand"),
    [
        ("shipment_size.weight_kg", "3", 3),
        ("dry kg,chilled kg,total kg", "1,2,3", 3),
        ("quantity", "3 pallets", 3),
        ("volume", "300 L", 300),
    ],
)
def test_loads(tmp_path, header, cell, demand):
    problem = load_sheet(tmp_path, f"point.lat,point.lon,{header}\n52.1,5.1,{cell}", depot=DEPOT)
    assert problem.demand[1] == demand


@pytest.mark.parametrize("other", ["5 crates", "5", "5 kg"])
def test_pallets_beside_another_unit_are_refused(tmp_path, other):
    sheet = f"lat,lon,quantity\n52.1,5.1,3 pallets\n52.1,5.1,{other}"
    assert "row 2, column quantity is '3 pallets'" in refusal(tmp_path, sheet, depot=DEPOT)


@pytest.mark.parametrize("header", ["Qty,Weight (kg)", "Net weight,Gross weight"])
def test_no_sum_is_offered_of_what_are_no_parts(tmp_path, header):
    message = refusal(tmp_path, f"lat,lon,{header}\n52.1,5.1,3,4", depot=DEPOT)
    assert "could each be the demand" in message
    assert "add them up" not in message


def test_a_unit_that_only_a_number_format_shows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon", "weight", "service"])
    book.active.append([52.1, 5.1, 1.234, 0.25])
    book.active["C2"].number_format = '0.0\\ "t"'
    book.active["D2"].number_format = '0.00" h"'
    book.save(tmp_path / "orders.xlsx")
    problem = load(tmp_path / "orders.xlsx", depot=DEPOT, **FLEET | GOODS | {"capacity": "2000 kg"})
    assert (problem.demand[1], problem.capacity, problem.service[1]) == (1.234, 2, 15)


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("9-5", (540, 1020)),
        ("8:30-4:30", (510, 990)),
        ("11am-1", (660, 780)),
        ("06:00-02:00", (360, 1560)),
        ('"(450, 570)"', (450, 570)),
        ("\"['08:00', '10:00']\"", (480, 600)),
        ("08:00→10:00", (480, 600)),
        ("14:00-", (840, float("inf"))),
        ("2025-03-14 07:00-09:00", (420, 540)),
    ],
)
def test_a_window_in_one_cell(tmp_path, cell, window):
    assert windows(load_sheet(tmp_path, with_columns("window", cell))) == [window]


def test_times_as_programs_write_them(tmp_path):
    rows = "06-03 07:00:00,06-03 09:00:00,0 days 00:10:00", "06-04 08:05,06-04 10:00,"
    problem = load_sheet(tmp_path, with_columns("ready,due,service", *rows))
    assert (windows(problem), problem.service[1]) == ([(420, 540), (1925, 2040)], 10)
    assert "read as 03 Jun to 04 Jun." in said(problem)
    assert windows(load_sheet(tmp_path, with_columns("ready,due", "080500,100000"))) == [(485, 600)]


@pytest.mark.parametrize(
    ("header", "rows", "depot", "message"),
    [
        ("ready,due,ST", ["8:00,9:00,12"], "", "ST may hold how long a stop takes"),
        ("ET,LT", ["161,171"], "", "`columns: {ready: ET, due: LT}`"),
        ("a_i,b_i", ["161,171"], "", "`columns: {ready: a_i, due: b_i}`"),
        ("u,v", ["161,171", "50,61", "116,126"], "0,230", "`columns: {ready: u, due: v}`"),
        ("u,v", ["420,540", "485,600"], "", "`columns: {ready: u, due: v}`"),
        ("Shift", ["Morning", "PM"], "", "Shift holds times"),
        ("service,loading time", ["5,"], ",45", "may be the depot's loading time"),
        ("window", ["9-5", "1-3"], "", "row 4, column window is '1-3': other windows leave out"),
        ("window", ["08-Oct"], "", "turned hours such as 8-10 into a date"),
    ],
)
def test_questions(tmp_path, header, rows, depot, message):
    assert message in refusal(tmp_path, with_columns(header, *rows, depot=depot))


@pytest.mark.parametrize(
    ("header", "rows", "doubt"),
    [
        ("status", ["open", "Cancelled"], "planned as deliveries: row 4."),
        ("type", ["pickup", "delivery"], "planned as deliveries: row 3."),
        ("notes", ["only before 10:00", ""], "gives hours to orders that have no window"),
        ("Delivery day", ["Monday", "Tue"], "holds several dates"),
        ("Date", ["3 Jun 2025", "4 Jun 2025"], "holds several dates"),
        ("Date", ["20250603", "20250604"], "holds several dates"),
        ("Date,window", ["2025-06-03 00:00,8-9", "2025-06-04 00:00,8-9"], "holds several dates"),
        ("service,Parking time", ["5,3"], "Parking time is not added to service"),
        ("ready,due", ["11:00,1:00", "8:00,9:00"], "is a pm missing?"),
    ],
)
def test_doubts(tmp_path, header, rows, doubt):
    assert doubt in doubts(load_sheet(tmp_path, with_columns(header, *rows)))


@pytest.mark.parametrize(("header", "cell"), [("Cold", "x"), ("Goods", "cold"), ("Vehicle", "van")])
def test_a_column_that_speaks_of_the_fleet_is_doubted(tmp_path, header, cell):
    fleet = [{"name": "van", "count": 1, "skills": ["cold"]}]
    problem = load_sheet(tmp_path, with_columns(header, cell), fleet=fleet)
    assert f"The column {header} speaks of" in doubts(problem)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("ready,due,ST", ["8:00,9:00,TX"]),
        ("Length,Width", ["400,600", "305,400"]),
        ("Discount,Area", ["5,400", "10,650"]),
        ("Country", ["AM", "AM"]),
        ("Closed on", ["Monday", "Sunday"]),
        ("ready,due", [f"2025-06-0{day} 8:00,2025-06-0{day} 11:00" for day in range(2, 7)]),
    ],
)
def test_ordinary_sheets_stay_quiet(tmp_path, header, rows):
    assert doubts(load_sheet(tmp_path, with_columns(header, *rows))) == ""


@pytest.mark.parametrize(("x", "y"), [(5, 5), (12, 8)])
def test_a_small_plane_around_a_round_depot_is_no_map(tmp_path, x, y):
    places = [(0.33, 0.44), (-0.25, 0.12), (0.11, -0.32)]
    rows = [f"{n},{x + a:.2f},{y + b:.2f},1,9:00" for n, (a, b) in enumerate(places, 1)]
    problem = load_sheet(tmp_path, "\n".join(["id,x,y,demand,due", f"0,{x},{y},0,", *rows]))
    assert (problem.distance[0, 1], doubts(problem)) == (pytest.approx(0.55), "")


def test_a_place_in_square_brackets_may_be_geojson(tmp_path):
    sheet = 'id,coordinates,demand\n0,"[5.01, 52.01]",\n1,"[5.11, 52.11]",1'
    assert "was read as [lat, lon]" in doubts(load_sheet(tmp_path, sheet))
    assert load_sheet(tmp_path, sheet.replace("coordinates", "lon_lat")).coordinates[1, 1] == 52.11


def test_columns_that_are_not_read_unasked_are_offered(tmp_path):
    sheet = "SHOP_CODE,lat,lon,demand,Price\n11,52.1,5.1,1,2"
    assert "`columns: {id: SHOP_CODE}`" in said(load_sheet(tmp_path, sheet, depot=DEPOT))
    message = refusal(tmp_path, sheet, depot=DEPOT, model=FLEET | {"decay_rate": "0.03/h"})
    assert "`columns: {unit_value: Price}`" in message


NAMED = "id,name,demand,due\n0,Dairy,,\n1,Inn,1,9:00\n2,Shop,1,9:00"


@pytest.mark.parametrize(
    "matrix",
    [
        "id,name,0,1,2\n0,Dairy,0,7,5\n1,Inn,8,0,10\n2,Shop,5,11,0",
        ",,0,1,2\n,,Dairy,Inn,Shop\n0,Dairy,0,7,5\n1,Inn,8,0,10\n2,Shop,5,11,0",
        "No,name,Dairy,Inn,Shop\n1,Dairy,0,7,5\n2,Inn,8,0,10\n3,Shop,5,11,0",
        "id,town,0,1,2\n0,Ede,0,7,5\n1,Epe,8,0,10\n2,Oss,5,11,0",
        "0,Dairy,0,7,5\n1,Inn,8,0,10\n2,Shop,5,11,0",
        "InputID,TargetID,Distance\n0,1,7\n1,0,8\n0,2,5\n2,0,5\n1,2,10\n2,1,11",
    ],
)
def test_a_matrix_with_two_labels_for_each_place(tmp_path, matrix):
    write(tmp_path, "roads.csv", matrix)
    problem = load_sheet(tmp_path, NAMED, distances="roads.csv")
    assert problem.distance.tolist() == [[0, 7, 5], [8, 0, 10], [5, 11, 0]]


def test_a_matrix_whose_labels_disagree_or_point_the_other_way(tmp_path):
    write(tmp_path, "roads.csv", "No,name,0,1,2\n0,Dairy,0,5,7\n1,Shop,5,0,11\n2,Inn,8,10,0")
    assert "not in the order of the columns" in refusal(tmp_path, NAMED, distances="roads.csv")
    write(tmp_path, "roads.csv", "to\\from,0,1,2\n0,0,7,5\n1,8,0,10\n2,5,11,0")
    assert "transpose it" in doubts(load_sheet(tmp_path, NAMED, distances="roads.csv"))


@pytest.mark.parametrize("title", ["Customer", "SHOP_CODE"])
def test_a_matrix_goes_by_the_sheets_own_numbers_before_its_rows(tmp_path, title):
    write(tmp_path, "roads.csv", "from,depot,1,2\ndepot,0,7,5\n1,8,0,10\n2,5,11,0")
    sheet = f"{title},demand,due\ndepot,,\n2,1,9:00\n1,1,9:00"
    assert load_sheet(tmp_path, sheet, distances="roads.csv").distance[0].tolist() == [0, 5, 7]


def test_a_skipped_row_without_an_id_is_named(tmp_path):
    sheet = "name,lat,lon,demand\nInn,52.1,5.1,1\nCafe,,,1"
    problem = load_sheet(tmp_path, sheet, depot=DEPOT, skip_bad_rows=True)
    assert problem.skipped_rows[0].startswith("row 3 (order Cafe)")
