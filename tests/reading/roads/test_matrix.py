"""Matrices as people keep them, and entries that cannot be what they say."""

import datetime
import json
import math

import numpy as np
import pytest

from gpu_vrp.reading.instance import DOUBT
from tests.sheets import load_sheet, refusal, said, write

ORDERS = """\
id,name,lat,lon,demand,address
0,Cold store,52.11,5.06,,Dock 1
1,Shop A,52.09,5.12,50,Mill Lane 2
2,Shop B,52.08,5.11,50,High Street 3
3,Shop C,52.06,5.08,50,Canal 4
"""
NO_PLACES = "id,demand,ready,due\n0,,05:00,13:00\n1,5,,\n2,5,,\n3,5,,"
IDS, NAMES = ["0", "1", "2", "3"], ["Cold store", "Shop A", "Shop B", "Shop C"]
KM = np.array([[0, 6, 6.5, 7], [6, 0, 2, 5], [6.5, 2, 0, 4], [7, 5, 4, 0]])
MINUTES = 2 * KM


def rows(entries, labels=IDS, corner="from"):
    cells = np.asarray(entries).tolist()
    return [[corner, *labels], *([label, *row] for label, row in zip(labels, cells, strict=True))]


def csv(table):
    return "\n".join(",".join(map(str, row)) for row in table)


def load(folder, distances=KM, durations=None, orders=ORDERS, using=load_sheet, **config):
    """Each matrix is an array, or the rows of its file."""
    for kind, given in {"distances": distances, "durations": durations}.items():
        if given is not None:
            table = rows(given) if isinstance(given, np.ndarray) else given
            config[kind] = write(folder, f"{kind}.csv", csv(table)).name
    return using(folder, orders, **config)


def doubts(problem):
    return "\n".join(note for note in problem.notes if note.startswith(DOUBT))


def changed(entries, places, value):
    entries = entries.astype(object)
    entries[places] = value
    return entries


@pytest.mark.parametrize("orders", [ORDERS, NO_PLACES])
def test_ordinary_matrices_are_quiet(tmp_path, orders):
    problem = load(tmp_path, KM, MINUTES, orders)
    assert (problem.distance.tolist(), problem.duration.tolist()) == (KM.tolist(), MINUTES.tolist())
    assert (doubts(problem), ".csv" in said(problem)) == ("", False)


@pytest.mark.parametrize(
    "labels",
    [
        NAMES,
        ["depot", " shop  a", "SHOP B", "Shop C"],
        ["Depot", "1", "2", "3"],
        ["Dock 1", "Mill Lane 2", "High Street 3", "Canal 4"],
        [f"{id} - {name}" for id, name in zip(IDS, NAMES, strict=True)],
    ],
)
def test_labels_other_than_ids(tmp_path, labels):
    backwards = rows(KM[::-1, ::-1], labels[::-1])
    assert load(tmp_path, backwards).distance.tolist() == KM.tolist()


@pytest.mark.parametrize("corner", ["from", "", "0"])
@pytest.mark.parametrize("extra", [1, 40])
@pytest.mark.parametrize("spelled", [str, "Shop {}".format])
def test_extra_places_are_left_out_and_named(tmp_path, corner, extra, spelled):
    entries = np.full((extra + 4, extra + 4), 9.0)
    entries[extra:, extra:] = KM
    np.fill_diagonal(entries, 0)
    labels = [*map(spelled, range(100, 100 + extra)), *(IDS if spelled is str else NAMES)]
    problem = load(tmp_path, rows(entries, labels, corner))
    assert problem.distance.tolist() == KM.tolist()
    assert f"Not used of distances.csv: {spelled(100)}" in said(problem)


def test_orders_of_one_shop_share_its_label(tmp_path):
    again = ORDERS + "4,Shop A,52.09,5.12,10,\n"
    assert load(tmp_path, rows(KM, NAMES), orders=again).distance[4].tolist() == [6, 0, 2, 5, 0]
    elsewhere = again.replace("52.09,5.12,10", "52.07,5.1,10")
    message = load(tmp_path, rows(KM, NAMES), orders=elsewhere, using=refusal)
    assert "1 and 4 are both Shop A" in message


def test_a_misspelt_name_is_named(tmp_path):
    message = load(tmp_path, rows(KM, [*NAMES[:3], "Shopp C"]), using=refusal)
    assert "Shop C has no columns. Did you mean Shopp C?" in message


@pytest.mark.parametrize(
    ("first", "second", "suffixes"),
    [
        ("distances", "durations", ("", "")),
        ("Road km", "Travel time", ("", "")),
        ("Tab 1", "Tab 2", ("#Tab 1", "#tab 2")),
    ],
)
def test_matrices_on_sheets_of_the_orders_workbook(tmp_path, first, second, suffixes):
    orders = [line.split(",") for line in ORDERS.splitlines()]
    book = {second: rows(MINUTES), "orders": orders, first: rows(KM), "Notes": [["Ring first"]]}
    distances, durations = (f"orders.xlsx{suffix}" for suffix in suffixes)
    problem = load_sheet(tmp_path, book, distances=distances, durations=durations)
    assert (problem.distance.tolist(), problem.duration.tolist()) == (KM.tolist(), MINUTES.tolist())
    if suffixes[0]:
        message = refusal(tmp_path, book, distances="orders.xlsx")
        assert "as in `distances: orders.xlsx#Tab 2`" in message


def test_distances_are_never_taken_for_durations(tmp_path):
    write(tmp_path, "roads.xlsx", {"Distances": rows(KM)})
    assert "holds the durations?" in refusal(tmp_path, ORDERS, durations="roads.xlsx")


@pytest.mark.parametrize("nothing", [0, "", "-", 99999])
@pytest.mark.parametrize("half", [np.tril_indices(4, -1), np.triu_indices(4, 1)])
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [2, 0, 3, 1]])
def test_half_a_matrix_is_mirrored(tmp_path, nothing, half, order):
    table = rows(changed(KM[np.ix_(order, order)], half, nothing), [IDS[i] for i in order])
    problem = load(tmp_path, table)
    assert problem.distance.tolist() == KM.tolist()
    assert "only half filled" in said(problem)


@pytest.mark.parametrize("with_diagonal", [False, True])
def test_rows_that_end_at_the_diagonal(tmp_path, with_diagonal):
    head, *body = rows(KM, NAMES)
    table = [head, *(row[: 1 + count + with_diagonal] for count, row in enumerate(body))]
    assert load(tmp_path, table).distance.tolist() == KM.tolist()


@pytest.mark.parametrize("kind", ["distances", "durations"])
def test_a_road_of_length_0_between_distant_places(tmp_path, kind):
    given = {kind: changed(KM, (1, 3), 0)}
    message = load(tmp_path, **given, using=refusal)
    assert "from 1 to 3 has length 0, but they lie 4.3 km apart" in message
    assert "from 1 to 3 has length 0" in doubts(load(tmp_path, **given, orders=NO_PLACES))


def test_a_free_way_home_is_kept(tmp_path):
    problem = load(tmp_path, changed(KM, (slice(None), 0), 0))
    assert not problem.distance[:, 0].any()
    assert "`end: anywhere`" in doubts(problem)


def test_tiny_negative_entries_are_0(tmp_path):
    orders, metres = (
        ORDERS + "4,Next door,52.06,5.08,5,\n",
        1000 * KM[[0, 1, 2, 3, 3]][:, [*range(4), 3]],
    )
    metres[3, 4] = -0.1
    write(tmp_path, "t.json", json.dumps({"distances": metres.tolist()}))
    saved = load_sheet(tmp_path, orders, distances="t.json")
    for problem in (saved, load(tmp_path, rows(metres, [*IDS, "4"]), orders=orders)):
        assert problem.distance[3].tolist() == [7, 5, 4, 0, 0]
        assert "entries just below 0 are taken as 0: 1." in said(problem)


RING = np.roll(np.eye(4, dtype=bool), 1, axis=1) | np.eye(4, dtype=bool)  # all other roads are shut


@pytest.mark.parametrize("stand_in", [999, 9999, 99999, 1e6, 2147483647, 1e30, 88888])
def test_a_stand_in_is_a_road_that_cannot_be_used(tmp_path, stand_in):
    problem = load(tmp_path, changed(KM, ~RING, stand_in), changed(MINUTES, ~RING, stand_in))
    assert problem.distance.tolist() == np.where(RING, KM, math.inf).tolist()
    assert problem.duration.tolist() == np.where(RING, MINUTES, math.inf).tolist()


@pytest.mark.parametrize("orders", [ORDERS, NO_PLACES])
@pytest.mark.parametrize(("stand_in", "per_km"), [(500, 1), (5000, 1), (99999, 1000), (9999, 1000)])
def test_a_stand_in_never_decides_the_unit(tmp_path, orders, stand_in, per_km):
    problem = load(tmp_path, changed(per_km * KM, ~RING, stand_in), orders=orders)
    assert problem.distance[RING].tolist() == KM[RING].tolist()


def test_a_far_depot_is_no_stand_in(tmp_path):
    orders = "id,lat,lon,demand\n0,52.11,5.06,\n1,52.09,5.12,1\n2,52.09,5.1201,1"
    metres = [[0, 6000, 6000], [6000, 0, 10], [6000, 10, 0]]
    assert load(tmp_path, metres, orders=orders).distance[0].tolist() == [0, 6, 6]


@pytest.mark.parametrize("orders", [ORDERS, NO_PLACES])
@pytest.mark.parametrize("per_km", [1, 1000])
@pytest.mark.parametrize(("unit", "minutes"), [("s", 1 / 60), ("h", 60), ("d", 1440)])
def test_the_speed_tells_the_unit(tmp_path, orders, per_km, unit, minutes):
    problem = load(tmp_path, per_km * KM, MINUTES / minutes, orders)
    assert problem.duration == pytest.approx(MINUTES)
    assert (f"taken as {unit}." in said(problem), doubts(problem)) == (True, "")


def test_roads_shorter_than_their_lines_are_miles(tmp_path):
    assert load(tmp_path, KM / 1.609344).distance == pytest.approx(KM)


@pytest.mark.parametrize(
    "table",
    [
        rows(MINUTES / 60, corner="hours"),
        rows(MINUTES / 60, corner="from/to (h)"),
        [["Travel times in hours"], *rows(MINUTES / 60)],
        rows([[f"{time:g} min" for time in row] for row in MINUTES]),
        rows([[f"0:{time:02.0f}" for time in row] for row in MINUTES]),
    ],
)
def test_a_file_may_state_its_unit(tmp_path, table):
    problem = load(tmp_path, KM, table)
    assert problem.duration == pytest.approx(MINUTES)
    assert "The durations have no unit" not in said(problem)


def test_times_in_a_workbook(tmp_path):
    times = [[datetime.timedelta(minutes=time) for time in row] for row in MINUTES]
    write(tmp_path, "t.xlsx", {"Sheet": rows(times)})
    assert load_sheet(tmp_path, ORDERS, durations="t.xlsx").duration.tolist() == MINUTES.tolist()


def test_a_stated_unit_wins_but_is_doubted(tmp_path):
    problem = load(tmp_path, KM, MINUTES / 60, units={"durations": "min"})
    assert problem.duration == pytest.approx(MINUTES / 60)
    assert "1,800.0 km/h" in doubts(problem)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"distances": 100 * KM}, "Set units.distances"),
        ({"distances": KM / 100}, "Set units.distances"),
        ({"durations": 3_000_000 * MINUTES}, "Set units.durations"),
        ({"distances": [["from", "to", "km"], [0, 1, 6], [1, 0, 6]]}, "2 has no roads"),
        ({"distances": [["from", "to", "km"], [0, 1, 6], [0, 1, 7]]}, "row 3: an earlier row"),
    ],
)
def test_what_no_reading_explains(tmp_path, given, message):
    assert message in load(tmp_path, **given, using=refusal)


def test_a_road_far_shorter_than_its_line_is_doubted(tmp_path):
    assert "from 0 to 3 is 0.7 km" in doubts(load(tmp_path, changed(KM, (0, 3), 0.7)))


@pytest.mark.parametrize("is_half", [False, True])
def test_a_list_with_a_road_in_each_row(tmp_path, is_half):
    pairs = [(a, b) for a in range(4) for b in range(4) if a < b or (a > b and not is_half)]
    head = ["SOURCE_CODE", "DESTINATION_CODE", "TIME_MIN", "DISTANCE_M"]
    table = [head, *([a, b, MINUTES[a, b], 1000 * KM[a, b]] for a, b in pairs), [9, 0, 1, 1]]
    problem = load(tmp_path, table, table)
    assert problem.distance == pytest.approx(KM)
    assert problem.duration == pytest.approx(MINUTES)
    assert "Not used of distances.csv: 9." in said(problem)


def test_labels_that_only_count_the_rows(tmp_path):
    orders = ORDERS.replace("\n0,", "\ndepot,").replace("\n1", "\na").replace("\n2", "\nb")
    problem = load(tmp_path, rows(KM, [1, 2, 3, 4]), orders=orders.replace("\n3", "\nc"))
    assert problem.distance == pytest.approx(KM)


def test_a_sheet_of_distances_is_offered_and_may_be_named_alone(tmp_path):
    book = {"Orders": [line.split(",") for line in ORDERS.splitlines()], "Entfernungen": rows(KM)}
    assert "`distances: orders.xlsx#Entfernungen`" in doubts(load_sheet(tmp_path, book))
    assert load_sheet(tmp_path, book, distances="Entfernungen").distance == pytest.approx(KM)


def test_a_routers_0_between_distant_places_is_only_doubted(tmp_path):
    problem = load(tmp_path, changed(KM, (1, 3), -0.1))
    assert (problem.distance[1, 3], "from 1 to 3 has length 0" in doubts(problem)) == (0, True)
