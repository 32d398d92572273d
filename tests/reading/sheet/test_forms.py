"""Other languages, and the ways in which programs and people write one and the same thing."""

import datetime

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


def orders(header, *rows):
    """Like `with_columns`, but the header has to name the demand."""
    return "\n".join(
        [f"id,lat,lon,{header}", *(f"{n},52.1,5.1,{r}" for n, r in enumerate(rows, 1))]
    )


@pytest.mark.parametrize(
    "header",
    [
        "Breitengrad,Längengrad,Gewicht (kg),Zeitfenster von,Zeitfenster bis,Entladezeit (Std.)",
        "latitud,longitud,peso en kg,hora_inicio,hora_fin,tiempo de descarga (horas)",
        "latitude,longitude,Poids (kg),Heure de début,Heure de fin,Durée (heures)",
        "纬度,经度,重量(公斤),开始时间,结束时间,服务时间(小时)",
        "Широта,Долгота,Количество (кг),Начало,Конец,Время разгрузки (ч)",
    ],
)
def test_titles_and_units_in_other_languages(tmp_path, header):
    model = FLEET | GOODS | {"capacity": "1 t"}
    problem = load_sheet(tmp_path, f"{header}\n52.1,5.1,30,482,511,0.25", depot=DEPOT, model=model)
    assert (windows(problem), problem.service[1]) == ([(482, 511)], 15)
    assert (problem.demand[1], problem.capacity, doubts(problem)) == (30, 1000, "")


def test_english_titles_that_look_foreign_stay_unused(tmp_path):
    problem = load_sheet(tmp_path, with_columns("Van,DO,Tag,Breite,Länge", "1,4711,3,40,60"))
    assert (list(problem.details), doubts(problem)) == (["Van", "DO", "Tag", "Breite", "Länge"], "")


@pytest.mark.parametrize(
    "cells",
    [
        "7u30,9u00",
        "7時30分,9時",
        "上午7:30,上午9点",
        "73000,90000",
        "202503140730,202503140900",
        "20250314T073000Z,20250314T090000Z",
        "1741937400000000,1741942800000000",
        "PT7H30M,PT9H",
        "07:30+02:00,08:00+01:00",
        "2025-03-30 07:30 CET,2025-03-30 10:00 CEST",
        "07:30-09:00,",
    ],
)
def test_times_as_programs_and_countries_write_them(tmp_path, cells):
    assert windows(load_sheet(tmp_path, with_columns("ready,due", cells))) == [(450, 540)]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("7 bis 9 Uhr", (420, 540)),
        ("de 7h à 9h", (420, 540)),
        ("between 7am and 9am", (420, 540)),
        ("before 10:00", (300, 600)),
        ("ab 14:00", (840, 1080)),
    ],
)
def test_a_window_in_words(tmp_path, cell, window):
    text = with_columns("window", cell, depot="05:00-18:00")
    assert windows(load_sheet(tmp_path, text)) == [window]


def test_a_depot_that_opens_in_the_evening_and_never_closes(tmp_path):
    text = with_columns("ready,due", "2025-06-03 01:00,2025-06-03 03:00", depot="22:00,-1")
    problem = load_sheet(tmp_path, text)
    assert (windows(problem), problem.due[0]) == ([(1500, 1620)], float("inf"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_columns("ready,due", "7,9", "8,10", depot="0,1440"), "only 1440 speaks for min"),
        (with_columns("ready,due", "1.74193E+12,1.74194E+12"), "a spreadsheet has rounded it"),
        (with_columns("e,l", "482,511"), "`columns: {ready: e, due: l}` reads the two"),
        (with_columns("godzina od,godzina do", "8,10"), "godzina od holds times"),
        (with_columns("no_earlier_than,no_later_than", "8,10"), "no_later_than holds times"),
        (with_columns("ready,due,from (pm),to (pm)", "420,480,840,900"), "other times than"),
        (with_columns("ready,due,lunch from,lunch to", "420,980,720,780"), "breaks are not"),
        (
            with_columns("", "").replace("\n1,", "\nDeliver 07:00 - 09:00\n1,"),
            "row 3 gives a window",
        ),
        (orders("demand 1,demand 2", "5,3"), "add them up with `demand: [4, 5]`"),
        (orders("demand_dry,demand_cold", "5,3"), "{demand: [demand_dry, demand_cold]}"),
        (orders("quantity,packaging", "9,crate", "2,pallet"), "the rows have different units"),
    ],
    ids=range(11),
)
def test_what_is_asked_about(tmp_path, text, message):
    assert message in refusal(tmp_path, text, depot=DEPOT)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (with_columns("notes", "deliver 07:00-08:00", "ring", "dog"), "notes gives hours to"),
        (with_columns("ready,due", "-15,540", "480,600"), "start at a negative time"),
        ("Weights in tonnes\n" + orders("demand", "1"), "Row 1 speaks of tonnes"),
        (orders("weight", "0.9", "1.2"), "All orders come to 2.1, and a vehicle carries 900"),
        (orders("quantity,unit weight", "9,20"), "quantity is not multiplied by unit weight"),
        (
            orders("demand", "5", "0", "5").replace("2,52.1,5.1", "2,52,5"),
            "Row 3 lies at the depot",
        ),
    ],
    ids=range(6),
)
def test_what_is_doubted(tmp_path, text, doubt):
    assert doubt in doubts(load_sheet(tmp_path, text, depot=DEPOT))


def test_a_plane_that_is_too_small_or_has_a_stray_point(tmp_path):
    text = "id,x,y,demand,ready\ndepot,1.25,2.13,,06:00\n1,1.2345,2.1111,5"
    assert "Every order lies within 24 m" in doubts(load_sheet(tmp_path, text))
    text = "id,x,y,demand\n0,20,20,\n1,10,20,5\n2,15,25,5\n3,12020,20,5"
    assert "order 3 lies 12,000 from the depot" in doubts(load_sheet(tmp_path, text, model={}))


@pytest.mark.parametrize(
    "cell",
    [
        '{""type"":""Point"",""coordinates"":[5.12,52.25]}',
        "https://www.openstreetmap.org/#map=17/52.25/5.12",
        "52.25N5.12E",
        "52.25,5.12,510",
        "52,25,5,12",
    ],
)
def test_a_place_as_maps_give_it(tmp_path, cell):
    problem = load_sheet(tmp_path, f'id,gps,demand\n1,"{cell}",5', depot=DEPOT)
    assert problem.coordinates[1].tolist() == [5.12, 52.25]


def test_a_place_pasted_into_the_first_of_two_columns(tmp_path):
    problem = load_sheet(tmp_path, 'id,lat,lon,demand\n1,"52.25, 5.12",,5', depot=DEPOT)
    assert problem.coordinates[1].tolist() == [5.12, 52.25]


@pytest.mark.parametrize("cells", [("单位", "千克", "吨"), ("ед. изм.", "кг", "т")])
def test_a_column_of_units_in_another_language(tmp_path, cells):
    text = orders(f"quantity,product,{cells[0]}", f"90,a,{cells[1]}", f"0.2,b,{cells[2]}")
    assert load_sheet(tmp_path, text, depot=DEPOT).demand.tolist() == [0, 90, 200]


def test_a_price_with_a_currency(tmp_path):
    text = orders("weight (t),unit price", "0.5,2 EUR/kg", "0.2,CHF 3000")
    problem = load_sheet(
        tmp_path, text, depot=DEPOT, model=FLEET | {"capacity": 1, "decay_rate": 0}
    )
    assert problem.unit_value[1:].tolist() == [2000, 3000]


@pytest.mark.parametrize("total", ["Summe,,,,50", ",合计,,,50", ",,,,50", "2 Total,,,,30"])
def test_a_total_is_no_line_of_the_last_order(tmp_path, total):
    text = f"id,product,lat,lon,qty\n1,milk,52.1,5.1,20\n2,milk,52.2,5.1,30\n{total}"
    problem = load_sheet(tmp_path, text, depot=DEPOT)
    assert (problem.demand.tolist(), "Row 4 is no order" in said(problem)) == ([0, 20, 30], True)


@pytest.mark.parametrize("name", ["Entrepôt", "配送中心", "Our dairy"])
def test_the_last_row_may_be_the_depot(tmp_path, name):
    text = f"id,name,lat,lon,demand\n1,Bus depot canteen,52.1,5.1,5\nW,{name},52,5,0"
    assert load_sheet(tmp_path, text, depot=DEPOT).ids == ("W", "1")


def merged(folder, rows, *areas):
    book = openpyxl.load_workbook(path := write(folder, "day.xlsx", {"Orders": rows}))
    for area in areas:
        book.active.merge_cells(area)
    book.save(path)
    return load(path, depot=DEPOT, **FLEET, **GOODS)


def test_a_merged_amount_counts_once_for_an_order_and_is_doubted_for_two(tmp_path):
    head, first = ["id", "lat", "lon", "demand", "product"], [1, 52.1, 5.1, 50, "milk"]
    problem = merged(tmp_path, [head, first, [1, 52.1, 5.1, None, "eggs"]], "D2:D3")
    assert (problem.demand.tolist(), doubts(problem)) == ([0, 50], "")
    problem = merged(tmp_path, [head, first, [2, 52.2, 5.1, None, "eggs"]], "D2:D3")
    assert "Rows 2 to 3 share one merged demand" in doubts(problem)


def test_a_title_over_two_times_and_a_dash(tmp_path):
    row = [1, 52.1, 5.1, 50, datetime.time(7), "-", datetime.time(8)]
    problem = merged(tmp_path, [["id", "lat", "lon", "demand", "Time window"], row], "E1:G1")
    assert windows(problem) == [(420, 480)]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Ship to", ("1001", "1002")),
        ("End customer", ("0", "1")),
        ("AB", ("7001", "7002")),
        ("Von,Bis", ("01.03.2025,31.03.2025",) * 2),
        ("created_at", ("2025-03-12 10:22", "2025-03-12 11:47")),
        ("Payment due", ("30", "60")),
        ("Loading dock", ("2", "3")),
        ("Lifetime value", ("100", "250")),
        ("first_time", ("0", "1")),
        ("Pack", ("6-12", "6-12")),
        ("Unit", ("A", "B")),
        ("Service", ("express", "standard")),
    ],
)
def test_a_column_that_only_sounds_like_a_time_or_a_unit_changes_nothing(tmp_path, title, cells):
    problem = load_sheet(tmp_path, with_columns(title, *cells))
    assert (windows(problem), doubts(problem)) == ([(0, float("inf"))] * 2, "")
    assert (list(problem.details), problem.service.any()) == (title.split(","), False)


def test_round_seconds_and_a_small_plane_are_not_taken_for_something_else(tmp_path):
    assert windows(load_sheet(tmp_path, with_columns("ready,due", "30000,43000")))[0][0] == 500
    text = "id,x,y,demand,ready\n0,50.25,50.25,0,05:00\n1,51.12,49.55,1\n2,49.33,50.95,1"
    assert "if they lie on a plane" in refusal(tmp_path, text)
