"""Seeded problems of any size, in the manner of Solomon's.

The windows are drawn round the arrivals of a hidden plan, so a feasible plan always exists.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.problem import Problem
from gpu_vrp.reading.building import build_problem
from gpu_vrp.reading.config import Config, ModelSettings, Preset, validate
from gpu_vrp.reading.config.model_section import TypeSettings
from gpu_vrp.reading.config.vehicle_sections import Vehicles
from gpu_vrp.reading.instance import Instance

Layout = Literal["random", "clustered", "mixed"]
Windows = Literal["narrow", "wide", "none"]

SIDE = 100.0  # of the square, with the depot in its middle
CLUSTERED_SHARE = {"random": 0.0, "mixed": 0.5, "clustered": 1.0}
DAY = {"narrow": 240.0, "wide": 960.0, "none": 960.0}
WIDTH = {"narrow": 30.0, "wide": 240.0, "none": DAY["none"]}
LARGEST_DEMAND, CAPACITY, SERVICE = 35, 300.0, 10.0
STOPS = 8  # the most on a hidden route
SWEEPS = 4  # hidden routes overlap, or the windows would give a good plan away
SPARE_VEHICLES = 3  # the fleet, for each hidden route


class Recipe(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    orders: int = Field(ge=1, le=limits.ORDERS)
    layout: Layout = "random"
    windows: Windows = "narrow"
    seed: int = Field(1, ge=0)

    @property
    def name(self) -> str:
        return f"{self.layout}-{self.windows}-{self.orders}-s{self.seed}"


def generate(
    orders: int,
    *,
    layout: Layout = "random",
    windows: Windows = "narrow",
    seed: int = 1,
    preset: Preset = "perishable",
    fleet: Sequence[dict[str, Any]] | None = None,
    **model_keys: Any,
) -> Problem:
    """A feasible problem. The other keywords are the `model:` keys of a config.

    Keys that make a lone order undeliverable, too few `vehicles`, or a `fleet` forfeit
    the guarantee.
    """
    keys = {"orders": orders, "layout": layout, "windows": windows, "seed": seed}
    recipe = validate(Recipe, keys, "generate")
    config = validate(
        Config, {"instance": recipe.name, "model": model_keys, "fleet": fleet}, "generate"
    )
    return plant(recipe, preset, config.model, config.fleet or ())[0]


def plant(
    recipe: Recipe, preset: Preset, model: ModelSettings, fleet: Sequence[TypeSettings] = ()
) -> tuple[Problem, list[list[int]]]:
    """The recipe's problem, and the hidden plan that proves it feasible.

    The orders do not depend on the `fleet`, so that fleets can be compared on them.
    """
    rng = np.random.default_rng(recipe.seed)
    nodes, day, width = recipe.orders + 1, DAY[recipe.windows], WIDTH[recipe.windows]
    places = _places(recipe, rng)
    instance = Instance(
        name=recipe.name,
        coordinates=places,
        demand=np.append(0.0, rng.integers(1, LARGEST_DEMAND + 1, recipe.orders)),
        service=np.append(0.0, np.full(recipe.orders, SERVICE)),
        ready=np.zeros(nodes),
        due=np.full(nodes, day),
        vehicle_keys={"capacity": CAPACITY},
    )
    problem = build_problem(instance, preset, Vehicles(model))
    routes, arrival = _hidden_plan(problem, _sweep(places, rng), rng)
    ready = np.floor(np.clip(arrival - rng.uniform(0, width - 1, nodes), 0, day - width))
    due = np.append(day, ready[1:] + width)
    if fleet:
        instance = replace(instance, ready=ready, due=due)
        return build_problem(instance, preset, Vehicles(model, fleet)), routes
    vehicles = problem.vehicles if model.vehicles else SPARE_VEHICLES * len(routes)
    return replace(problem, ready=ready, due=due, vehicles=vehicles), routes


def _places(recipe: Recipe, rng: np.random.Generator) -> Floats:
    """(nodes, 2), the depot first."""
    places = rng.uniform(0, SIDE, (recipe.orders, 2))
    clustered = rng.random(recipe.orders) < CLUSTERED_SHARE[recipe.layout]
    towns = rng.uniform(0.1 * SIDE, 0.9 * SIDE, (round(recipe.orders**0.5), 2))
    spread = 0.1 * SIDE / len(towns) ** 0.5  # the towns cover the same area at any size
    near_towns = rng.normal(rng.choice(towns, recipe.orders), spread)
    places[clustered] = np.clip(near_towns, 0, SIDE)[clustered]
    return np.vstack([[SIDE / 2, SIDE / 2], places.round(2)])


def _sweep(places: Floats, rng: np.random.Generator) -> list[Ints]:
    """Groups of orders that lie in one direction from the depot, each from near to far."""
    east, north = (places[1:] - places[0]).T
    tour = np.lexsort((np.arctan2(north, east), rng.integers(SWEEPS, size=len(east))))
    groups = np.split(tour, range(STOPS, len(tour), STOPS))
    return [1 + group[np.argsort((east**2 + north**2)[group], kind="stable")] for group in groups]


def _hidden_plan(
    problem: Problem, groups: list[Ints], rng: np.random.Generator
) -> tuple[list[list[int]], Floats]:
    """Routes that never wait and keep every limit, and their arrival at each node."""
    routes, arrival, max_age = [], np.zeros(problem.orders + 1), problem.max_age
    while groups:
        stops = groups.pop()
        before = np.append(0, stops[:-1])
        age = np.cumsum(problem.service[before] + problem.distance[before, stops] / problem.speed)
        home = age + problem.service[stops] + problem.distance[stops, 0] / problem.speed
        load = np.cumsum(problem.demand[stops])
        fits = (age <= max_age[stops]) & (home <= problem.due[0]) & (load <= problem.capacity)
        length = max(int(np.cumprod(fits).sum()), 1)
        latest = max(problem.due[0] - home[length - 1], 0) if problem.departure == "slack" else 0
        arrival[stops[:length]] = rng.uniform(0, latest) + age[:length]
        routes.append(stops[:length].tolist())
        if length < len(stops):
            groups.append(stops[length:])
    return routes, arrival
