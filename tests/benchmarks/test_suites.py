"""The harness and its tables, on made-up measurements. The peers run where they are installed."""

from importlib.util import find_spec

import pytest

from benchmarks import fleet_days, runner
from benchmarks.__main__ import line_up, main
from benchmarks.cases import FLEET_SETS, best_known_cost, best_known_front, perishable, public_set
from benchmarks.jobs import US, Attempt, Case, Job, Measurement
from benchmarks.report import write_page
from benchmarks.suites import all_suites
from benchmarks.targets import at_least, at_most
from gpu_vrp.experiments.anytime import Moment
from gpu_vrp.plan import schedule
from gpu_vrp.reading.config import ModelSettings
from gpu_vrp.reading.generator import Recipe, plant
from gpu_vrp.writing.safe_files import write_atomically


def store(folder, lineup, front_of):
    figures = {"wall": 9, "megabytes": 300, "under way": 1, "generations": 5}
    for job in (job for jobs in lineup.values() for seeds in jobs.values() for job in seeds):
        front = front_of(job)
        run = Measurement(
            version=job.solver,
            seconds=job.seconds,
            front=front,
            cheapest_plan=[],
            offered=len(front),
            rejected=0,
            curve=[Moment(job.seconds, 1, front)] if len(front) else [],
            figures=figures,
        )
        write_atomically(folder / "raw" / job.file_name, run.model_dump_json())


def page_of(folder, name, pattern, front_of, seeds=1):
    suite = all_suites(folder, None)[name]
    lineup = line_up(suite, pattern, seeds)
    store(folder, lineup, front_of)
    return " ".join(write_page(name, suite, lineup, folder).split())


def test_only_complete_and_feasible_plans_count():
    problem, routes = plant(Recipe(orders=30), "perishable", ModelSettings())
    offered = [routes[1:], [list(range(1, 31))], routes, [*routes, [1]]]
    run = runner.rescore(problem, Attempt([(0.1, plan) for plan in offered], 1), "", {})
    [plan] = schedule(problem, [routes])
    assert run.front == [pytest.approx((plan.cost, plan.freshness))]
    assert (run.offered, run.rejected, run.cheapest_plan) == (4, 3, routes)


def test_every_seed_must_meet_a_target():
    assert at_least([0.99, 0.97, 1], 0.98, ".2f") == [
        "0.99 (0.97 to 1.00)",
        "≥ 0.98: MISSED by 1 of 3",
    ]
    assert at_most([0.001], 0.001, "+.2%") == ["+0.10%", "≤ 0.1%: met"]


def test_a_front_is_set_against_the_best_known(tmp_path):
    def front_of(job):
        return (best_known_front(job.case) * (1.002 if job.seed == 2 else 1, 1)).tolist()

    page = page_of(tmp_path, "paper", "r101_25", front_of, seeds=2)
    assert "+0.100% (+0.000% to +0.200%) | ≤ 0.1%: MISSED by 1 of 2" in page
    assert (tmp_path / "paper.png").stat().st_size > 5000


def test_a_peer_with_a_cheaper_plan_is_a_miss(tmp_path):
    def front_of(job):
        front = best_known_front(job.case).tolist()
        return {US: front[1:], "pyvrp": front[:1], "ortools": front[5:9], "pymoo": []}[job.solver]

    page = page_of(tmp_path, "peers", "rc101*", front_of)
    assert [row.split(" | ")[-1] for row in page.split(" | | ")[3:5]] == ["met", "MISSED"]
    assert "+inf% | met" in page


def test_gaps_come_from_the_solution_beside_the_instance(tmp_path):
    (tmp_path / "gh1000").mkdir()
    (tmp_path / "gh1000" / "big.vrp").touch()
    (tmp_path / "gh1000" / "big.sol").write_text("Route #1: 1\nCost 200.0\n")
    page = page_of(tmp_path, "gh1000", "*", lambda job: [(202 if job.solver == US else 204, 1)])
    assert "+1.00% | +2.00% | 0.50 | no larger: met" in page


def test_sets_that_share_a_name_keep_their_own_runs_and_units(tmp_path):
    for name, cost in ("depots", 200_000), ("trips", 2000):
        (tmp_path / name).mkdir()
        (tmp_path / name / "same.vrp").touch()
        (tmp_path / name / "same.sol").write_text(f"Cost: {cost}\n")
    page = page_of(tmp_path, "depots", "*", lambda job: [(206 if job.solver == US else 204, 1)])
    assert "200.0 | +3.00% | +2.00% | 1.50 |" in page
    trips = all_suites(tmp_path, None)["trips"]
    assert runner.stored(trips.jobs(trips.cases[0], 1)[US], tmp_path) is None


def test_each_seed_is_set_against_the_union_of_all(tmp_path):
    def front_of(job):
        return [(100, 0.9), (105, 0.95), (110, 1)][:: job.seed]

    page = page_of(tmp_path, "fleet-days", "day-1", front_of, seeds=2)
    assert "(0.4565 to 1.0000) | ≥ 0.98: MISSED by 1 of 2" in page


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_fleet_day_has_a_plan_that_takes_every_vehicle(seed):
    problem, days = fleet_days.plant(seed)
    run = runner.rescore(problem, Attempt([(0.1, days[1:]), (0.1, days)], 1), "", {})
    assert (run.rejected, run.cheapest_plan, len(days)) == (1, days, problem.fleet)


@pytest.mark.parametrize("name", FLEET_SETS)
def test_a_published_solution_keeps_its_cost_on_the_way_through_pyvrp(public, name):
    pyvrp = pytest.importorskip("pyvrp")
    from benchmarks.solvers import with_pyvrp

    case = public_set(public, name)[0]
    problem, data = case.load(), with_pyvrp.read(case.source, case.fleet_set.rounding)
    solution = pyvrp.read_solution(case.source.with_suffix(".sol"), data)
    [plan] = schedule(problem, [with_pyvrp.days(problem, data, solution)])
    assert plan.feasible
    assert plan.cost == pytest.approx(best_known_cost(case), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        ("rc101", "*", "| whole command, s | 9.0 | ≤ 20: met |"),
        ("time-limit", "rc*", "| 0.2 | +0.00 | ≤ 0.3: met |"),
        ("others", "c104", "| 2 | 1.0000 | ≥ 0.99: met |"),
        ("solomon", "c10[12]", "| mean of 2 | 100.00 | 100.00 | 1.0000 | ≤ 1.005: met |"),
        ("scale", "*", "rises: MISSED"),
    ],
)
def test_each_kind_of_table(tmp_path, name, pattern, expected):
    assert expected in page_of(tmp_path, name, pattern, lambda _: [(100, 0.9), (110, 0.95)])


def test_only_missing_runs_and_those_to_redo_are_due(tmp_path, capsys):
    page_of(tmp_path, "solomon", "c101", lambda _: [(830, 1)])
    command = ["solomon", "--cases", "C101", "--out", str(tmp_path), "--dry-run"]
    for more, due in ([], 0), (["--redo", "ours"], 1), (["--seeds", "3"], 4):
        assert main([*command, *more]) == 0
        assert f" {due} runs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("peer", "case"),
    [
        *((peer, perishable("RC101_25")) for peer in runner.PEERS),
        ("pyvrp", Case("C101_25", "C101_25", "vrptw")),
    ],
)
def test_a_peer_gives_feasible_plans(tmp_path, peer, case):
    if not find_spec(peer):
        pytest.skip(f"{peer} is in the bench group")
    [(_, run)] = runner.run([Job(case, peer, 1, 1)], tmp_path, 1)
    best = 191.3 if case.preset == "vrptw" else best_known_front(case)[0, 0]
    assert best - 1e-6 <= run.cheapest < 1.3 * best
    assert run.rejected < run.offered / 2
