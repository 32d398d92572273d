"""Seeded days on which much goes wrong, each held to the plain walk."""

from dataclasses import replace

import numpy as np
import pytest

import gpu_vrp
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, NODE_FIELDS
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
    base = make(seed, ORDERS, closed_roads=seed % 7 == 0, change_cost=rng.choice([0.0, 15.0]))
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
