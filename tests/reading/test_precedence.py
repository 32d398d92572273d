import math
from pathlib import Path

import pytest

from gpu_vrp import load, solve
from gpu_vrp.model.diagnosis import check_solvable
from tests.sheets import CLEAN, FLEET, GOODS, load_sheet, refusal, said


def with_keys(folder, sheet=CLEAN, **keys):
    return load_sheet(folder, sheet, model=FLEET | GOODS | keys)


def test_real_units_take_nothing_from_the_preset(tmp_path):
    problem = load_sheet(tmp_path, CLEAN, preset="vrptw")
    assert (problem.vehicles, problem.early_penalty, problem.min_freshness[1]) == (None, 0, 0)
    assert (problem.early_tolerance[1], problem.late_tolerance[1]) == (math.inf, 0)
    assert problem.shelf_life[1] == math.inf
    assert problem.distance[0, 1] != round(problem.distance[0, 1], 1)
    assert "waiting is free; waiting is unlimited; a window's end is hard" in said(problem)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("speed", "30 km/h", 0.5),
        ("speed", "60mph", 1.609344),
        ("speed", "10 m/s", 0.6),
        ("shelf_life", "45 min", 45),
        ("shelf_life", "8 h", 480),
        ("shelf_life", "1,5 Hours", 90),
        ("shelf_life", "1 h 30 min", 90),
        ("shelf_life", "1:30", 90),
        ("shelf_life", "unlimited", math.inf),
        ("decay_rate", "0.06/h", 0.001),
        ("decay_rate", "6% per hour", 0.001),
        ("decay_rate", "half-life 2 days", math.log(2) / 2880),
        ("min_freshness", "85%", 0.85),
        ("distance_cost", "$1.609344 per mile", 1),
        ("early_penalty", "6/h", 0.1),
    ],
)
def test_settings_are_converted(tmp_path, key, text, value):
    assert getattr(with_keys(tmp_path, **{key: text}), key) == pytest.approx(value)


def test_lateness_is_raised_to_its_power_in_the_stated_unit(tmp_path):
    problem = with_keys(tmp_path, late_penalty="5/h", late_exponent=2)
    assert problem.late_penalty * 120**2 == pytest.approx(5 * 2**2)


def test_the_unit_assumed_for_a_bare_setting_is_said(tmp_path):
    problem = with_keys(tmp_path, speed=30)
    assert problem.speed == 0.5
    assert "model.speed has no unit: taken as 30 km/h." in said(problem)


def test_a_key_wins_over_a_column_and_says_so(tmp_path):
    problem = with_keys(tmp_path, service="2 min")
    assert problem.service[1:].tolist() == [2, 2]
    assert "model.service takes the place of each order's own" in said(problem)


def test_capacity_follows_the_unit_of_the_demands(tmp_path):
    weighed = CLEAN.replace("demand", "weight_kg").replace("0.4", "400 g")
    problem = with_keys(tmp_path, weighed, capacity="1.5 t")
    assert (problem.capacity, problem.demand[1]) == (1500, 0.4)
    assert "state no unit" in refusal(tmp_path, CLEAN, model=FLEET | GOODS | {"capacity": "1.5 t"})


def test_the_dairy_example():
    problem = load(Path(__file__).parents[2] / "configs/dairy.yaml", search=None)
    check_solvable(problem)
    assert problem.orders == 40
    assert set((math.log(2) / problem.decay_rate[1:] / 60).round(6)) == {24, 48}
    plans = solve(problem, generations=40, seed=1, threads=1).plans
    assert {(r.vehicle_type, r.trip) for r in plans[0].routes} == {("plain", 1), ("plain", 2)}
    chilled = next(p for p in plans if all(r.vehicle_type == "chilled" for r in p.routes))
    assert chilled.cost > plans[0].cost + 30
    assert chilled.freshness > plans[0].freshness + 0.01
