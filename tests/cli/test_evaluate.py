import json
import math
from pathlib import Path

import pytest

from tests.writing.town import fleet_town


def evaluate(command, routes, options=""):
    Path("plan.sol").write_text("".join(f"Route #1: {route}\n" for route in routes))
    return command(f"evaluate street.txt plan.sol {options}")


def test_json_is_the_plan_with_its_score(command):
    done = evaluate(command, ["1 2", "3"], "--json")
    plan = json.loads(done.stdout)
    freshness = sum(math.exp(-0.005 * age) for age in (10, 20, 30)) / 3
    assert (done.exit_code, plan["feasible"], plan["violations"]) == (0, True, [])
    assert plan["freshness"] == pytest.approx(freshness)
    assert plan["cost"] == pytest.approx(2 * 50 + 2.5 * 300 + 30 * 12 * (1 - freshness))
    assert [stop["id"] for stop in plan["routes"][0]["stops"]] == ["1", "2"]


def test_out_writes_the_plan_with_its_times(command):
    evaluate(command, ["2 1", "3"], "--out timed.csv")
    lines = Path("timed.csv").read_text("utf-8").splitlines()
    assert lines[2:4] == ["1,1,2,,20,20,0,100,,,4,4,0.9048", "1,2,1,,30,30,0,100,,,4,0,0.8607"]


def test_each_violation_is_named_with_its_size(command):
    done = evaluate(command, ["1 2 3"])
    assert done.exit_code == 1
    assert "Route 1: order 3 is reached 16.1 time units later than allowed." in done.stdout
    assert "Route 1: the load is 2 above the capacity." in done.stdout
    done = evaluate(command, "123", "--set model.vehicles=2")
    assert "The plan needs 1 vehicle more than the fleet has." in done.stdout


def test_a_plan_must_visit_each_order_once(command):
    done = evaluate(command, ["1 1", "9 2"])
    assert (done.exit_code, done.stdout) == (2, "")
    for fault in ("missing: 3", "more than once: 1", "not in the problem: 9"):
        assert fault in done.stderr
    assert "--start-from" not in done.stderr  # which would refuse the repeat too
    assert "--start-from" in evaluate(command, ["1 2"]).stderr


def test_a_published_solution_costs_what_it_states(command, public):
    done = command(f"evaluate RC101 '{public}/solomon-best/RC101.sol' --set preset=vrptw")
    assert done.exit_code == 0
    assert "Cost 1,619.80" in done.stdout


@pytest.mark.parametrize(
    ("folder", "factor"),
    [("mixed-fleet", 100), ("depots", 0.001), ("skills", 0.001), ("trips", 0.1), ("optional", 0.1)],
)
def test_published_fleets_cost_what_they_state_and_are_written_alike(
    command, public, folder, factor
):
    def routes(path):
        lines = [line.split() for line in path.read_text().splitlines()]
        return {place: line for place, line in enumerate(lines) if line[2:] and line[0] == "Route"}

    solutions = list((public / folder).glob("*.sol"))
    assert solutions
    for solution in solutions:
        files = f"'{solution.with_suffix('.vrp')}' '{solution}'"
        done = command(f"evaluate {files} --set preset=vrptw --json --out again.sol")
        stated = float(solution.read_text().partition("Cost:")[2].split()[0])
        assert done.exit_code == 0
        assert json.loads(done.stdout)["cost"] / factor == pytest.approx(stated, abs=0.005)
        assert routes(Path("again.sol")) == routes(solution)


@pytest.fixture
def fleet(monkeypatch):
    monkeypatch.setattr("gpu_vrp.reading.loading.load_problem", lambda _: fleet_town())


def test_a_fleets_vehicles_go_by_the_sheets_numbers(command, fleet):
    rows = ["vehicle_type,vehicle,trip,id", "bike,3,1,7", "bike,3,2,007", "chilled,2,1,=1+1"]
    Path("plan.csv").write_text("\n".join(rows))
    done = command("evaluate street.txt plan.csv --out plan.sol")
    assert done.exit_code == 1
    trips = [" ".join(line.split()[:4]) for line in done.stdout.splitlines()[2:5]]
    assert trips == ["chilled #2 1 1", "bike #3 1 1", "bike #3 2 1"]
    assert "Left out, for 2.50: A 4 (2.50)" in done.stdout
    assert "bike #3, trip 2: order 007 requires cold" in done.stdout
    assert "Route #2: 3\nRoute #3:\nRoute #4:\nRoute #5: 4 1 2\n" in Path("plan.sol").read_text()


def test_a_type_that_the_fleet_lacks_is_named(command, fleet):
    Path("plan.json").write_text('{"routes": [{"vehicle_type": "car", "stops": [{"id": 7}]}]}')
    done = command("evaluate street.txt plan.json")
    assert done.exit_code == 2
    assert "unknown vehicle type car. Use one of chilled, bike." in done.stderr
