import inspect
import json
import re
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import gpu_vrp

COMMANDS = ("init", "run", "export", "evaluate", "experiment", "doctor", "bench")
TERMS = ("fixed", "transport", "damage", "penalty")


def street():
    places = np.array([0.0, 30.0, 60.0])
    return gpu_vrp.Problem(
        distance=abs(places[:, None] - places),
        speed=3,
        demand=[0, 4, 6],
        ready=[0, 0, 25],
        due=[200, 8, 100],
        service=0,
        unit_value=30,
        decay_rate=0.005,
        min_freshness=0.75,
        shelf_life=240,
        early_tolerance=10,
        late_tolerance=10,
        vehicles=2,
        capacity=10,
        fixed_cost=50,
        distance_cost=2.5,
        early_penalty=1.5,
        late_penalty=1,
        late_exponent=2,
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_keeps_its_flags(command, released, gpu_vrp_says):
    flags = re.findall(r"--[a-z-]+", gpu_vrp_says(f"{command} --help"))
    assert set(released["commands"][command]) <= set(flags)


def test_the_version_flag(gpu_vrp_says):
    assert gpu_vrp_says("--version").startswith("gpu-vrp ")


def test_the_exported_names_and_errors(released):
    assert set(released["names"]) <= set(gpu_vrp.__all__)
    for error in (gpu_vrp.InputError, gpu_vrp.InfeasibleError, gpu_vrp.BackendError):
        assert issubclass(error, gpu_vrp.GpuVrpError)
    assert issubclass(gpu_vrp.InputError, ValueError)
    assert issubclass(gpu_vrp.BackendError, RuntimeError)


def test_each_call_keeps_its_arguments(released):
    for name, arguments in released["signatures"].items():
        now = inspect.signature(getattr(gpu_vrp, name)).parameters
        for position, (argument, kind, default) in enumerate(arguments):
            if kind == "VAR_KEYWORD":
                assert list(now.values())[-1].kind.name == kind
                continue
            assert default in (None, repr(now[argument].default)), (name, argument)
            if kind == "POSITIONAL_OR_KEYWORD":
                assert (list(now).index(argument), now[argument].kind.name) == (position, kind)
        known = {argument for argument, _, _ in arguments}
        for new in (now[argument] for argument in now.keys() - known):
            assert new.default is not new.empty or new.kind.name == "VAR_KEYWORD", (name, new)


@pytest.mark.parametrize("config", ["sheet", "plane", "benchmark"])
def test_each_config_key_keeps_its_meaning(config, released):
    problem = gpu_vrp.load(f"{config}.yaml")
    for key, expected in released["problems"][config].items():
        value = getattr(problem, key)
        if isinstance(value, np.ndarray):
            np.testing.assert_allclose(np.minimum(value, 1e300), expected, 1e-12, err_msg=key)
        elif isinstance(value, float):
            assert value == pytest.approx(expected, 1e-12), key
        else:
            assert json.loads(json.dumps(value)) == expected, key


def test_the_sheet_key_picks_a_sheet():
    book = openpyxl.Workbook()
    for name, demand in (("Monday", 1), ("Tuesday", 2)):
        sheet = book.create_sheet(name)
        for row in (("id", "x", "y", "demand"), ("depot", 0, 0, 0), ("a", 3, 4, demand)):
            sheet.append(row)
    book.save("week.xlsx")
    Path("week.yaml").write_text("instance: week.xlsx\nsheet: Tuesday\n")
    assert gpu_vrp.load("week.yaml").demand.tolist() == [0, 2]


def test_each_search_key_reaches_the_run(gpu_vrp_says):
    gpu_vrp_says("run benchmark.yaml --out out --seed 4 --set model.capacity=95")
    result = json.loads(Path("out/result.json").read_bytes())
    expected = {"algorithm": "vnsga", "generations": 2, "time_limit": 600, "seed": 4, "threads": 1}
    expected |= {"population": 8, "batch": 8, "precision": "float32", "recombination": False}
    expected |= {"spatial_weight": 0.4, "k1": 1.1, "k2": 1.6, "k3": 2.1}
    assert result["run"]["settings"].items() >= expected.items()
    assert (result["run"]["backend"], result["problem"]["model"]["capacity"]) == ("numpy", 95)
    assert {"front.png", "report.html"} <= {path.name for path in Path("out").iterdir()}


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_scores_unpack_into_seven(backend):
    scores = gpu_vrp.evaluate(street(), [[1, 2]], backend, "float64", 1)
    cost, freshness, violation, fixed, transport, damage, penalty = scores
    assert scores._fields == ("cost", "freshness", "violation", *TERMS)
    loss = 4 * (1 - np.exp(-0.05)) + 6 * (1 - np.exp(-0.125))
    expected = [50, 300, 30 * loss, 4 * 2**2 + 6 * 1.5 * 5, 1 - loss / 10, 0]
    found = np.ravel([fixed, transport, damage, penalty, freshness, violation])
    assert found == pytest.approx(expected)
    assert cost == pytest.approx(fixed + transport + damage + penalty)


def test_replace_makes_a_checked_copy():
    problem = street()
    dearer = replace(problem, fixed_cost=70, decay_rate=0, distance=2 * problem.distance, speed=6)
    scores = gpu_vrp.evaluate(dearer, [1, 0, 2])
    assert [scores.fixed[0], scores.transport[0], scores.damage[0]] == [140, 900, 0]
    assert (problem.fixed_cost, problem.orders, problem.fleet) == (50, 2, 2)
    with pytest.raises(gpu_vrp.InputError):
        replace(problem, capacity=-1)


def test_a_result_keeps_its_fields(released):
    problem, seen = gpu_vrp.load("RC101", customers=8, preset="perishable", vehicles=5), []
    first = gpu_vrp.solve(problem, generations=2, on_progress=seen.append, stop=threading.Event())
    result = gpu_vrp.solve(problem, first.run.settings, backend="numba", start_from=first.plans)
    assert (result.problem, result.least_violating, result.run.generations) == (problem, None, 2)
    phase, generation, seconds, done, evaluations, front = seen[-1]
    assert (phase, generation, done, front.shape[1]) == ("searching", 2, 1, 2)
    assert min(seconds, evaluations) > 0
    for plan in result.plans:
        assert (plan.feasible, plan.violations, plan.breakdown._fields) == (True, (), TERMS)
        assert plan.cost == pytest.approx(sum(plan.breakdown))
    route, run = result.plans[0].routes[0], result.run
    for kind, holder in {"run": run, "route": route, "settings": run.settings}.items():
        assert all(hasattr(holder, field) for field in released["fields"][kind])
    assert list(route.stops[0]._fields) == released["fields"]["stop"]
