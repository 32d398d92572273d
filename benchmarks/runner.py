"""Runs each job in a process of its own, re-scores its plans, and keeps the measurement."""

import subprocess
import time
from collections.abc import Generator, Sequence
from importlib import import_module, metadata
from pathlib import Path

import numpy as np

from benchmarks.jobs import US, Attempt, Job, Measurement, Routes
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.experiments.anytime import Recorder
from gpu_vrp.experiments.indicators import as_front, union
from gpu_vrp.experiments.peak_memory import peak_megabytes
from gpu_vrp.experiments.workers import Failure, in_processes
from gpu_vrp.model.row_faults import faulty_fleet_rows
from gpu_vrp.model.rows import encode, stack
from gpu_vrp.problem import Problem
from gpu_vrp.writing.safe_files import write_atomically

# Each is imported only in its job's process: OR-Tools and highspy bundle different HiGHS builds.
PEERS = {"ortools": "with_ortools", "pyvrp": "with_pyvrp", "pymoo": "with_pymoo"}
OURS = {US: "ours", "long run": "ours", "command": "command", "proof": "proof"}
START_UP = 2.5  # seconds that a job takes beyond its limit


def stored(job: Job, folder: Path) -> Measurement | None:
    path = folder / "raw" / job.file_name
    return Measurement.model_validate_json(path.read_bytes()) if path.is_file() else None


def forget(job: Job, folder: Path) -> None:
    (folder / "raw" / job.file_name).unlink(missing_ok=True)


def minutes(jobs: Sequence[Job], cores: int) -> float:
    return sum((job.seconds + START_UP) / max(cores // job.threads, 1) for job in jobs) / 60


def run(
    jobs: Sequence[Job], folder: Path, cores: int
) -> Generator[tuple[Job, Measurement | Failure], None, None]:
    """Jobs with the same number of threads run side by side, as far as the cores allow."""
    for threads in sorted({job.threads for job in jobs}):
        batch = [job for job in jobs if job.threads == threads]
        for job, value in in_processes(measure, batch, max(cores // threads, 1), lambda _: False):
            if isinstance(value, Measurement):
                write_atomically(folder / "raw" / job.file_name, value.model_dump_json())
            yield job, value


def measure(job: Job) -> Measurement:
    solver = import_module(f"benchmarks.solvers.{(PEERS | OURS)[job.solver]}")
    began = time.perf_counter()
    problem = job.case.load()
    attempt: Attempt = solver.solve(problem, job)
    figures = {"wall": time.perf_counter() - began}
    if megabytes := peak_megabytes():
        figures["megabytes"] = megabytes
    return rescore(problem, attempt, _version(job.solver), figures)


def rescore(
    problem: Problem, attempt: Attempt, version: str, figures: dict[str, float]
) -> Measurement:
    """Only plans that the reference backend finds complete and feasible count."""
    whole = [(seconds, routes) for seconds, routes in attempt.plans if _is_whole(problem, routes)]
    recorder, front, cheapest, accepted = Recorder(), as_front([]), [], 0
    if whole:
        scores = NumpyBackend(problem).evaluate(stack([encode(routes) for _, routes in whole]))
        for row in np.flatnonzero(scores.violation == 0):
            seconds, routes = whole[row]
            if not len(front) or scores.cost[row] < front[0, 0]:
                cheapest = routes
            front = union([front, [scores.cost[row], scores.freshness[row]]])
            recorder.sample(seconds, 0, front)
            accepted += 1
    recorder.add(attempt.seconds, 0, front)
    return Measurement(
        version=version,
        seconds=attempt.seconds,
        front=front.tolist(),
        cheapest_plan=cheapest,
        offered=len(attempt.plans),
        rejected=len(attempt.plans) - accepted,
        curve=attempt.curve or recorder.curve,
        figures=figures | (attempt.figures or {}),
    )


def _is_whole(problem: Problem, routes: Routes) -> bool:
    """Whether it serves no order twice, and each that is not optional."""
    return not faulty_fleet_rows(problem, encode(routes)[np.newaxis]).any()


def _version(solver: str) -> str:
    if solver in PEERS:
        return f"{solver} {metadata.version(solver)}"
    describe = ["git", "describe", "--always", "--dirty"]
    commit = subprocess.run(describe, cwd=Path(__file__).parent, capture_output=True, text=True)
    return f"{US} {commit.stdout.strip() or metadata.version(US)}"
