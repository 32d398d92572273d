import json
import math
from pathlib import Path

import pytest

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Violation
from gpu_vrp.result import document_of
from gpu_vrp.writing.document import document_json, plan_fields, read_document
from gpu_vrp.writing.exports import WRITERS, exports
from tests.writing.town import FLEET_FRONT, IDS, fleet_town, result_of, town

SAMPLE = Path(__file__).parents[1] / "data" / "result-format-1.json"  # never write it anew


def strict_json(document):
    return json.loads(document_json(document), parse_constant=pytest.fail)


def test_holds_the_promised_keys_unrounded():
    result = result_of(town())
    data = strict_json(document_of(result))
    assert data["format"] == 1
    promised = {"backend": "numpy", "seed": 1, "generations": 3, "seconds": 0.25}
    assert promised.items() <= data["run"].items()
    assert {"python", "gpu-vrp", "numba"} <= set(data["run"]["versions"])
    assert data["run"]["hardware"]["cores"] >= 1
    assert [plan["cost"] for plan in data["plans"]] == [plan.cost for plan in result.plans]
    plan = data["plans"][0]
    assert plan["breakdown"] == pytest.approx(
        {"fixed": 20, "transport": 16, "damage": 15 * (1 - plan["freshness"]), "penalty": 0}
    )
    (route,) = plan["routes"]
    assert route["departure"] == 1386
    stop = route["stops"][1]
    assert (stop["id"], stop["arrival"], stop["start"]) == ("=1+1", 1399, 1420)
    assert stop["freshness"] == pytest.approx(math.exp(-0.002 * 34), rel=1e-14)
    assert data["problem"]["nodes"][4]["due"] is None


def test_comes_back_as_it_was(tmp_path):
    document = document_of(result_of(town()))
    (tmp_path / "result.json").write_bytes(document_json(document))
    assert read_document(tmp_path) == document


def test_keeps_the_least_violating_plan_apart(tmp_path):
    result = result_of(town(capacity=1, coordinates=None), [], least_violating=[[1, 2, 3, 4]])
    (tmp_path / "result.json").write_bytes(document_json(document_of(result)))
    document = read_document(tmp_path)
    assert document.plans == ()
    expected = Violation("capacity", pytest.approx(0.5), 1, None, "vehicle", 1, 1)
    assert document.least_violating.violations == (expected,)


def test_the_first_format_still_opens_and_exports(tmp_path):
    document = read_document(SAMPLE)
    assert tuple(node.id for node in document.problem.nodes) == IDS
    assert [round(plan.cost, 2) for plan in document.plans] == [37.29, 64.58, 120.39]
    for suffix in (*WRITERS, ".html"):
        (content,) = exports(document, 1, tmp_path / f"plan{suffix}").values()
        assert len(content) > 40


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', "has format 3, and this release reads up to format 2"),
        ("\n]}", "", "not JSON"),
        ('"problem"', '"other"', "problem: Field required"),
        ('"departure":1386.0', '"departure":NaN', r"plans\.0\.routes\.0\.departure"),
        ('"node":4', '"node":9', "plan 1 does not visit each order once"),
    ],
)
def test_refuses_by_name(tmp_path, old, new, message):
    path = tmp_path / "result.json"
    path.write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read_document(path)


def test_a_fleet_has_a_format_of_its_own_and_comes_back(tmp_path):
    document = document_of(result_of(fleet_town(), FLEET_FRONT))
    data = strict_json(document)
    assert data["format"] == 2
    assert [plan["skipped"] for plan in data["plans"]] == [["A 4"], [], []]
    keys = ("vehicle_type", "vehicle", "trip", "origin", "destination")
    assert [tuple(map(route.get, keys)) for route in data["plans"][2]["routes"]] == [
        ("chilled", 1, 1, 0, 0),
        ("chilled", 2, 1, 0, 0),
        ("bike", 1, 1, 5, 5),
        ("bike", 1, 2, 5, None),
    ]
    assert data["problem"]["vehicle_types"][1]["capacity"] == {"demand": 1.5, "crates": None}
    assert [node["skip_cost"] for node in data["problem"]["nodes"][3:5]] == [None, 2.5]
    (tmp_path / "result.json").write_bytes(document_json(document))
    assert read_document(tmp_path) == document


def test_a_route_that_plans_share_has_its_own_vehicle_in_each():
    document = document_of(result_of(town(), [[[1, 2], [3, 4]], [[3, 4], [1, 2]]]))
    expected = json.loads(json.dumps(list(map(plan_fields, document.plans))))
    assert strict_json(document)["plans"] == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"skipped":["A 4"]', b'"skipped":["7"]', "does not visit each order once"),
        (b'"vehicle_type":"bike"', b'"vehicle_type":"car"', "a vehicle type or a depot"),
        (b'"origin":5', b'"origin":9', "a vehicle type or a depot"),
        (b'"node":5,"id":"hub"', b'"node":9,"id":"hub"', "its nodes are not"),
    ],
)
def test_a_damaged_fleet_is_refused(tmp_path, old, new, message):
    text = document_json(document_of(result_of(fleet_town(), FLEET_FRONT)))
    (tmp_path / "result.json").write_bytes(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_document(tmp_path)
