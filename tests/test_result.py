"""A result in Python: its plans by name, its tables and figure, and its files."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import gpu_vrp
from gpu_vrp.model.straight_lines import Grid, straight_lines
from gpu_vrp.proof import Bound, Proof
from gpu_vrp.result import document_of
from gpu_vrp.writing.verdict import verdict
from tests.writing.town import FLEET_FRONT, FRONT, IDS, fleet_town, result_of, town

BOUNDS = (Bound(0.0, 36.999), Bound(400.0, 87.0))  # the best plans have 37.29 and 87.72
RELEASED = Path(__file__).parent / "released" / "50290a8"


def certified(bounds=BOUNDS, ending="finished", notes=()):
    return replace(result_of(town()), bounds=bounds, proof=Proof(1.0, ending, notes))


def on_lines(problem, grid=None):
    return replace(problem, distance=straight_lines(problem.coordinates, True, grid))


def test_plans_by_name_and_number():
    result = result_of(town())
    assert result.recommended is result.plan(1) is result.plans[0]
    assert result.plan("balanced") is result.plans[1]
    with pytest.raises(gpu_vrp.InfeasibleError, match="least_violating"):
        result_of(town(), [], FRONT[0]).plan("cheapest")


def test_the_tables_make_data_frames():
    result = result_of(town(details={"phone": tuple("-abcd"), "stop": tuple("-wxyz")}))
    front = pd.DataFrame(result.front_table())
    assert front["name"].tolist() == ["recommended, cheapest", "balanced", "freshest"]
    assert front[["vehicles", "distance"]].to_numpy().tolist() == [[1, 16], [2, 24], [4, 40]]
    assert front["cost"].tolist() == [plan.cost for plan in result.plans]
    stops = pd.DataFrame(result.stops_table("balanced"))
    assert stops[["plan", "route", "stop"]].to_numpy().tolist()[1:3] == [[2, 1, 2], [2, 2, 1]]
    assert stops["id"].tolist() == list(IDS[1:])
    assert (stops["phone"].sum(), stops["stop (input)"].sum()) == ("abcd", "wxyz")
    assert stops["demand"] @ stops["freshness"] / 1.5 == pytest.approx(result.plans[1].freshness)
    assert len(pd.DataFrame(result.stops_table())) == 12
    assert pd.DataFrame(result_of(town(), [], FRONT[0]).front_table()).empty


def test_the_plot_shades_what_each_bound_rules_out():
    result = certified()
    axes = result.plot(Figure().add_subplot())
    assert axes.lines[0].get_xdata().tolist() == [plan.cost for plan in result.plans]
    least_cost, weighted = (shade.get_paths()[0] for shade in axes.collections)
    for region, freshness, edge in ((least_cost, 0.92, 36.999), (weighted, 0.96, 87 - 24)):
        assert region.contains_point((edge - 0.01, freshness))
        assert not region.contains_point((edge + 0.01, freshness))


def test_a_notebook_shows_the_named_plans_and_the_figure():
    page = certified()._repr_html_()
    for part in ("Town &lt;i&gt;", "<td>120.39</td>", "less than 36.99", "data:image/png"):
        assert part in page
    assert "no feasible plan" in result_of(town(), [], FRONT[0])._repr_html_()


def test_the_verdict_rounds_bounds_down_and_gaps_up():
    assert verdict(document_of(certified(ending="time limit", notes=("Waits were free.",)))) == [
        "Proven: no plan can cost less than 36.99. Plan 1 is within 0.78% of that.",
        "At each of 2 weights on freshness, the front is within 0.83% of the best possible:",
        "0.78%, 0.83%, from cheap to fresh.",
        "Time ran out, and more of it may prove more.",
        "Waits were free.",
    ]
    tight = (Bound(0.0, result_of(town()).plans[0].cost - 1e-7),)
    assert verdict(document_of(certified(tight, "time limit"))) == [
        "Proven: no plan can cost less than 37.28. Plan 1 is optimal."
    ]
    assert verdict(document_of(certified((), notes=("Too large.",)))) == [
        "Nothing is proven of this front.",
        "Too large.",
    ]
    assert verdict(document_of(result_of(town()))) == []


def test_a_saved_result_comes_back_and_is_saved_alike(tmp_path):
    result = certified()
    folder = result.save(tmp_path / "a")
    assert {path.name for path in folder.iterdir()} == {"result.json", "report.html", "front.png"}
    data = json.loads((folder / "result.json").read_bytes())
    assert data["bounds"] == [{"weight": 0, "value": 36.999}, {"weight": 400, "value": 87}]
    assert data["named"] == {"recommended": 1, "cheapest": 1, "balanced": 2, "freshest": 3}

    data["run"]["hardware"]["cpu"] = "another machine's"
    (folder / "result.json").write_text(json.dumps(data))
    loaded = pickle.loads(pickle.dumps(gpu_vrp.load_result(folder)))
    assert replace(loaded, problem=result.problem) == result
    assert loaded.stops_table() == result.stops_table()
    assert json.loads((loaded.save(tmp_path / "b") / "result.json").read_bytes()) == data


def test_without_a_feasible_plan_the_nearest_is_saved(tmp_path):
    result_of(town(capacity=1), [], FRONT[0]).save(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"result.json", "least-violating.csv"}
    assert not gpu_vrp.load_result(tmp_path).least_violating.feasible


@pytest.mark.parametrize(
    "result",
    [
        result_of(on_lines(town(), Grid("down", 10.0))),
        result_of(on_lines(fleet_town(release=[0, 0, 0, 500, 0, 0], loading=[7, 3])), FLEET_FRONT),
        result_of(on_lines(town(max_trips=2, duration_cost=0.3)), [[[-2, 1, 2, -1, 3, 4]]]),
    ],
)
def test_a_loaded_problem_on_straight_lines_scores_as_before(tmp_path, result):
    loaded = gpu_vrp.load_result(result.save(tmp_path))
    scores = [gpu_vrp.evaluate(own.problem, result, "numpy") for own in (result, loaded)]
    assert [column.tolist() for column in scores[0]] == [column.tolist() for column in scores[1]]
    assert scores[0].cost == pytest.approx([plan.cost for plan in result.plans])


def test_a_loaded_problem_never_takes_straight_lines_for_its_roads():
    loaded = gpu_vrp.load_result(RELEASED / "result.json")
    assert (loaded.run.settings.generations, loaded.problem.demand[1]) == (3, 50)
    for use in (gpu_vrp.solve, lambda problem: gpu_vrp.evaluate(problem, loaded)):
        with pytest.raises(gpu_vrp.InputError, match="does not hold its roads"):
            use(loaded.problem)
    scores = gpu_vrp.evaluate(gpu_vrp.load(RELEASED / "sheet.yaml"), loaded, "numpy")
    assert scores.cost == pytest.approx([plan.cost for plan in loaded.plans])


def test_the_version():
    assert gpu_vrp.__version__ == document_of(result_of(town())).run["versions"]["gpu-vrp"]
