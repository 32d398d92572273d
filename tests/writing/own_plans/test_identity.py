"""An earlier plan keeps its orders when the rows of a sheet are deleted, added or sorted."""

import pickle
from pathlib import Path

import pytest

import gpu_vrp
from gpu_vrp.model.rows import decode
from gpu_vrp.result import document_of
from gpu_vrp.writing.document import document_json
from gpu_vrp.writing.exports import exports
from gpu_vrp.writing.own_plans.given_plans import starting_rows
from gpu_vrp.writing.own_plans.plan_files import read_plan_file
from tests.writing.town import result_of

MODEL = {"capacity": 400, "speed": "25 km/h", "fixed_cost": 45, "distance_cost": "0.55/km"}
MODEL |= {"unit_value": 1.2, "decay_rate": "half-life 24 h"}
SHOPS = {
    "depot": "52.11,5.06,,05:00,13:00",
    "Bakery": "52.09,5.12,50,06:00,07:00",
    "Cafe": "52.08,5.11,60,06:00,08:00",
    "Deli": "52.15,5.00,70,10:00,11:00",
    "Hotel": "52.16,5.01,80,10:30,12:00",
    "Inn": "52.13,5.03,90,09:00,12:00",
}
YESTERDAY = "Bakery Cafe Deli Hotel"
CHANGES = {
    "Cafe Deli Hotel": [["Cafe"], ["Deli", "Hotel"]],
    "Hotel Deli Cafe Bakery": [["Bakery", "Cafe"], ["Deli", "Hotel"]],
    "Cafe Bakery Deli Hotel": [["Bakery", "Cafe"], ["Deli", "Hotel"]],
    "Inn Bakery Cafe Deli Hotel": [["Bakery", "Cafe"], ["Deli", "Hotel"]],
    "Bakery Cafe Deli Inn": [["Bakery", "Cafe"], ["Deli"]],
}
FORMS = {  # a header, and a row of the number n, the name and the rest
    "names": ("name,lat,lon", "{name},{rest}"),
    "places": ("name,lat,lon", "{kind},{rest}"),
    "ids": ("id,lat,lon", "{name},{rest}"),
    "numbered": ("id,name,lat,lon", "{n},{name},{rest}"),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day(names, form="names", **changed):
    header, row = FORMS[form]
    rows = [
        row.format(n=n or "depot", name=name, kind="" if n else name, rest=(SHOPS | changed)[name])
        for n, name in enumerate(["depot", *names.split()])
    ]
    Path("orders.csv").write_text("\n".join([f"{header},demand,ready,due", *rows]))
    return gpu_vrp.load("orders.csv", **MODEL)


def earlier(form="names"):
    return result_of(day(YESTERDAY, form), [[[1, 2], [3, 4]]])


def saved(result, name):
    document, path = document_of(result), Path(name)
    is_json = name.endswith(".json")
    path.write_bytes(document_json(document) if is_json else exports(document, 0, path)[path])
    return path


def named(routes, names):
    return [[names.split()[node - 1] for node in route] for route in routes]


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx", "result.json"])
@pytest.mark.parametrize("form", ["names", "places", "ids"])
def test_a_file_keeps_its_orders(form, file):
    path = saved(earlier(form), file)
    for names, routes in CHANGES.items():
        (plan,), _ = read_plan_file(path, day(names, form))
        assert named(plan.routes, names) == routes
        assert len(plan.unknown) == len(set(YESTERDAY.split()) - set(names.split()))


@pytest.mark.parametrize("form", ["names", "places", "ids"])
def test_a_plan_in_python_keeps_its_orders(form):
    plans = pickle.loads(pickle.dumps(earlier(form).plans))
    for names, routes in CHANGES.items():
        (row,) = starting_rows(day(names, form), plans)
        assert named(decode(row), names) == routes


def test_the_cancelled_order_is_named_and_the_plan_priced_without_it():
    Path("plan.csv").write_text("route,id,name\n1,1,Bakery\n1,2,Cafe\n2,3,Deli\n2,4,Hotel")
    today = day("Cafe Deli Hotel")
    (plan,), notes = read_plan_file("plan.csv", today)
    assert plan.unknown == ["Bakery (was 1)"]
    assert "matched by their names: Cafe was 2 and is 1" in notes[0]
    assert gpu_vrp.evaluate(today, [plan.routes]).cost[0] == pytest.approx(104.68, abs=0.005)


def test_a_column_of_row_numbers_is_no_better_than_none():
    path = saved(earlier("numbered"), "plan.csv")
    for names in ("Cafe Deli Hotel", "Hotel Deli Cafe Bakery"):
        (plan,), _ = read_plan_file(path, day(names, "numbered"))
        assert named(plan.routes, names) == CHANGES[names]


def test_stated_ids_that_are_swapped_by_hand_count_and_a_note_says_so():
    Path("plan.csv").write_text("route,id,name\n1,2,Bakery\n1,1,Cafe\n2,3,Deli\n2,4,Hotel")
    (plan,), notes = read_plan_file("plan.csv", day(YESTERDAY, "numbered"))
    assert plan.routes == [[2, 1], [3, 4]]
    assert notes[0].startswith("Check: orders go by their ids, but 2 was Bakery and is now Cafe")


@pytest.mark.parametrize(
    ("names", "changed"),
    [
        ("Bakkerij Cafe Deli Hotel", {"Bakkerij": SHOPS["Bakery"]}),
        (YESTERDAY, {"Bakery": "52.0901,5.12,55,06:00,07:00"}),
        (YESTERDAY, {"Bakery": "52.09,5.12,60,06:00,07:00", "Cafe": "52.08,5.11,50,06:00,08:00"}),
    ],
)
def test_a_corrected_order_is_still_the_same(names, changed):
    path = saved(earlier(), "plan.csv")
    (plan,), notes = read_plan_file(path, day(names, **changed))
    assert (plan.routes, plan.faults(), notes) == ([[1, 2], [3, 4]], [], [])


def test_demands_and_windows_tell_nameless_orders_apart():
    rows = ["route,id,demand,window_start", "1,1,50,06:00", "1,2,60,06:00", "2,3,70,10:00"]
    Path("plan.csv").write_text("\n".join([*rows, "2,4,80,10:30"]))
    (plan,), _ = read_plan_file("plan.csv", day("Cafe Deli Hotel"))
    assert (plan.routes, plan.unknown) == ([[1], [2, 3]], ["the former 1"])
    (plan,), _ = read_plan_file("plan.csv", day(YESTERDAY, Cafe="52.08,5.11,65,06:00,08:00"))
    assert (plan.routes, plan.faults()) == ([[1, 2], [3, 4]], [])


def test_bare_row_numbers_get_a_warning():
    path = saved(earlier(), "plan.sol")
    assert "only row numbers" in read_plan_file(path, day(YESTERDAY)).notes[0]
    assert read_plan_file(path, day(YESTERDAY, "numbered")).notes == []


def test_evaluate_scores_a_plan_on_a_sorted_sheet_and_refuses_one_for_other_orders():
    result = earlier()
    (plan,) = result.plans
    today = day("Hotel Deli Cafe Bakery")
    for given in (
        result,
        plan,
        [plan],
        [[[4, 3], [2, 1]]],
        [[4, 3], [2, 1]],
        [["4", "3"], ["2", "1"]],
    ):
        assert gpu_vrp.evaluate(today, given, "numpy").cost == pytest.approx([plan.cost])
    with pytest.raises(gpu_vrp.InputError, match=r"missing: 4; .*problem: Hotel \(was 4\)"):
        gpu_vrp.evaluate(day("Bakery Cafe Deli Inn"), plan, "numpy")
