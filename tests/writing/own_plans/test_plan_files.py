import json
import shutil
import subprocess

import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.result import document_of
from gpu_vrp.writing.document import document_json, plan_fields
from gpu_vrp.writing.exports import exports
from gpu_vrp.writing.own_plans.plan_files import read_plan_file
from tests.writing.town import FRONT, result_of, town

PROBLEM = town()
DOCUMENT = document_of(result_of(PROBLEM))


def read(folder, name, text, problem=PROBLEM):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_plan_file(folder / name, problem)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.sol"])
def test_an_export_reads_back(tmp_path, name):
    (content,) = exports(DOCUMENT, 1, tmp_path / name).values()
    (plan,) = read(tmp_path, name, content).plans
    assert (plan.routes, plan.faults()) == (FRONT[1], [])


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize(
    ("written", "saved"), [("csv", "csv"), ("csv", "xlsx"), ("xlsx", "xlsx"), ("xlsx", "csv")]
)
def test_an_export_reads_back_after_libreoffice_saved_it(
    tmp_path, tmp_path_factory, written, saved
):
    problem = town(ids=("0", "007", "=1+1", "7", "1e3"))
    path = tmp_path / f"plan.{written}"
    path.write_bytes(exports(document_of(result_of(problem)), 1, path)[path])
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", saved, "--outdir", "saved", path]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    (plan,) = read_plan_file(tmp_path / "saved" / f"plan.{saved}", problem).plans
    assert (plan.routes, plan.faults()) == (FRONT[1], [])


def test_json_is_a_result_or_one_plan(tmp_path):
    plans = read(tmp_path, "result.json", document_json(DOCUMENT)).plans
    assert [plan.routes for plan in plans] == list(FRONT)
    (plan,) = read(tmp_path, "one.json", json.dumps(plan_fields(DOCUMENT.plans[1]))).plans
    assert plan.routes == FRONT[1]


def test_a_sheet_typed_by_hand(tmp_path):
    text = "Monday\n\nID;Route\nA 4;North\n7;\n\n007;South\n=1+1;South\n"
    (plan,), notes = read(tmp_path, "plan.csv", text.encode("utf-16"))
    assert plan.routes == [[4, 3], [1, 2]]
    assert notes == ["Routes are numbered as they appear: North is 1, South is 2."]


def test_rows_and_the_route_column_count_and_a_note_says_so(tmp_path):
    text = "route,stop,id\n1,2,7\n2,1,A 4\n1,1,007\n2,2,=1+1\n"
    (plan,), notes = read(tmp_path, "plan.csv", text)
    assert plan.routes == [[3, 1], [4, 2]]
    assert "stop numbers of route 1 are out of order" in notes[0]
    assert "route column counts" in notes[1]


def test_missing_repeated_and_unknown_orders_are_named(tmp_path):
    (plan,) = read(tmp_path, "plan.sol", "Route #1: 007 7 gone\r\nroute 2 : 7\r\nCost 1").plans
    assert plan.faults() == [
        "2 orders missing: =1+1, A 4",
        "1 order visited more than once: 7",
        "1 order not in the problem: gone",
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("plan.sol", "Cost 12", "no line such as"),
        ("plan.csv", "", "columns route and id"),
        ("plan.csv", "id,x,y\n7,1,2", "columns route and id"),
        ("plan.csv", "route,id,id\n1,7,007", "only one column"),
        ("plan.csv", "route,id\n,7", "row 2: give 7 a route"),
        ("plan.json", "[]", "no JSON object"),
        ("plan.json", '{"plans": []}', "holds no plan"),
        ("plan.json", '{"format": 3}', "has format 3"),
        ("plan.json", '{"routes": [{"stops": [{}]}]}', r"routes\.0\.stops\.0\.id"),
    ],
)
def test_a_file_that_holds_no_plan_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, text)
