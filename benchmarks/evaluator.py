"""Measures the CPU evaluator against its targets, and prints a Markdown table.

    python benchmarks/evaluator.py [--avx2] [--cpu-time] [PART ...]

Run it on a quiet machine. Rivals take turns, and each figure is a median over the rounds.
The exit code is 1 if a target is missed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from evaluator_assembly import AVX2_ONLY
from evaluator_baselines import plain_python, scalar_evaluate, scalar_split
from numpy.testing import assert_allclose

import gpu_vrp
from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.experiments.checkup.health import describe_machine
from gpu_vrp.experiments.checkup.workload import generated, offspring
from gpu_vrp.model.tables import tables_of

PLANS, PYTHON_PLANS = 16_384, 64
SCORED_PLANS = Path(__file__).parents[1] / "tests" / "data" / "scored_plans.json"

evaluate = partial(gpu_vrp.evaluate, backend="numba", threads=1)


class Line(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self):
        verdict = "" if self.met is None else "yes" if self.met else "**no**"
        return f"| {self.what} | {self.measured} | {self.target} | {verdict} |"


def race(clock, rounds, **jobs):
    """Each job's median seconds, after one round that compiles and warms up."""
    times = {name: [] for name in jobs}
    for _ in range(1 + rounds):
        for name, job in jobs.items():
            start = clock()
            job()
            times[name].append(clock() - start)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def twice_at_once(job):
    """Shows how much a second core of this machine can give."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(job)
        job()


def rc101():
    """Offspring of a good plan."""
    good = json.loads(SCORED_PLANS.read_text())["plans"][0]
    return offspring(gpu_vrp.load(good["instance"], **good["model"]), good["routes"], PLANS)


def rows_of(work):
    """The tours' best cuts, each with a closing 0 for the baselines."""
    rows = NumbaBackend(work.problem, threads=usable_cores()).split(work.tours, work.weights)
    return np.pad(rows, ((0, 0), (0, 1)))


def evaluate_lines(clock):
    work = rc101()
    problem, tables, rows = work.problem, tables_of(work.problem), rows_of(work)
    scalar = partial(scalar_evaluate, tables.nodes, tables.distance, tables.rules, rows)
    python = plain_python(tables, rows[:PYTHON_PLANS])
    assert_allclose(scalar().T, evaluate(problem, rows)[:3], rtol=1e-9)
    assert_allclose(python(), scalar()[:PYTHON_PLANS], rtol=1e-9)
    seconds = race(
        clock,
        rounds=31,
        python=python,
        scalar=scalar,
        one=partial(evaluate, problem, rows),
        float32=partial(evaluate, problem, rows, precision="float32"),
        two=partial(evaluate, problem, rows, threads=2),
        twice=partial(twice_at_once, partial(evaluate, problem, rows)),
    )
    one, python_seconds = seconds["one"], seconds["python"] * PLANS / PYTHON_PLANS
    yield Line(f"`evaluate`, {PLANS:,} RC101 plans, float64, one core, checks included", rate(one))
    yield against("a scalar numba loop", seconds["scalar"], one, 2)
    yield against("a plain Python loop", python_seconds, one, 100)
    yield Line("... in float32", gain(seconds["float32"], one))
    cores, two = ("... on two cores", "at least 1.8 times"), seconds["two"]
    if usable_cores() < 2 or clock is time.process_time:
        yield Line(cores[0], "needs two cores and the wall clock", cores[1])
    else:
        yield Line(cores[0], gain(two, one), cores[1], one / two >= 1.8)
        yield Line("... two unrelated calls, a core each", gain(seconds["twice"] / 2, one))


def split_lines(clock):
    work = rc101()
    tables, backend = tables_of(work.problem), NumbaBackend(work.problem)
    batch = (work.tours, work.weights)
    scalar = partial(scalar_split, tables.nodes, tables.distance, tables.rules, *batch)
    batched = partial(backend.split, *batch)
    assert_allclose(*(backend.evaluate(split()).cost for split in (scalar, batched)), rtol=1e-9)
    seconds = race(clock, rounds=11, scalar=scalar, batched=batched)
    yield Line(f"`split`, {PLANS:,} RC101 tours, one core", rate(seconds["batched"]))
    yield against("a scalar numba split", seconds["scalar"], seconds["batched"], 2)


def scaling_lines(clock):
    sizes = {"few": (100, 1000), "many": (100, 100_000), "long": (1000, 1000)}
    works = {name: generated(*size) for name, size in sizes.items()}
    jobs = {"evaluate": {}, "split": {}}
    for name, work in works.items():
        jobs["evaluate"][name] = partial(evaluate, work.problem, rows_of(work))
        jobs["split"][name] = partial(NumbaBackend(work.problem).split, work.tours, work.weights)
    for job, rivals in jobs.items():
        seconds = race(clock, rounds=5, **rivals)
        ns = {name: 1e9 * seconds[name] / work.tours.size for name, work in works.items()}
        for size, step in (("long", "100 to 1,000 orders"), ("many", "1,000 to 100,000 plans")):
            ratio = ns[size] / ns["few"]
            change = f"{ratio:.2f} times: {ns['few']:.1f} to {ns[size]:.1f} ns"
            what = f"`{job}`, time a stop from {step}"
            yield Line(what, change, "within 2 times", 0.5 <= ratio <= 2)


def precision_lines(_clock):
    error, passes, infeasible = 0.0, 0, 0
    for work in (rc101(), generated(1000, 2000), generated(200, 5000, "wide", "vrptw")):
        rows = rows_of(work)
        joined = rows.copy()  # with the first two routes as one, many plans just miss a limit
        for row, first_end in zip(joined, (rows == 0).argmax(axis=1), strict=True):
            row[first_end:-1] = row[first_end + 1 :]
        rows = np.vstack([rows, joined])
        quick, exact = (evaluate(work.problem, rows, precision=p) for p in ("float32", "float64"))
        error = max(error, np.abs(quick.cost / exact.cost - 1).max())
        passes += ((quick.violation == 0) & (exact.violation > 0)).sum()
        infeasible += (exact.violation > 0).sum()
    yield Line("float32, largest relative error of a cost", f"{error:.1e}", "1e-4", error <= 1e-4)
    share = f"{passes} of {infeasible:,}"
    yield Line("float32, infeasible plans called feasible", share, "none", passes == 0)


def rate(seconds):
    return f"{float(f'{PLANS / seconds:.3g}'):,.0f} plans/s"


def gain(seconds, usual_seconds):
    return f"{usual_seconds / seconds:.2f} times as fast: {rate(seconds)}"


def against(rival, its_seconds, seconds, target):
    ratio = its_seconds / seconds
    measured = f"{ratio:.2f} times its {rate(its_seconds)}"
    return Line(f"... against {rival}", measured, f"at least {target} times", ratio >= target)


PARTS = {
    "evaluate": evaluate_lines,
    "split": split_lines,
    "scaling": scaling_lines,
    "precision": precision_lines,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--avx2", action="store_true", help="compile all rivals for AVX2 only")
    parser.add_argument("--cpu-time", action="store_true", help="count CPU time, on a busy machine")
    asked = parser.parse_args()
    for part in set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {part!r}; use {', '.join(PARTS)}")
    if asked.avx2 and not AVX2_ONLY.items() <= os.environ.items():
        # numba chose its target when it was imported.
        return subprocess.call([sys.executable, *sys.argv], env=os.environ | AVX2_ONLY)

    clock, missed = time.process_time if asked.cpu_time else time.perf_counter, False
    print(f"{describe_machine()['CPU']}; {'CPU' if asked.cpu_time else 'wall-clock'} time\n")
    print("| what | measured | target | met |\n|---|---|---|---|")
    for part in asked.parts or PARTS:
        for line in PARTS[part](clock):
            print(line, flush=True)
            missed |= line.met is not None and not line.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
