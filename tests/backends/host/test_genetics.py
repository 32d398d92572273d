from dataclasses import replace

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.backends import host
from gpu_vrp.backends.genetics import Setup
from gpu_vrp.backends.host import HostGenetics
from gpu_vrp.backends.host.mutants import GAIN, NONE, as_elite, merge
from gpu_vrp.backends.host.ranking import fittest
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.backends.population import score
from gpu_vrp.model.row_faults import fault_of
from gpu_vrp.model.rows import count_routes, decode, encode, stack, trim
from gpu_vrp.reading.generator import generate
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.weights import slopes


def genetics(problem, population=8):
    backend = NumbaBackend(problem)
    lists = find_neighbours(backend.tables)
    in_reverse = lambda job, parts: [job(part) for part in parts[::-1]][::-1]  # noqa: E731
    alarm = np.zeros(1, bool)
    return HostGenetics(
        backend, Setup(population, lists.before, lists.related, backend, alarm, in_reverse)
    )


def poor_plans(jobs, count):
    """Splits of random tours."""
    rng, orders = np.random.default_rng(0), np.arange(1, jobs.backend.orders + 1, dtype=np.int32)
    tours = rng.permuted(np.tile(orders, (count, 1)), axis=1)
    return score(jobs.backend, jobs.backend.split(tours, np.zeros(count)))


def mixed_fleet(seed):
    fleet = [
        {"name": "van", "count": 4, "capacity": 90, "max_trips": 3, "duration_cost": 0.3},
        {"name": "cold", "count": 3, "capacity": 200, "decay_factor": 0.3, "fixed_cost": 90},
    ]
    problem = generate(30, seed=seed, windows="wide", fleet=fleet)
    return replace(problem, skip_cost=np.append(np.inf, np.linspace(20, 400, 30)))


@pytest.fixture(scope="module")
def plain():
    return genetics(generate(60, vehicles=60))


def test_a_screened_batch_keeps_its_fittest_children(plain):
    parents = poor_plans(plain, 8)
    everyone = genetics(generate(60, vehicles=60), 100).offspring(parents, 100, slopes(parents), 7)
    kept = plain.offspring(parents, 100, slopes(parents), 7)
    assert (len(everyone), len(np.unique(everyone.cost)) > 50) == (100, True)
    assert np.array_equal(kept.rows, trim(everyone[fittest(*everyone.scores, 8)].rows))


def test_first_prices_spare_a_wide_batch_the_search_for_them(monkeypatch):
    jobs = genetics(gpu_vrp.load("RC101_25", vehicles=20, fixed_cost=0), 2000)
    parents, cut, cuts = poor_plans(jobs, 30), jobs.backend.cut, []
    monkeypatch.setattr(jobs.backend, "cut", lambda *job: cuts.append(len(job[0])) or cut(*job))
    plain = jobs.offspring(parents, 2000, slopes(parents), 0)
    searched = sum(cuts)
    monkeypatch.setattr(host, "PILOT_FROM", 1000)
    priced = jobs.offspring(parents, 2000, slopes(parents), 0)
    assert sum(cuts) - searched < 0.9 * searched
    assert np.array_equal(count_routes(priced.rows) <= 20, count_routes(plain.rows) <= 20)


def test_the_key_decides_the_children_and_the_parts_do_not(plain, monkeypatch):
    parents = poor_plans(plain, 8)

    def children(key):
        crossed = plain.offspring(parents, 32, slopes(parents), key)
        return stack([crossed.rows, plain.mutants(parents[:1], np.zeros(1), 5, key).rows])

    whole, other = children(1), children(2)
    monkeypatch.setattr(host, "STOPS_A_PART", 1)
    monkeypatch.setattr(host, "MUTANTS_A_PART", 2)
    assert np.array_equal(children(1), whole)
    assert not np.array_equal(other[-1], whole[-1])
    assert not np.array_equal(other[:-1], whole[:-1])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("make", [lambda seed: generate(60, seed=seed, vehicles=60), mixed_fleet])
def test_mutants_improve_each_parent_at_its_weight_within_all_limits(make, seed):
    problem = make(seed)
    jobs, weights = genetics(problem), np.array([0.0, 100.0, 1e5])
    parents = poor_plans(jobs, 30)
    parents = parents[parents.violation == 0][:3]
    mutants = jobs.mutants(parents, weights, 3, seed)
    assert [fault_of(problem, row) for row in mutants.rows] == [""] * 3
    assert mutants.violation.tolist() == [0] * 3
    assert (mutants.values(weights) < 0.98 * parents.values(weights)).all()


def test_mutants_open_no_more_vehicles_than_are_idle():
    problem = generate(200, windows="wide", vehicles=200)
    row = gpu_vrp.solve(problem, algorithm="st-nsga2", generations=0, population=2).plans[0]
    row = encode([[stop.node for stop in route.stops] for route in row.routes])[None]
    jobs = genetics(replace(problem, vehicles=int(count_routes(row)[0]) + 2))
    mutants = jobs.mutants(score(jobs.backend, row), np.array([1e6]), 20, 0)
    assert (count_routes(mutants.rows) - count_routes(row), mutants.violation) == (2, 0)


def test_the_largest_gains_on_different_routes_are_merged(plain):
    parent = as_elite(encode([[1, 2], [3, 4], [5, 6], [7, 8]]), 0.0, plain.backend.tables)
    gains = np.zeros(3, GAIN)
    gains["gain"], gains["opens"], gains["replaces"] = [2, 3, 1], NONE, NONE
    gains["replaces"][:, :2] = [[3, 6], [0, 3], [6, NONE]]  # by their first columns
    gains["row"][:, :5] = [[3, 5, 0, 4, 6], [1, 3, 0, 2, 4], [6, 5, 0, 0, 0]]
    assert decode(merge(parent, gains)) == [[7, 8], [1, 3], [2, 4], [6, 5]]


def test_a_route_too_long_for_a_mutant_stays_as_it_is():
    jobs = genetics(generate(300, preset="vrptw", windows="wide"))
    parents = score(jobs.backend, np.arange(1, 301, dtype=np.int32)[None])
    assert decode(jobs.mutants(parents, np.zeros(1), 2, 0).rows[0]) == [list(range(1, 301))]


def test_once_the_alarm_is_set_no_child_is_begun():
    jobs = genetics(generate(60, vehicles=60))
    parents = poor_plans(jobs, 2)
    jobs.setup.alarm[0] = True
    assert len(jobs.offspring(parents, 100, slopes(parents), 0)) == 0
    assert jobs.mutants(parents, np.zeros(2), 5, 0).cost == pytest.approx(parents.cost)
