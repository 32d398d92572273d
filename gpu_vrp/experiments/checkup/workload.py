"""Populations like those that a search hands to a backend."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.fleet import ANYWHERE, VehicleType
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config import ModelSettings, Preset, validate
from gpu_vrp.reading.generator import Recipe, Windows, plant

MUTATION = 0.05  # the chance that an order leaves its route for a random place
HEAVIEST = 100.0  # weight on freshness
_CELLS_AT_ONCE = 1 << 20


class Workload(NamedTuple):
    problem: Problem
    tours: Ints  # (individuals, orders)
    weights: Floats  # (individuals,)


def generated(
    orders: int,
    individuals: int,
    windows: Windows = "narrow",
    preset: Preset = "perishable",
    **model_keys: Any,
) -> Workload:
    """A generated problem, and offspring of its hidden plan."""
    recipe = validate(Recipe, {"orders": orders, "layout": "mixed", "windows": windows}, "bench")
    problem, routes = plant(recipe, preset, ModelSettings(**model_keys))
    return offspring(problem, routes, individuals)


def generated_fleet(orders: int, individuals: int) -> Workload:
    """A generated problem with every rule of fleets. Its last place becomes a second depot."""
    problem, tours, weights = generated(orders + 1, individuals, "wide", early_tolerance=900)
    nodes, depot = np.arange(orders + 2), problem.ids[-1]
    van = VehicleType(
        "van",
        orders,
        capacity={"demand": 60, "pallets": 4},
        duration_cost=0.2,
        decay_factor=0.3,
        max_trips=3,
        reload_time=5,
        max_duration=600,
        skills=["cold"],
    )
    bike = VehicleType(
        "bike", 2, speed=2, depot=depot, end=ANYWHERE, max_stops=3, max_distance=90, due=700
    )
    is_depot = nodes == orders + 1
    problem = replace(
        problem,
        vehicles=None,
        vehicle_types=(van, bike),
        extra_depots=1,
        ready=np.where(is_depot, problem.ready[0], problem.ready),
        due=np.where(is_depot, problem.due[0], problem.due),
        release=np.where(nodes % 3 == 0, problem.ready, -np.inf),
        pickup=nodes % 4 * 10.0,
        skip_cost=np.where(nodes % 5 == 0, 12.0 * nodes, np.inf),
        requires=[["cold"] if node % 7 == 1 else [] for node in nodes],
        loads={"pallets": (nodes % 3).astype(float)},
    )
    tours = tours[tours <= orders].reshape(individuals, orders)
    return Workload(problem, np.where(tours % 4 == 0, -tours, tours), weights)


def offspring(problem: Problem, routes: Sequence[Sequence[int]], individuals: int) -> Workload:
    """Giant tours that hold a plan's routes in random order, with some orders moved."""
    rng, orders = np.random.default_rng(1), np.concatenate(routes).astype(np.int32)
    route_of = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    tours = np.empty((individuals, len(orders)), np.int32)
    for some in np.array_split(tours, 1 + tours.size // _CELLS_AT_ONCE):
        places = rng.permuted(np.tile(np.arange(len(routes)), (len(some), 1)), axis=1)
        places = places[:, route_of] * len(orders) + np.arange(len(orders))
        moved = rng.random(some.shape) < MUTATION
        beside = rng.integers(len(orders), size=moved.sum())
        places[moved] = places[np.nonzero(moved)[0], beside]
        some[:] = orders[places.argsort(axis=1, kind="stable")]
    return Workload(problem, tours, rng.uniform(0, HEAVIEST, individuals))
