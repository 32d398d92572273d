"""Populations like those that a search hands to a backend."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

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
