"""gpu-vrp with its default settings, on the CPU."""

import time

from benchmarks.jobs import Attempt, Job
from gpu_vrp import solver
from gpu_vrp.experiments.anytime import Recorder
from gpu_vrp.plan import days_of
from gpu_vrp.problem import Problem
from gpu_vrp.result import Progress


def solve(problem: Problem, job: Job) -> Attempt:
    recorder, starts = Recorder(), []

    def watch(progress: Progress) -> None:
        if progress.phase == "searching":
            starts.append(time.perf_counter() - progress.seconds)
        recorder(progress)

    result = solver.solve(
        problem,
        backend="numba",
        on_progress=watch,
        time_limit=job.seconds,
        threads=job.threads,
        seed=job.seed,
    )
    seconds = time.perf_counter() - min(starts)  # until the caller has the plans
    recorder.add(seconds, result.run.generations, [(p.cost, p.freshness) for p in result.plans])
    plans = [(seconds, days_of(problem, plan)) for plan in result.plans]
    return Attempt(plans, seconds, recorder.curve, {"generations": result.run.generations})
