"""`gpu-vrp run configs/rc101.yaml` as a user starts it, timed from outside."""

from benchmarks.installs import MAIN_JOB, OURS
from benchmarks.jobs import Attempt, Job
from gpu_vrp.problem import Problem


def solve(problem: Problem, job: Job) -> Attempt:
    arguments = [MAIN_JOB, "--backend", "numba", "--seed", job.seed, "--threads", job.threads]
    OURS.run(*arguments, "--generations", 1)  # compiles
    run = OURS.run(*arguments)
    figures = {"wall": run.seconds, "under way": run.under_way, "megabytes": run.megabytes}
    return Attempt([(run.seconds, plan) for plan in run.plans(problem)], run.seconds, None, figures)
