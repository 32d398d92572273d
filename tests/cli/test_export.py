from pathlib import Path

import pytest

from gpu_vrp.result import document_of
from gpu_vrp.writing.run_folder import RunFolder
from tests.writing.town import FLEET_FRONT, fleet_town, result_of, town


@pytest.fixture(autouse=True)
def saved(command):
    RunFolder(Path("run")).save(document_of(result_of(town())))


@pytest.mark.parametrize(
    ("options", "number"),
    [
        ("", 2),
        ("--plan cheapest", 1),
        ("--plan freshest", 3),
        ("--plan 3", 3),
        ("--min-freshness 0.97", 3),
        ("--min-freshness 96%", 2),
        ("--min-freshness 90", 1),
        ("--budget 64", 1),
    ],
)
def test_each_way_of_picking_a_plan(command, options, number):
    assert command(f"export run/result.json {options}").stdout.startswith(f"Plan {number} of 3")
    written = {path.name for path in Path("run").glob("plan*")}
    assert written == {f"plan-{number}.{end}" for end in ("csv", "xlsx", "sol", "geojson")}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--plan 1 --budget 70", "only one of"),
        ("--min-freshness high", "0.95 or 95%"),
        ("--out a.csv --out a.pdf", "a.pdf: end a plan's file in one of"),
    ],
)
def test_a_wrong_wish_writes_nothing(command, options, message):
    done = command(f"export run {options}")
    assert done.exit_code == 2
    assert message in done.stderr
    assert not list(Path().rglob("*.csv"))


def test_an_edited_sheet_is_moved_aside_and_an_unchanged_one_is_not(command):
    command("export run --out routes.xlsx --out routes.csv")
    Path("routes.csv").write_text("edited")
    done = command("export run --out routes.xlsx --out routes.csv")
    assert "The earlier routes.csv is now routes.1.csv." in done.stderr
    assert not Path("routes.1.xlsx").exists()
    assert Path("routes.1.csv").read_text() == "edited"
    assert "A 4" in Path("routes.csv").read_text("utf-8")


def test_a_result_with_no_feasible_plan_exits_1(command):
    RunFolder(Path("none")).save(document_of(result_of(town(capacity=1), [], [[1, 2, 3, 4]])))
    assert command("export none").exit_code == 1


def test_a_fleets_result_exports_without_its_input(command):
    RunFolder(Path("fleet")).save(document_of(result_of(fleet_town(), FLEET_FRONT)))
    assert "2 trips by 1 vehicle, 1 order left out." in command("export fleet --plan 1").stdout
    assert Path("fleet/plan-1.sol").read_text().startswith("Route #1: 2 3 0 4\nRoute #2:\n")


def test_the_default_says_when_the_recommended_plan_is_much_cheaper(command):
    assert "recommended plan 1, it is 4.73 points fresher for 27.29" in command("export run").stderr
    assert "recommended" not in command("export run --plan balanced").stderr
    assert command("export run --plan recommended").stdout.startswith("Plan 1 of 3")
