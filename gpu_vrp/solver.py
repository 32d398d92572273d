"""solve(): from a Problem to its front."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from gpu_vrp.arrays import Ints
from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.numba.threads import usable_cores
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.config import validate
from gpu_vrp.diagnosis import check_solvable
from gpu_vrp.encoding import decode, encode
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.result import Progress, Result, Run
from gpu_vrp.search.archive import Archive, non_dominated
from gpu_vrp.search.clock import Clock
from gpu_vrp.search.context import Context
from gpu_vrp.search.crew import Crew
from gpu_vrp.search.evolution import Evolution
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.warm_up import warm_up
from gpu_vrp.settings import SearchSettings


def solve(
    problem: Problem,
    settings: SearchSettings | None = None,
    *,
    backend: str = "auto",
    start_from: Sequence[Sequence[Sequence[int]]] = (),
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    **search: Any,
) -> Result:
    """Search for the front of cost against freshness.

    Keywords such as `time_limit=10` or `seed=2` are a config's `search:` keys, and override
    `settings`. `start_from` holds plans to improve on, each a list of routes of node numbers;
    orders that one lacks are added. Setting `stop` ends the run with the front so far.
    """
    stated = settings.model_dump(exclude_unset=True) if settings else {}
    settings = validate(SearchSettings, stated | search, "solve")
    given = [_starting_row(problem, plan) for plan in start_from]
    check_solvable(problem)
    screen, reason = select_backend(backend, problem, settings.precision)
    judge = screen if settings.precision == "float64" else type(screen)(problem)
    report = on_progress or (lambda _: None)
    warm_up(screen, lambda: report(Progress("compiling", 0, 0.0, 0.0, 0, np.zeros((0, 2)))))

    threads = settings.threads or usable_cores()
    clock = Clock(settings, problem.orders, stop or threading.Event())
    archive = Archive(problem.orders)
    evolution = failure = None
    with closing(Crew(threads)) as crew, closing(clock):
        neighbours = crew.run("neighbours", find_neighbours, judge.tables)
        try:
            context = Context(settings, screen, judge, neighbours, clock, crew)
            evolution = Evolution(context, archive, given)
            report(_progress(evolution, judge))
            while not (ending := clock.ending):
                evolution.step()
                clock.generation += 1
                report(_progress(evolution, judge))
            evolution.finish()
        except BackendError as error:
            if not len(archive.best):
                raise
            ending, failure = "backend failure", str(error)

    plans = schedule(problem, [decode(row) for row in archive.best.rows])
    front = _front(plans)
    run = Run(
        backend=screen.name,
        backend_reason=reason,
        seed=settings.seed,
        threads=threads,
        generations=clock.generation,
        seconds=clock.seconds,
        evaluations=evolution.evaluations if evolution else 0,
        ending=ending,
        settings=settings,
        phases=dict(crew.phases),
        failure=failure,
    )
    return Result(problem, run, front, None if front else plans[0])


def _starting_row(problem: Problem, routes: Sequence[Sequence[int]]) -> Ints:
    missing = set(range(1, problem.orders + 1))
    for node in (node for route in routes for node in route):
        if node not in missing:
            raise InputError(
                f"start_from: {node!r} is repeated or is no order. "
                f"List the orders 1 to {problem.orders} at most once in each plan."
            )
        missing.remove(node)
    return encode(routes)


def _progress(evolution: Evolution, judge: Backend) -> Progress:
    clock, front = evolution.context.clock, evolution.archive.front
    points = np.column_stack([front.cost, 1 - front.loss / judge.tables.rules["total_share"]])
    evaluations = evolution.evaluations
    return Progress("searching", clock.generation, clock.seconds, clock.done, evaluations, points)


def _front(plans: list[Plan]) -> tuple[Plan, ...]:
    """The reference rules have the last word on what is feasible and what is dominated."""
    feasible = [plan for plan in plans if plan.feasible]
    objectives = np.array([(plan.cost, 1 - plan.freshness) for plan in feasible])
    return tuple(feasible[index] for index in non_dominated(objectives)) if feasible else ()
