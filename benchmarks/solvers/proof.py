"""A short search, and then `certify` for the job's time or until all is proven."""

from benchmarks.jobs import Attempt, Job
from gpu_vrp import certify, solver
from gpu_vrp.plan import days_of
from gpu_vrp.problem import Problem

SEARCH_SECONDS = 3


def solve(problem: Problem, job: Job) -> Attempt:
    found = solver.solve(
        problem, backend="numba", time_limit=SEARCH_SECONDS, threads=job.threads, seed=job.seed
    )
    result = certify(found, job.seconds)
    seconds = result.proof.seconds if result.proof else 0.0
    gaps = [result.gap(bound) for bound in result.bounds] or [1.0]
    figures = {"least cost": result.bounds[0].value if result.bounds else 0.0}
    figures |= {"cost gap": gaps[0], "worst gap": max(gaps)}
    plans = [(seconds, days_of(problem, plan)) for plan in result.plans]
    return Attempt(plans, seconds, figures=figures)
