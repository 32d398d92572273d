import csv
import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_vrp


def stored_result():
    return json.loads(Path("result.json").read_bytes())


def holds(new, old):
    """Whether all of the old JSON stands in the new."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == pytest.approx(old, abs=1e-9)


def test_each_plan_of_a_result_exports(gpu_vrp_says):
    for number, plan in enumerate(stored_result()["plans"], start=1):
        gpu_vrp_says(f"export result.json --plan {number} --out plans --out {number}.html")
        files = {path.suffix for path in Path("plans").glob(f"plan-{number}.*")}
        assert files >= {".csv", ".xlsx", ".geojson", ".sol"}
        assert "Café Noord" in Path(f"{number}.html").read_text("utf-8")
        rows = csv.DictReader(Path(f"plans/plan-{number}.csv").read_text("utf-8-sig").splitlines())
        stops = [stop for route in plan["routes"] for stop in route["stops"]]
        written = [(r["id"].lstrip("'"), float(r["freshness"])) for r in rows if r["freshness"]]
        assert written == [(stop["id"], round(stop["freshness"], 4)) for stop in stops]


def test_a_result_scores_as_it_did(gpu_vrp_says):
    scored = json.loads(gpu_vrp_says("evaluate sheet.yaml result.json --plan cheapest --json"))
    assert holds(scored, stored_result()["plans"][0])


def test_a_run_starts_from_a_result(gpu_vrp_says):
    gpu_vrp_says("run sheet.yaml --start-from result.json --generations 0 --out again")
    again = json.loads(Path("again/result.json").read_bytes())
    assert holds(again["plans"][0]["cost"], stored_result()["plans"][0]["cost"])


def test_an_experiment_resumes_with_every_run_kept(gpu_vrp_says):
    def table():
        return list(csv.DictReader(Path("experiment/runs.csv").read_text().splitlines()))

    def runs():
        return {path: path.read_bytes() for path in Path("experiment").glob("r*/*")}

    old_table, old_runs = table(), runs()
    Path("experiment/runs.csv").unlink()
    gpu_vrp_says("experiment experiment/grid.yaml --out experiment")
    assert runs() == old_runs
    for new, old in zip(table(), old_table, strict=True):
        assert new.items() >= old.items()


def test_a_pickled_result_loads_whole(released):
    result = pickle.loads(Path("result.pickle").read_bytes())
    assert isinstance(result, gpu_vrp.Result)
    assert (result.run.settings.generations, result.run.ending) == (3, "generations")
    assert result.problem.duration.tolist() == released["problems"]["sheet"]["duration"]
    for plan, stored in zip(result.plans, stored_result()["plans"], strict=True):
        assert holds(plan.breakdown._asdict(), stored["breakdown"])
        assert all(repr(route) and hash(route) for route in plan.routes)
        row = [node for route in plan.routes for node in (*(s.node for s in route.stops), 0)]
        assert gpu_vrp.evaluate(result.problem, row).cost[0] == pytest.approx(plan.cost)

    problem = pickle.loads(pickle.dumps(replace(result.problem)))
    again = gpu_vrp.solve(problem, result.run.settings, start_from=result.plans)
    assert again.plans[0].cost == pytest.approx(result.plans[0].cost)
