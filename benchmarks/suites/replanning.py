"""A day of 200 orders that goes wrong at its height, and is re-planned in 2 s."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import gpu_vrp
from benchmarks.suites.base import Timing
from benchmarks.targets import at_most, figure
from gpu_vrp.experiments import markdown
from gpu_vrp.plan import Plan
from gpu_vrp.result import Result

ORDERS, NEW_ORDERS, LIMIT, LONG = 200, 10, 2.0, 10.0
DAYS = {"one trip each": {}, "three trips, change_cost": {"max_trips": 3, "change_cost": 20}}


class Outcome(NamedTuple):
    seconds: float
    whole_call: float
    gap: float
    excess: float
    long_excess: float


class Replanning(Timing):
    def measure(self, seeds: int) -> str:
        rows = []
        for name, keys in DAYS.items():
            runs = [_bad_day(seed, keys) for seed in range(1, seeds + 1)]
            seconds, calls, gaps, excess, long_excess = zip(*runs, strict=True)
            rows += [
                [name, "search, s", *at_most(seconds, LIMIT + 0.3, ".2f")],
                [name, "whole call, s", figure(calls, ".2f"), None],
                [name, f"cheapest, above that of {LONG:g} s", figure(gaps, "+.2%"), None],
                [name, "summed excess", figure(excess, ".1f"), None],
                [name, f"summed excess after {LONG:g} s", figure(long_excess, ".1f"), None],
            ]
        return markdown.table(["day", "figure", "measured", "target"], rows)


def _bad_day(seed: int, keys: dict[str, int]) -> Outcome:
    """A third of the stops are made. One van is lost, one is late, and new orders have come."""
    problem = gpu_vrp.generate(ORDERS, seed=seed)
    problem = replace(problem, **keys)  # type: ignore[arg-type]
    plan = gpu_vrp.solve(problem, time_limit=LIMIT, threads=2, seed=seed).recommended
    now = float(np.quantile([stop.start for route in plan.routes for stop in route.stops], 1 / 3))
    ahead = [stop.id for route in plan.routes for stop in route.stops if stop.start > now]
    plan = _without(plan, set(np.random.default_rng(seed).choice(ahead, NEW_ORDERS, replace=False)))
    out = sorted((r for r in plan.routes if r.departure < now), key=lambda route: -route.home)
    lost, late = list(dict.fromkeys(route.vehicle for route in out))[:2]
    delay = (problem.due[0] - problem.ready[0]) / 24

    def replan(limit: float) -> Result:
        return gpu_vrp.replan(
            problem, plan, now, late={late: delay}, lost=[lost], time_limit=limit, threads=2
        )

    long, began = replan(LONG), time.perf_counter()  # it also compiles
    short = replan(LIMIT)
    excess = (sum(v.amount for v in result.plans[0].violations) for result in (short, long))
    gap = short.plans[0].cost / long.plans[0].cost - 1
    return Outcome(short.run.seconds, time.perf_counter() - began, gap, *excess)


def _without(plan: Plan, new: set[str]) -> Plan:
    routes = (replace(r, stops=tuple(s for s in r.stops if s.id not in new)) for r in plan.routes)
    return replace(plan, routes=tuple(route for route in routes if route.stops))
