"""Measures the gpu-vrp of whichever Python starts it, so it may use only the public names.

It takes a function's name and its arguments as JSON, and prints the answer as JSON.
"""

import json
import statistics
import sys
import time

import numpy as np

import gpu_vrp

CALLS = 31


def solve(cases: list[tuple[str, dict]], seconds: float, seed: int) -> list[list]:
    """The routes of each case's plans. The time limit does not count compiling."""
    fronts = []
    for source, keys in cases:
        problem = gpu_vrp.load(source, **keys)
        result = gpu_vrp.solve(problem, backend="numba", time_limit=seconds, threads=2, seed=seed)
        fronts.append(
            [[[stop.node for stop in r.stops] for r in plan.routes] for plan in result.plans]
        )
    return fronts


def evaluate(source: str, keys: dict, file: str) -> dict[str, float]:
    """The median time of a call, after one that compiles."""
    problem, rows, seconds = gpu_vrp.load(source, **keys), np.load(file), []
    for _ in range(1 + CALLS):
        began = time.perf_counter()
        scores = gpu_vrp.evaluate(problem, rows, backend="numba", threads=1)
        seconds.append(time.perf_counter() - began)
    return {"seconds": statistics.median(seconds[1:]), "cost": float(scores.cost.sum())}


if __name__ == "__main__":
    function = {"solve": solve, "evaluate": evaluate}[sys.argv[1]]
    print(json.dumps(function(**json.loads(sys.argv[2]))))
