"""solve(): from a Problem to its front."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import SCREENED_FROM
from gpu_vrp.backends.selection import exact_twin, select_backend
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.model.diagnosis import check_solvable
from gpu_vrp.model.memory import check_fits
from gpu_vrp.model.rows import decode
from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config import validate
from gpu_vrp.result import Ending, Progress, Result, Run
from gpu_vrp.search.checkpoints import Checkpoints
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.context import Context
from gpu_vrp.search.evolution import Evolution
from gpu_vrp.search.genetic.archive import Archive, non_dominated
from gpu_vrp.search.genetic.offspring import batch_size, mutants_in_batch
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.thread_pool import ThreadPool
from gpu_vrp.search.warm_up import warm_up
from gpu_vrp.settings import SearchSettings
from gpu_vrp.writing.own_plans.given_plans import Start, starting_rows

BYTES_A_CELL = 24  # of the rows held: selection has several copies of them at once


def solve(
    problem: Problem,
    settings: SearchSettings | None = None,
    *,
    backend: str = "auto",
    start_from: Sequence[Start] = (),
    on_progress: Callable[[Progress], None] | None = None,
    on_checkpoint: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    **search: Any,
) -> Result:
    """Search for the front of cost against freshness.

    Args:
        problem: What `gpu_vrp.load` returns.
        settings: An earlier result's `run.settings`, to repeat it.
        backend: auto, cuda, numba or numpy.
        start_from: Plans to improve on: an earlier result's, or lists of routes of node numbers.
            With a fleet, each list is a vehicle's day as in a row. Lacking orders are added.
        on_progress: Called after each generation.
        on_checkpoint: Called with the front so far, every 10 s or less often.
        stop: Setting it ends the run with the front so far.
        **search: A config's `search:` keys, such as `time_limit=10`. They override `settings`.

    Raises:
        InputError: If an argument cannot be used, or the run would not fit in memory.
        InfeasibleError: If the problem provably has no feasible plan.
        BackendError: If a backend that was asked for by name cannot run here.
    """
    if not isinstance(problem, Problem):
        raise InputError("solve needs a Problem first. Make one with gpu_vrp.load(...).")
    if not isinstance(settings, SearchSettings | None):
        raise InputError("solve takes its settings as keywords, such as time_limit=10.")
    stated = settings.model_dump(exclude_unset=True) if settings else {}
    settings = validate(SearchSettings, stated | search, "solve")
    given = starting_rows(problem, start_from)
    check_solvable(problem)
    chosen, reason = select_backend(backend, problem, settings.precision)
    exact = exact_twin(chosen, problem)
    _check_memory(problem, settings, chosen)
    report = on_progress or (lambda _: None)
    threads = settings.threads or usable_cores()
    with_vns = settings.algorithm != "st-nsga2" or bool(given)
    compiling = Progress("compiling", 0, 0.0, 0.0, 0, np.zeros((0, 2)))
    on_cpu = exact if chosen.on_device else chosen
    with_mutants = on_cpu is chosen and mutants_in_batch(settings, chosen) > 0
    warm_up(on_cpu, with_vns, with_mutants, threads, lambda: report(compiling))

    thread_pool = ThreadPool(threads)
    clock = Clock(settings, problem.orders, stop or threading.Event())
    archive, checkpoints = Archive(problem.orders), Checkpoints(on_checkpoint)
    evolution = None

    def result(ending: Ending = "unfinished", failure: str | None = None) -> Result:
        plans = schedule(problem, [decode(row) for row in archive.best.rows])
        run = Run(
            backend=chosen.name,
            backend_reason=reason,
            seed=settings.seed,
            threads=thread_pool.threads,
            generations=clock.generation,
            seconds=clock.seconds,
            evaluations=evolution.evaluations if evolution else 0,
            ending=ending,
            settings=settings,
            phases=thread_pool.phases,
            failure=failure,
        )
        front = _front(plans)
        return Result(problem, run, front, None if front else plans[0])

    try:
        with closing(thread_pool), closing(clock):
            neighbours = thread_pool.run("neighbours", find_neighbours, exact.tables)
            context = Context(settings, chosen, exact, neighbours, clock, thread_pool)
            evolution = Evolution(context, archive, given)
            report(_progress(evolution))
            while not (ending := clock.ending):
                if len(archive.front):
                    checkpoints.offer(clock.seconds, clock.done, result)
                evolution.step()
                clock.generation += 1
                report(_progress(evolution))
            evolution.finish()
    except BackendError as error:
        if not len(archive.best):
            raise
        return result("backend failure", str(error))
    return result(ending)


def _check_memory(problem: Problem, settings: SearchSettings, backend: Backend) -> None:
    offspring = min(batch_size(settings, backend), SCREENED_FROM * settings.population)
    check_fits(
        (settings.population + offspring) * (problem.orders + problem.fleet) * BYTES_A_CELL,
        f"A population of {settings.population:,} and its offspring",
        "Lower search.population or search.batch.",
    )


def _progress(evolution: Evolution) -> Progress:
    clock, front = evolution.context.clock, evolution.archive.front
    total_share = evolution.context.tables.rules["total_share"]
    points = np.column_stack([front.cost, 1 - front.loss / total_share])
    evaluations = evolution.evaluations
    return Progress("searching", clock.generation, clock.seconds, clock.done, evaluations, points)


def _front(plans: list[Plan]) -> tuple[Plan, ...]:
    """The reference rules have the last word on what is feasible and what is dominated."""
    feasible = [plan for plan in plans if plan.feasible]
    objectives = np.array([(plan.cost, 1 - plan.freshness) for plan in feasible])
    return tuple(feasible[index] for index in non_dominated(objectives)) if feasible else ()
