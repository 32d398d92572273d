from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gpu_vrp import VehicleType
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.model.rows import count_types, day_of, decode, encode, stack
from gpu_vrp.plan import days_of, schedule
from tests import fleet_twin
from tests.backends.conformance import check_fleet_evaluate, check_fleet_split, mixed_fleet_rows
from tests.problems import random_fleet, random_fleet_tours, street
from tests.scored_fleets import DAYS, days_in, problem_of


def exactly(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("day", DAYS)
def test_the_reference_plans(day):
    problem = problem_of(day)
    days = [days_in(problem, plan) for plan in day["plans"]]
    scores = NumpyBackend(problem).evaluate(stack([encode(plan) for plan in days]))
    for plan, row, stated in zip(
        schedule(problem, days), np.transpose(scores), day["plans"], strict=True
    ):
        expected = [stated["cost"], stated["freshness"], *stated["breakdown"].values()]
        assert [plan.cost, plan.freshness, *plan.breakdown] == pytest.approx(expected, abs=1e-9)
        assert [*row[:2], *row[3:]] == pytest.approx(expected, abs=1e-9)
        assert {violation.limit for violation in plan.violations} == set(stated["broken"])
        assert (row[2] > 0) == bool(stated["broken"])
        assert [r.departure for r in plan.routes] == exactly(np.hstack(stated["departures"]))


@pytest.mark.parametrize("seed", range(60))
def test_scores_and_plans_equal_the_two_walk_definition(seed):
    problem = random_fleet(seed, 9, closed_roads=seed % 4 == 0)
    rows = mixed_fleet_rows(problem, 20, seed)
    scores = NumpyBackend(problem).evaluate(rows)
    for index, plan in enumerate(schedule(problem, [decode(row) for row in rows])):
        expected = fleet_twin.score(problem, decode(rows[index]))
        assert plan.feasible == expected.feasible == (scores.violation[index] == 0)
        limits = {violation.limit for violation in plan.violations}
        if np.isinf(expected.violation):
            assert "closed road" in limits
            continue
        found = [term[index] for term in scores]
        assert found == exactly([getattr(expected, term) for term in Scores._fields])
        assert [plan.cost, plan.freshness, *plan.breakdown] == exactly(found[:2] + found[3:])
        assert limits == expected.broken
        assert sum(v.amount for v in plan.violations) == pytest.approx(found[2], abs=1e-4)
        assert plan.skipped == tuple(problem.ids[order] for order in expected.skipped)
        times = [x for day in expected.days for x in zip(day.departures, day.homes, strict=True)]
        assert np.ravel([(r.departure, r.home) for r in plan.routes]) == exactly(np.ravel(times))
        stops = [(stop.node, *stop[2:]) for route in plan.routes for stop in route.stops]
        assert np.ravel(stops) == exactly(np.ravel([s for day in expected.days for s in day.stops]))
        assert schedule(problem, [days_of(problem, plan)])[0].cost == exactly(plan.cost)


def test_a_violation_names_its_vehicle_and_trip():
    van = VehicleType("van", 1, capacity={"pallets": 1}, end="anywhere", due=45, max_trips=2)
    problem = street(VehicleType("bike", 1), van, loads={"pallets": [0, 0, 0, 3, 0]})
    (plan,) = schedule(problem, [[[-3, 1], [-3, 2, -1, 3]]])
    where = [(r.vehicle_type, r.vehicle, r.trip, r.destination) for r in plan.routes]
    assert where == [("van", 1, 1, None), ("van", 2, 1, 0), ("van", 2, 2, None)]
    assert [route.distance for route in plan.routes] == [10, 40, 30]
    assert plan.violations == (
        ("shift", exactly(25), 3, None, "van", 2, None, None),
        ("capacity", exactly(2), 3, None, "van", 2, 2, "pallets"),
        ("fleet", 1, None, None, "van", None, None, None),
    )


def test_the_first_trip_waits_for_the_second_but_is_back_before_its_depot_closes():
    problem = street(VehicleType("van", 1, end="4", max_trips=2), ready=[0, 0, 500, 500, 0])
    for closing, departure in ((900, 460), (100, 80)):
        day = replace(problem, due=[closing, 900, 900, 900, 900])
        (plan,) = schedule(day, [[[1, -1, 2, 3]]])
        assert plan.feasible
        assert (plan.routes[0].departure, plan.routes[0].home) == exactly(
            (departure, departure + 20)
        )


def test_goods_that_do_not_decay_on_board_keep_any_floor():
    problem = street(VehicleType("freezer", 1, decay_factor=0), min_freshness=1, decay_rate=0.1)
    assert schedule(problem, [[[1, 2, 3]]])[0].feasible


def test_every_order_may_be_left_out():
    problem = street(VehicleType("van", 1, fixed_cost=99), skip_cost=2)
    backend = NumpyBackend(problem)
    rows = backend.split(np.array([[1, 2, 3]]), np.zeros(1))
    (plan,) = schedule(problem, [decode(rows[0])])
    assert (plan.cost, plan.freshness, plan.skipped, plan.routes) == (6, 0, ("1", "2", "3"), ())
    assert np.ravel(backend.evaluate(rows)).tolist() == [6, 0, 0, 0, 0, 0, 6]


def day_for(problem, number, entries):
    """The day that `cut` makes of some entries of a tour."""
    kind, trips = problem.types[number], [[abs(entries[0])]]
    for entry in entries[1:]:
        overloads = max(fleet_twin.overloads(problem, kind, [*trips[-1], abs(entry)])) > 1e-6
        if len(trips) < kind.max_trips and (entry < 0 or overloads):
            trips.append([])
        trips[-1].append(abs(entry))
    return day_of(number, trips)


def best_cut(problem, tour, weight, prices):
    """The least violation and value, by trying every first day or order left out."""

    def arcs(first):
        order = abs(tour[first])
        if problem.skip_cost[order] < np.inf:
            yield first + 1, 0, problem.skip_cost[order] + weight * fleet_twin.share(problem, order)
        for number in (number for number, kind in enumerate(problem.types) if kind.count):
            for end in range(first + 1, len(tour) + 1):
                day = fleet_twin.score_day(problem, day_for(problem, number, tour[first:end]))
                limits = {limit for limit, _ in day.excesses}
                broken = limits - {"shift", "depot closing", "duration", "distance"}
                if not broken or end == first + 1:
                    yield end, day.violation, day.cost + weight * day.loss + prices[number]
                if broken:
                    break

    @cache
    def best(first):
        if first == len(tour):
            return 0, 0
        paths = [(v + best(end)[0], value + best(end)[1]) for end, v, value in arcs(first)]
        return min(paths, key=lambda path: (round(path[0], 9), path[1]))

    return best(0)


@pytest.mark.parametrize("seed", range(60))
def test_cut_against_brute_force(seed):
    problem = random_fleet(seed, 7, **({"due": np.inf, "early_penalty": 0} if seed % 2 else {}))
    tours, weights = random_fleet_tours(seed, 4, 7), np.array([0, 10, 100, 1e4])
    prices = np.random.default_rng(seed).choice([0.0, 60.0, 900.0], (4, len(problem.types)))
    rows = NumpyBackend(problem).cut(tours, weights, prices)
    hire = (count_types(rows, len(problem.types)) * prices).sum(axis=1)
    for tour, weight, price, row, paid in zip(tours, weights, prices, rows, hire, strict=True):
        plan = fleet_twin.score(problem, decode(row))
        found = sum(day.violation for day in plan.days), plan.cost + weight * plan.loss + paid
        assert found == exactly(best_cut(problem, tour.tolist(), weight, price))


def test_split_keeps_to_the_counts_where_a_dearer_type_can_help():
    types = VehicleType("own", 1, fixed_cost=0), VehicleType("hired", 9, fixed_cost=30)
    problem = street(*types, capacity=10, distance_cost=1, unit_value=0)
    rows = NumpyBackend(problem).split(np.array([[1, 2, 3]]), np.zeros(1))
    assert fleet_twin.score(problem, decode(rows[0])).feasible


@pytest.mark.parametrize("seed", range(6))
def test_the_reference_passes_the_checks_for_backends(seed):
    problem = random_fleet(seed, 12, closed_roads=seed % 3 == 0)
    check_fleet_evaluate(NumpyBackend(problem), problem, mixed_fleet_rows(problem, 8, seed))
    check_fleet_split(NumpyBackend(problem), problem, random_fleet_tours(seed, 8, 12))


def test_an_empty_population():
    backend, nobody = NumpyBackend(random_fleet(0, 5)), np.zeros((0, 5), np.int32)
    assert np.shape(backend.evaluate(nobody)) == (7, 0)
    assert len(backend.split(nobody, np.zeros(0))) == 0
