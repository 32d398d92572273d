"""Measures the CPU evaluator against its targets, and prints a Markdown table.

    python benchmarks/evaluator.py

Run it on a quiet machine. Rivals take turns, and each figure is a median of wall-clock times.
"""

import json
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np
from evaluator_baselines import plain_python, scalar_evaluate, scalar_split
from numpy.testing import assert_allclose

import gpu_vrp
from gpu_vrp.backends.numba.backend import NumbaBackend
from gpu_vrp.backends.numba.threads import usable_cores
from gpu_vrp.checkup.health import describe_machine
from gpu_vrp.checkup.workload import generated, offspring
from gpu_vrp.tables import tables_of

PLANS, PYTHON_PLANS, ROUNDS = 16_384, 256, 21
SCORED_PLANS = Path(__file__).parents[1] / "tests" / "data" / "scored_plans.json"

evaluate = partial(gpu_vrp.evaluate, backend="numba", threads=1)


def race(**jobs):
    """Each job's median seconds, after one round that compiles and warms up."""
    times = {name: [] for name in jobs}
    for _ in range(1 + ROUNDS):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def rc101():
    """Offspring of a good plan."""
    good = json.loads(SCORED_PLANS.read_text())["plans"][0]
    return offspring(gpu_vrp.load(good["instance"], **good["model"]), good["routes"], PLANS)


def rows_of(work):
    """The tours' best cuts, each with a closing 0 for the baselines."""
    rows = NumbaBackend(work.problem, threads=usable_cores()).split(work.tours, work.weights)
    return np.pad(rows, ((0, 0), (0, 1)))


def evaluate_lines(work):
    problem, tables, rows = work.problem, tables_of(work.problem), rows_of(work)
    scalar = partial(scalar_evaluate, tables.nodes, tables.distance, tables.rules, rows)
    python = plain_python(tables, rows[:PYTHON_PLANS])
    assert_allclose(scalar().T, evaluate(problem, rows)[:3], rtol=1e-9)
    assert_allclose(python(), scalar()[:PYTHON_PLANS], rtol=1e-9)
    seconds = race(
        scalar=scalar,
        python=python,
        one=partial(evaluate, problem, rows),
        two=partial(evaluate, problem, rows, threads=2),
        float32=partial(evaluate, problem, rows, precision="float32"),
    )
    seconds["python"] *= PLANS / PYTHON_PLANS
    yield "`evaluate`, RC101, one core, checks included", rate(seconds["one"]), ""
    yield against("a scalar numba loop", seconds["scalar"], seconds["one"], 2)
    yield against("a plain Python loop", seconds["python"], seconds["one"], 100)
    for what, job, target in (("on two cores", "two", "1.8 times"), ("in float32", "float32", "")):
        gain = seconds["one"] / seconds[job]
        yield f"... {what}", f"{gain:.2f} times as fast: {rate(seconds[job])}", target


def split_lines(work):
    tables, backend = tables_of(work.problem), NumbaBackend(work.problem)
    batch = (work.tours, work.weights)
    scalar = partial(scalar_split, tables.nodes, tables.distance, tables.rules, *batch)
    batched = partial(backend.split, *batch)
    assert_allclose(*(backend.evaluate(split()).cost for split in (scalar, batched)), rtol=1e-9)
    seconds = race(scalar=scalar, batched=batched)
    yield "`split`, RC101, one core", rate(seconds["batched"]), ""
    yield against("a scalar numba split", seconds["scalar"], seconds["batched"], 2)


def scaling_lines():
    sizes = {"few": (100, 1000), "many": (100, 100_000), "long": (1000, 1000)}
    works = {name: generated(*size) for name, size in sizes.items()}
    jobs = {"evaluate": {}, "split": {}}
    for name, work in works.items():
        jobs["evaluate"][name] = partial(evaluate, work.problem, rows_of(work))
        jobs["split"][name] = partial(NumbaBackend(work.problem).split, work.tours, work.weights)
    for job, rivals in jobs.items():
        ns = {name: 1e9 * time / works[name].tours.size for name, time in race(**rivals).items()}
        for size, step in (("long", "100 to 1,000 orders"), ("many", "1,000 to 100,000 plans")):
            change = f"{ns[size] / ns['few']:.2f} times: {ns['few']:.1f} to {ns[size]:.1f} ns"
            yield f"`{job}`, time a stop from {step}", change, "within 2 times"


def precision_lines(work):
    works = [work, generated(1000, 2000), generated(200, 5000, "wide", "vrptw")]
    error, false_passes, plans = 0.0, 0, 0
    for each in works:
        rows = rows_of(each)
        joined = rows.copy()  # with the first two routes as one, many plans just miss a limit
        for row, first_end in zip(joined, (rows == 0).argmax(axis=1), strict=True):
            row[first_end:-1] = row[first_end + 1 :]
        rows = np.vstack([rows, joined])
        quick, exact = (evaluate(each.problem, rows, precision=p) for p in ("float32", "float64"))
        error = max(error, np.abs(quick.cost / exact.cost - 1).max())
        false_passes += ((quick.violation == 0) & (exact.violation > 0)).sum()
        plans += len(rows)
    yield "float32, largest relative error of a cost", f"{error:.1e}", "1e-4"
    yield "float32, infeasible plans called feasible", f"{false_passes} of {plans:,} plans", "none"


def rate(seconds):
    return f"{float(f'{PLANS / seconds:.3g}'):,.0f} plans/s"


def against(rival, its_seconds, seconds, target):
    gain = f"{its_seconds / seconds:.1f} times its {rate(its_seconds)}"
    return f"... against {rival}", gain, f"{target} times"


def main():
    print(f"{describe_machine()['CPU']}\n\n| what | measured | target |\n|---|---|---|")
    work = rc101()
    for lines in (evaluate_lines(work), split_lines(work), scaling_lines(), precision_lines(work)):
        for line in lines:
            print("| " + " | ".join(line) + " |", flush=True)


if __name__ == "__main__":
    main()
