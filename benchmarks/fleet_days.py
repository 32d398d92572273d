"""Seeded days with freshness and every rule of docs/fleets.md, in kilometres and minutes.

The limits are drawn round a hidden plan that takes every vehicle, so each day has a feasible plan
and no vehicles to spare.
"""

from dataclasses import replace

import numpy as np

from gpu_vrp.fleet import ANYWHERE, VehicleType
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.rows import day_of
from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem

ORDERS = 60
NODES = ORDERS + 2  # a depot stands first, and one last
HOUR = 60.0
OPENING, CLOSING = 5 * HOUR, 18 * HOUR
SIDE = 30.0  # of the square
HIDDEN_TRIPS = 2  # of each vehicle


def day(seed: int) -> Problem:
    return plant(seed)[0]


def plant(seed: int) -> tuple[Problem, list[list[int]]]:
    """The day, and the hidden plan that proves it feasible."""
    rng = np.random.default_rng(seed)
    unlimited = _unlimited(f"day-{seed}", rng)
    days = _hidden_days(unlimited, rng)
    [plan] = schedule(unlimited, [days])
    types = tuple(_limited(kind, unlimited, plan, rng) for kind in unlimited.vehicle_types)
    return replace(unlimited, vehicle_types=types, **_wishes(unlimited, plan, rng)), days


def _unlimited(name: str, rng: np.random.Generator) -> Problem:
    """Places, goods and prices, with no window and no capacity yet."""
    towns = rng.uniform(0.1 * SIDE, 0.9 * SIDE, (rng.integers(4, 10), 2))
    places = rng.normal(rng.choice(towns, NODES), rng.uniform(1, 4))
    places[[0, -1]] = rng.uniform(0.25 * SIDE, 0.75 * SIDE, (2, 2))
    demand = _of_orders(rng.integers(20, 200, ORDERS))
    delicate = rng.random(NODES) < rng.uniform(0.25, 0.6)
    return Problem(
        name=name,
        real_units=True,
        ids=("north", *map(str, range(1, ORDERS + 1)), "south"),
        extra_depots=1,
        coordinates=places,
        distance=np.linalg.norm(places[:, np.newaxis] - places, axis=2),
        demand=demand,
        loads={"pallets": np.ceil(demand / 120)},
        pickup=_of_orders(rng.integers(10, 120, ORDERS) * (rng.random(ORDERS) < 0.25)),
        ready=np.full(NODES, OPENING),
        due=np.full(NODES, CLOSING),
        service=_of_orders(rng.integers(4, 12, ORDERS)),
        unit_value=np.where(delicate, 4.0, 1.2),
        decay_rate=np.log(2) / np.where(delicate, 16 * HOUR, 40 * HOUR),
        early_penalty=0.0,
        late_penalty=0.004,
        late_exponent=1.0,
        early_tolerance=np.full(NODES, np.inf),
        late_tolerance=np.full(NODES, rng.choice([0.0, 15.0])),
        shelf_life=np.full(NODES, np.inf),
        min_freshness=np.full(NODES, 0.8),
        vehicles=None,
        capacity=np.inf,
        fixed_cost=45.0,
        distance_cost=0.5,
        speed=30 / HOUR,
        duration_cost=rng.integers(16, 28) / HOUR,
        max_trips=3,
        reload_time=float(rng.integers(10, 25)),
        vehicle_types=_types(rng),
    )


def _types(rng: np.random.Generator) -> tuple[VehicleType, ...]:
    home, other = rng.permutation(["north", "south"]).tolist()
    chilled = VehicleType(
        "chilled",
        int(rng.integers(2, 4)),
        depot=home,
        fixed_cost=rng.uniform(65, 100),
        distance_cost=0.65,
        decay_factor=rng.uniform(0.15, 0.4),
        skills=["cold"],
    )
    van = VehicleType("van", int(rng.integers(2, 4)), depot=other, ready=6 * HOUR, max_trips=2)
    truck = VehicleType(
        "truck",
        int(rng.integers(1, 3)),
        depot=str(rng.choice([home, other])),
        end=str(rng.choice([home, other])),
        fixed_cost=rng.uniform(55, 80),
        distance_cost=0.8,
        speed=25 / HOUR,
        skills=["lift"],
    )
    courier = VehicleType(
        "courier", 1, depot=home, end=ANYWHERE, ready=7 * HOUR, fixed_cost=20.0, speed=36 / HOUR
    )
    return (chilled, van, truck, courier)[: rng.integers(3, 5)]


def _hidden_days(problem: Problem, rng: np.random.Generator) -> list[list[int]]:
    """Each trip serves one direction from the middle, in any order."""
    assert problem.coordinates is not None
    east, north = (problem.coordinates[1:-1] - SIDE / 2).T
    kinds = [number for number, kind in enumerate(problem.types) for _ in range(int(kind.count))]
    sectors = np.array_split(1 + np.argsort(np.arctan2(north, east)), HIDDEN_TRIPS * len(kinds))
    shares = rng.permutation(len(sectors)).reshape(len(kinds), HIDDEN_TRIPS)
    return [
        day_of(kind, [rng.permutation(sectors[sector]).tolist() for sector in share])
        for kind, share in zip(kinds, shares, strict=True)
    ]


def _limited(
    kind: VehicleType, problem: Problem, plan: Plan, rng: np.random.Generator
) -> VehicleType:
    """With room and a shift that just suffice for its hidden trips."""
    routes = [route for route in plan.routes if route.vehicle_type == kind.name]
    trips = [[stop.node for stop in route.stops] for route in routes]
    heaviest = max(_heaviest(problem, trip) for trip in trips)
    pallets = max(problem.loads["pallets"][trip].sum() for trip in trips)
    due = np.ceil(max(route.home for route in routes) + rng.uniform(0.5, 2) * HOUR)
    return replace(
        kind,
        capacity={"demand": heaviest, "pallets": pallets},
        due=due,
        max_duration=due - routes[0].departure - HOUR / 2,
    )


def _heaviest(problem: Problem, trip: list[int]) -> float:
    gained = np.cumsum((problem.pickup - problem.demand)[trip])
    return problem.demand[trip].sum() + gained.max(initial=0)


def _wishes(problem: Problem, plan: Plan, rng: np.random.Generator) -> dict:
    """Windows, releases, skills and prices for leaving out, all of which the plan meets."""
    arrival, departure = np.zeros(NODES), np.zeros(NODES)
    requires: list[tuple[str, ...]] = [()] * NODES
    skills = {kind.name: tuple(kind.skills or ()) for kind in problem.types}
    for route in plan.routes:
        for stop in route.stops:
            arrival[stop.node], departure[stop.node] = stop.arrival, route.departure
            requires[stop.node] = skills[route.vehicle_type] if rng.random() < 0.25 else ()
    width = rng.choice([1, 2, 4], NODES, p=rng.dirichlet([3, 3, 3])) * HOUR
    ready = np.floor(arrival - rng.uniform(0, width - 1))[1:-1]
    released, optional = rng.random((2, ORDERS)) < rng.uniform(0.1, 0.3, (2, 1))
    release = np.floor(departure[1:-1] - rng.uniform(0, HOUR, ORDERS))
    return {
        "ready": _of_orders(ready, OPENING),
        "due": _of_orders(ready + width[1:-1], CLOSING),
        "release": _of_orders(np.where(released, release, -np.inf), -np.inf),
        "skip_cost": _of_orders(np.where(optional, rng.integers(8, 45, ORDERS), np.inf), np.inf),
        "requires": requires,
    }


def _of_orders(values: np.ndarray, at_depots: float = 0.0) -> Floats:
    return np.pad(values.astype(float), 1, constant_values=at_depots)
