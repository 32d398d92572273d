import json
import math

import pytest

from tests.sheets import CLEAN, load_sheet, refusal, said, write

# In the order depot, 007, A2. The sheet has the depot in the middle.
EXPECTED = [[0, 6.5, 20], [7, 0, 3], [4, math.inf, 0]]
LABELLED = "from,A2,depot,007\ndepot,20,0,6.5\n007,3,7,0\nA2,0,4,\n"
IN_ROW_ORDER = "0,7,3\n6.5,0,20\n,4,0\n"
PLACES = [{"location": place} for place in ([5.131, 52.0975], [5.06, 52.1125], [5.099, 52.0905])]
OSRM = {
    "code": "Ok",
    "distances": [[0, 7000, 3000], [6500, 0, 20000], [None, 4000, 0]],
    "durations": [[0, 420, 180], [390, 0, 1200], [None, 240, 0]],
    "sources": PLACES,
}
MATRICES = {
    "labelled": LABELLED,
    "row order": IN_ROW_ORDER,
    "null": IN_ROW_ORDER.replace("\n,", "\nnull,"),
    "inf": IN_ROW_ORDER.replace("\n,", "\nInfinity,"),
    "blank diagonal": ",7,3\n6.5,,20\n,4,\n",
    "decimal commas": LABELLED.replace(",", ";").replace(".", ","),
    "title and margin": "Roads\n\n" + "".join(f",{row},\n" for row in LABELLED.splitlines()),
    "zeros lost": LABELLED.replace("007", "7"),
    "no corner": LABELLED.removeprefix("from,"),
    "titles alone": "007,depot,A2\n" + IN_ROW_ORDER,
    "labels alone": "depot,0,20,6.5\nA2,4,0,\n007,7,3,0\n",
    "workbook": {"km": [[None, "depot", 7, "A2"], ["depot", 0, 6.5, 20], [7, 7, 0, 3], ["A2", 4]]},
}


@pytest.mark.parametrize("form", MATRICES)
def test_forms_of_a_matrix(tmp_path, form):
    name = write(tmp_path, "km.xlsx" if form == "workbook" else "km.csv", MATRICES[form]).name
    problem = load_sheet(tmp_path, CLEAN, distances=name)
    assert (problem.distance.tolist(), problem.duration) == (EXPECTED, None)
    assert "roads that cannot be used: 1" in said(problem)


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,2\n1,0,1\n2,3,0",
        ",0,1,2\n0,0,1,2\n1,1,0,1\n2,2,3,0",
        "0,2,1,0\n2,0,3,2\n1,1,0,1\n0,2,1,0",
        "0,1,2\n0,1,2\n1,0,1\n2,3,0",
        "0,0,1,2\n1,1,0,1\n2,2,3,0",
    ],
    ids=range(5),
)
def test_ids_that_look_like_entries(tmp_path, matrix):
    write(tmp_path, "m.csv", matrix)
    problem = load_sheet(tmp_path, "id,demand\n0,0\n1,1\n2,1", model={}, distances="m.csv")
    assert problem.distance.tolist() == [[0, 1, 2], [1, 0, 1], [2, 3, 0]]
    assert problem.coordinates is None


def test_units_are_stated_or_said(tmp_path):
    write(tmp_path, "m.csv", "0,7000,3000\n6500,0,20000\n,4000,0\n")
    write(tmp_path, "t.csv", IN_ROW_ORDER)
    problem = load_sheet(
        tmp_path, CLEAN, distances="m.csv", durations="t.csv", units={"durations": "h"}
    )
    assert (problem.distance.tolist(), problem.duration[0].tolist()) == (EXPECTED, [0, 390, 1200])
    assert "The distances have no unit: taken as m." in said(problem)


@pytest.mark.parametrize("key", ["distances", "durations"])
def test_osrm_gives_both_matrices(tmp_path, key):
    write(tmp_path, "table.json", json.dumps(OSRM))
    problem = load_sheet(tmp_path, CLEAN, **{key: "table.json"})
    assert problem.distance.tolist() == problem.duration.tolist() == EXPECTED


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (
            LABELLED.replace("\nA2", "\nB9"),
            "A2 has no rows.\n  These are no id or name of the sheet: B9.",
        ),
        (",depot,007\ndepot,0,1\n007,1,0", "A2 has no columns"),
        ("A2,depot,007\n20,0,6.5\n3,7,0\n0,4,1", "the road from depot to itself is 7"),
        ("0,1\n1,0", "has 2 rows, but the depot and the orders need 3"),
        (IN_ROW_ORDER + "1,2,3", "has 4 rows"),
        (IN_ROW_ORDER.replace(",20", ""), "row 2: has 2 entries"),
        (IN_ROW_ORDER.replace("20", "far"), "row 2, column 3 is 'far'"),
        (IN_ROW_ORDER.replace("20", "-1"), "the road from depot to A2 is -1"),
        (OSRM | {"distances": [[0, 1], [1, 0]]}, "are 2 x 2, but the depot and the orders need 3"),
        (OSRM | {"distances": None}, "has no distances. Ask OSRM for annotations"),
        (OSRM | {"sources": PLACES[::-1]}, "in the order of the sheet's rows"),
        ({"code": "TooBig", "message": "Too many table coordinates"}, "Too many table"),
    ],
    ids=range(12),
)
def test_faults(tmp_path, matrix, message):
    name, text = ("m.json", json.dumps(matrix)) if isinstance(matrix, dict) else ("m.csv", matrix)
    write(tmp_path, name, text)
    assert message in refusal(tmp_path, CLEAN, distances=name)
