"""The sheets in tests/cases: each is easy to misread, and each has its right values here."""

import csv
import json
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import pytest
from gpu_vrp.cli.app import app
from typer.testing import CliRunner

from gpu_vrp import InputError, load, solve
from gpu_vrp.model.wording import clock
from tests.sheets import said

CASES = Path(__file__).parents[1] / "cases"


def cheapest(problem):
    return solve(problem, generations=5, threads=1).plans[0]


FIGURES = {
    "ids": lambda p: " ".join(p.ids[1:]),
    "demands": lambda p: p.demand[1:].tolist(),
    "places": lambda p: p.coordinates[:, ::-1].tolist(),
    "hours": lambda p: f"{clock(p.ready[0])}-{clock(p.due[0])}",
    "windows": lambda p: [
        f"{clock(a)}-{clock(b)}" for a, b in zip(p.ready[1:], p.due[1:], strict=True)
    ],
    "service": lambda p: p.service[1:].tolist(),
    "values": lambda p: p.unit_value[1:].tolist(),
    "first_km": lambda p: p.distance[0, 1],
    "first_minutes": lambda p: p.duration[0, 1],
}
OF_PLAN = {
    "cost": lambda plan: round(plan.cost, 2),
    "freshness": lambda plan: round(100 * plan.freshness, 2),
    "km": lambda plan: round(sum(route.distance for route in plan.routes), 1),
    "routes": lambda plan: len(plan.routes),
    "leaves": lambda plan: clock(plan.routes[0].departure),
}
READ = {
    "big-number-deadline": {"windows": ["07:00-09:00", "08:05-10:00"], "cost": 51.64},
    "big-number-roads": {"km": 19, "cost": 57.24, "freshness": 99},
    "degrees-as-x-y": {"km": 10.5, "cost": 51.44, "note": "X and Y look like degrees"},
    "demand-in-several-columns": {"demands": [900, 950, 290], "routes": 2},
    "depot-loading-time": {"leaves": "05:45"},
    "depot-row-as-order": {"demands": [20, 15], "hours": "04:00-07:00"},
    "depot-zero-window": {"ids": "1 2 3", "routes": 1, "note": "The depot never closes"},
    "dotted-clock-times": {"windows": ["07:30-09:30", "08:15-10:45"]},
    "durations-in-hours": {"cost": 57.09, "freshness": 99.09, "leaves": "05:48"},
    "half-matrix-zeros": {"km": 19, "cost": 57.24, "note": "roads of length 0"},
    "header-units-ignored": {"first_km": 5, "service": [15] * 3, "hours": "00:00-08:00"},
    "lat-lon-one-cell": {"places": [[48.2, 11.5], [48.25, 11.52], [48.18, 11.55], [48.16, 11.47]]},
    "long-headers-missed": {"windows": ["08:00-08:30"] * 3, "service": [45, 40, 50], "routes": 3},
    "matrix-extra-places": {"first_km": 7, "km": 22, "note": "Not used of roads.csv: C."},
    "matrix-labelled-by-name": {"first_km": 7, "km": 22},
    "matrix-sheet-in-workbook": {"first_km": 7, "first_minutes": 14, "km": 22},
    "merged-window-cells": {"windows": ["07:00-08:00", "07:00-08:00", "11:00-12:00"]},
    "midnight-departure": {"note": "may leave the depot from 00:00. depot.ready sets"},
    "night-depot-dated-orders": {"hours": "22:00-06:00 +1", "cost": 51.64},
    "order-lines": {"ids": "1 2 3", "demands": [25, 30, 14], "note": "were joined"},
    "order-zero-dropped": {"ids": "0 1 2"},
    "price-unit-mismatch": {"values": [2000, 3000, 4000]},
    "unit-column-ignored": {"demands": [900, 1200, 300], "routes": 2},
    "unix-milliseconds": {"windows": ["06:00-07:00", "06:30-07:30"], "leaves": "06:16"},
    "window-header-over-two-columns": {"windows": ["07:00-08:00", "09:00-10:00"]},
}
REFUSED = {
    "far-off-point": "row 3.*order 2 lies 5,304 km.*within 6 km. Swapping .* 4.3 km away",
    "negative-time-cell": "row 3, column ready is '-00:15:00': this is a negative time",
    "second-window-ignored": "ready 2, rows 3, 4: second windows",
    "stray-coordinate": "order b lies .* far from the other places.* Swapping its lat and lon",
}


@pytest.mark.parametrize("case", READ)
def test_it_is_read_as_a_person_would(case):
    problem, expected = load(CASES / case / "case.yaml"), dict(READ[case])
    assert expected.pop("note", "") in said(problem)
    plan = cheapest(problem) if expected.keys() & OF_PLAN.keys() else None
    found = {
        key: OF_PLAN[key](plan) if key in OF_PLAN else FIGURES[key](problem) for key in expected
    }
    assert found == expected


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused_with_its_cause(case):
    with pytest.raises(InputError, match=REFUSED[case]):
        load(CASES / case / "case.yaml")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Plans a copy of a case into the folder `out`, and gives all that the commands print."""

    def plan(case, options="", then=""):
        shutil.copytree(CASES / case, tmp_path, dirs_exist_ok=True)
        monkeypatch.chdir(tmp_path)
        lines = [f"run case.yaml --out out --set search.generations=5 {options}", then]
        results = [CliRunner().invoke(app, shlex.split(line)) for line in lines if line]
        assert not any(result.exit_code for result in results)
        return " ".join("".join(result.output for result in results).split())

    return plan


def test_the_route_sheet_shows_local_windows_when_the_clocks_change(run, tmp_path):
    run("clock-change", then="export out --out routes.csv")
    rows = csv.DictReader((tmp_path / "routes.csv").read_text("utf-8-sig").splitlines())
    local = {row["id"]: row["window in local time"] for row in rows}
    assert (local["a"], local["b"]) == ("01:15 to 01:45", "06:00 to 07:00")


def test_a_route_is_cut_at_the_date_line(run, tmp_path):
    run("geojson-date-line", then="export out --out routes.geojson")
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    (route,) = (f["geometry"] for f in features if f["properties"]["kind"] == "route")
    steps = [abs(a[0] - b[0]) for line in route["coordinates"] for a, b in pairwise(line)]
    assert max(steps) < 0.05


def test_renumbered_orders_are_matched_by_name(run):
    output = run("renumbered-orders", "--start-from routes.csv")
    assert "Cancelled orders: Bakery" in output
    assert "costs 104.68" in output


def test_a_warm_start_in_python_is_matched_by_id(tmp_path):
    shutil.copytree(CASES / "python-start-from-ids", tmp_path, dirs_exist_ok=True)
    earlier = solve(load(tmp_path / "case.yaml"), generations=5, threads=1)
    header, depot, _, *rest = (tmp_path / "orders.csv").read_text().splitlines()
    (tmp_path / "orders.csv").write_text("\n".join([header, depot, *rest]))
    result = solve(load(tmp_path / "case.yaml"), generations=5, threads=1, start_from=earlier.plans)
    assert (len(result.plans), round(result.plans[0].cost, 2)) == (3, 70.61)


def test_a_skipped_row_is_listed_in_the_terminal_the_result_and_the_report(run, tmp_path):
    output = run("far-off-point", "--skip-bad-rows")
    saved = [
        (tmp_path / "out" / name).read_text("utf-8") for name in ("result.json", "report.html")
    ]
    for text in (output, *saved):
        assert "row 3 (order 2), column lat" in text
