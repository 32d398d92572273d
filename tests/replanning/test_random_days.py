"""Seeded days on which much goes wrong, each held to the plain walk."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, NODE_FIELDS
from gpu_vrp.model.wording import clock
from gpu_vrp.result import document_of
from gpu_vrp.writing.route_sheet import route_sheet_csv
from tests.problems import random_fleet, random_problem
from tests.replanning.day_walk import by_vehicle, check_day

ORDERS = 16
QUICK = {"generations": 3, "threads": 1, "recombination": False}


def without(problem, orders):
    kept = [node for node in range(len(problem.ids)) if node not in orders]

    def roads(own):
        matrices = {key: getattr(own, key) for key in ("distance", "duration")}
        return {key: m[np.ix_(kept, kept)] for key, m in matrices.items() if m is not None}

    fields = {key: getattr(problem, key)[kept] for key in NODE_FIELDS | FLEET_NODE_FIELDS}
    return replace(
        problem,
        ids=[problem.ids[node] for node in kept],
        names=(),
        coordinates=problem.coordinates[kept],
        requires=problem.requires and [problem.requires[node] for node in kept],
        loads={name: values[kept] for name, values in problem.loads.items()},
        vehicle_types=[replace(kind, **roads(kind)) for kind in problem.vehicle_types],
        **fields | roads(problem),
    )


def bad_day(seed):
    """The problem as it is now, the morning's plan, and what has happened."""
    rng = np.random.default_rng([seed, 17])
    make = random_fleet if seed % 3 else random_problem
    roads = {"closed_roads": seed % 7 == 0, "metric": seed % 2 == 0}
    base = make(seed, ORDERS, change_cost=rng.choice([0.0, 15.0]), **roads)
    base = replace(base, ids=[f"o{id}" for id in base.ids], **_renamed(base))
    shuffled = (rng.permutation(ORDERS) + 1).tolist()
    try:
        morning = gpu_vrp.solve(without(base, shuffled[:2]), population=4, **QUICK)
    except gpu_vrp.InfeasibleError:
        return bad_day(seed + 1000)
    if not (morning.plans and morning.plans[0].routes):
        return bad_day(seed + 1000)
    plan = morning.plans[0]
    now = float(
        rng.uniform(*np.quantile([s.start for r in plan.routes for s in r.stops], [0, 0.8]))
    )
    vehicles = list(by_vehicle(plan))
    first, *others = (vehicles[place] for place in rng.permutation(len(vehicles)))
    late = {vehicle: float(rng.integers(1, 40)) for vehicle in [first, *others[1:2]]}
    # A trip whose every order is cancelled has a test of its own.
    shared = [s.id for route in plan.routes for s in route.stops[1:]]
    cancelled = [order for order in shuffled[2:4] if base.ids[order] in shared]
    if roads["closed_roads"] or not roads["metric"]:  # a sheet's times could seem impossible
        cancelled = []
    return without(base, cancelled), plan, now, late, others[: rng.integers(2)]


def _renamed(problem):
    def own(id):
        return id if id in (None, "anywhere") else f"o{id}"

    types = [replace(t, depot=own(t.depot), end=own(t.end)) for t in problem.vehicle_types]
    return {"vehicle_types": types, "end": own(problem.end)}


def replanned(problem, plan, now, late=(), lost=()):
    def name(vehicle):
        return "{} #{}".format(*vehicle) if problem.has_fleet else vehicle[1]

    delays = {name(vehicle): delay for vehicle, delay in dict(late).items()}
    return gpu_vrp.replan(problem, plan, now, late=delays, lost=map(name, lost), **QUICK)


@pytest.mark.parametrize("seed", range(45))
def test_a_bad_day(seed, tmp_path):
    problem, plan, now, late, lost = bad_day(seed)
    result = replanned(problem, plan, now, late, lost)
    for new in result.plans:
        check_day(problem, plan, new, now, late, lost)

    # From its own sheet, a little later: the past is as it was, to the sheet's two decimals.
    first, sheet, later = result.plans[0], tmp_path / "routes.csv", now + 7
    sheet.write_bytes(route_sheet_csv(document_of(result).problem, first))
    second = replanned(problem, sheet, later).plans[0]

    def past(plan):
        return {
            (route.vehicle_type, route.vehicle, route.trip, place, stop.id): stop.arrival
            for route in plan.routes
            for place, stop in enumerate(route.stops)
            if stop.start < later - 0.02
        }

    assert past(first) == pytest.approx({k: past(second).get(k) for k in past(first)}, abs=0.011)
    for vehicle in lost:
        days = [by_vehicle(own).get(vehicle, []) for own in (first, second)]
        assert [r.destination for r in days[0]] == [r.destination for r in days[1]]
        assert [len(r.stops) for r in days[0]] == [len(r.stops) for r in days[1]]


@pytest.mark.parametrize("seed", range(100, 110))
def test_a_day_without_news_gets_no_worse(seed):
    problem, plan, now, _, _ = bad_day(seed)
    planned = {stop.id for route in plan.routes for stop in route.stops}
    new = [o for o in range(1, problem.orders + 1) if problem.ids[o] not in planned]
    problem = without(problem, new)
    morning = gpu_vrp.solve(problem, population=4, start_from=[plan], **QUICK)
    plan = morning.plans[0]
    best = replanned(problem, plan, now).plans[0]
    check_day(problem, plan, best, now)
    assert best.feasible
    assert best.cost <= plan.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_sheets_rounding_to_minutes_breaks_no_promise(seed, tmp_path):
    """The slack rule and the search both bring vans to the very end of a hard window."""
    hard = {"late_tolerance": 0.0, "early_tolerance": np.inf, "shelf_life": np.inf}
    hard |= {"min_freshness": 0.0, "departure": "slack", "max_trips": 1 + seed % 2}
    problem = random_problem(seed, ORDERS, metric=True, real_units=True, **hard)
    morning = gpu_vrp.solve(problem, population=4, **QUICK)
    result, sheet = morning, tmp_path / "routes.csv"
    stops = [stop for route in morning.plans[0].routes for stop in route.stops]
    problem = without(problem, [morning.plans[0].routes[0].stops[0].node])
    for now in np.quantile([stop.start for stop in stops], [0.1, 0.4, 0.7]).round():
        sheet.write_bytes(route_sheet_csv(document_of(result).problem, result.plans[0]))
        before, result = result.plans[0], replanned(problem, sheet, 25 + now)
        assert result.plans[0].violations == ()
        shown = [
            {s.id: clock(s.arrival) for r in plan.routes for s in r.stops if s.start < now}
            for plan in (before, result.plans[0])
        ]
        assert shown[0].items() >= shown[1].items()


@pytest.mark.parametrize("seed", range(6))
def test_the_least_bad_order_of_a_late_trip_is_that_of_trying_all(seed):
    rng = np.random.default_rng(seed)
    places, due = rng.uniform(0, 30, (8, 2)), np.append(np.inf, rng.uniform(60, 110, 7))
    problem = gpu_vrp.Problem(coordinates=places, due=due, demand=rng.uniform(0, 9, 8))
    plan = gpu_vrp.replan(problem, [list("1234567")], 0.01, late={1: 50}, **QUICK).plans[0]

    def lateness(rest):
        path = [0, 1, *rest]
        arrivals = 50 + np.cumsum(problem.distance[path[:-1], path[1:]])
        return np.maximum(arrivals - due[path[1:]], 0).sum()

    least = min(map(lateness, permutations(range(2, 8))))
    assert least > 0
    assert sum(violation.amount for violation in plan.violations) == pytest.approx(least)
