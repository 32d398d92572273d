"""The readers and the rules together, against scores that others computed."""

import json
from pathlib import Path

import pytest

from gpu_vrp import InputError, evaluate, load
from gpu_vrp.model.rows import RELOAD, encode, type_mark
from gpu_vrp.model.tables import TOLERANCE
from gpu_vrp.plan import schedule
from tests import fleet_twin

SCORED = json.loads((Path(__file__).parents[2] / "data/scored_plans.json").read_text())["plans"]
each_scored_plan = pytest.mark.parametrize("case", SCORED, ids=[case["what"] for case in SCORED])


def problem_of(case):
    return load(case["instance"], customers=case["customers"], **case["model"])


def read_solution(path):
    lines = path.read_text().splitlines()
    routes = [list(map(int, line.split(":")[1].split())) for line in lines if "Route" in line]
    return routes, next(float(line.split()[-1]) for line in lines if line.startswith("Cost"))


@each_scored_plan
def test_schedule_matches_the_independent_score(case):
    (plan,) = schedule(problem_of(case), [case["routes"]])
    terms = plan.breakdown._asdict() | {"cost": plan.cost, "freshness": plan.freshness}
    assert terms == pytest.approx({key: case[key] for key in terms}, abs=1e-6, rel=0)
    assert [r.departure for r in plan.routes] == pytest.approx(case["departures"], abs=1e-6, rel=0)
    named = [f"{v.limit} {v.order}" if v.order else v.limit for v in plan.violations]
    assert sorted(named) == sorted(case["violations"])


@each_scored_plan
@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_backend_sums_the_violations_that_the_schedule_names(case, backend):
    problem = problem_of(case)
    (plan,) = schedule(problem, [case["routes"]])
    scores = evaluate(problem, encode(case["routes"])[None], backend=backend)
    excess = sum(v.amount - TOLERANCE * (v.limit != "fleet") for v in plan.violations)
    assert scores.violation[0] == pytest.approx(excess, abs=1e-6, rel=0)


def test_published_solutions_cost_what_they_state(public):
    cases = [(path.stem, path) for path in (public / "solomon-best").glob("*.sol")]
    cases += [(path.with_suffix(".vrp"), path) for path in (public / "gh1000").glob("*.sol")]
    cases += [(path.with_suffix(".vrp"), path) for path in (public / "formats").glob("*.sol")]
    assert len(cases) == 62 + 2
    for source, solution in cases:
        routes, cost = read_solution(solution)
        problem = load(source, preset="vrptw")
        (plan,) = schedule(problem, [routes])
        assert plan.cost == pytest.approx(cost, abs=1e-8, rel=0), solution.name
        assert plan.feasible, solution.name
        for backend in ("numpy", "numba"):
            scores = evaluate(problem, encode(routes)[None], backend=backend)
            assert scores.cost[0] == pytest.approx(cost, abs=1e-8, rel=0), solution.name
            assert scores.violation[0] == 0, solution.name


def days_of_solution(problem, routes):
    """Route k is the k-th vehicle's, counting through the types. A depot in it is a reload."""
    kinds = [number for number, kind in enumerate(problem.types) for _ in range(kind.count)]
    nodes = {int(id): node for node, id in enumerate(problem.ids)}
    return [
        [type_mark(kind), *(RELOAD if nodes[n] in problem.depots else nodes[n] for n in route)]
        for kind, route in zip(kinds, routes, strict=False)
        if route
    ]


@pytest.mark.parametrize(
    ("folder", "scale", "within"),
    [
        ("mixed-fleet", 100, 0.5),
        ("depots", 0.001, 1e-8),
        ("skills", 0.001, 1e-8),
        ("trips", 0.1, 1e-8),
        ("optional", 0.1, 1e-8),
    ],
)
def test_published_solutions_for_fleets_cost_what_they_state(public, folder, scale, within):
    solutions = sorted((public / folder).glob("*.sol"))
    assert len(solutions) >= 4
    for solution in solutions:
        routes, cost = read_solution(solution)
        problem = load(solution.with_suffix(".vrp"), preset="vrptw")
        days = days_of_solution(problem, routes)
        for plan in (fleet_twin.score(problem, days), *schedule(problem, [days])):
            assert plan.cost == pytest.approx(cost * scale, abs=within, rel=0), solution.name
            assert plan.feasible, solution.name


def test_lkh_copy_of_c101_equals_solomons(public):
    copy = load(public / "formats/C101.25.3.vrptw", preset="vrptw")
    original = load("C101_25", preset="vrptw")
    assert (copy.vehicles, copy.capacity) == (3, 200)
    for key in ("distance", "demand", "ready", "due", "service"):
        assert (getattr(copy, key) == getattr(original, key)).all(), key


def test_ortec_matrix_keeps_its_directions(public):
    problem = load(public / "formats/ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt", preset="vrptw")
    assert (problem.orders, problem.vehicles, problem.capacity) == (258, 12, 145)
    assert (problem.distance[0, 1], problem.distance[1, 0]) == (1908, 1994)
    first = (problem.demand[1], problem.ready[1], problem.due[1], problem.service[1])
    assert first == (9, 15600, 23100, 540)


def test_pickup_and_delivery_is_refused_by_name(public):
    with pytest.raises(InputError, match="line 2: VRPSPDTW means pickups"):
        load(public / "formats/cdp101.vrpspdtw")
