"""solve(): from a Problem to its front."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from gpu_vrp.backends.base import Backend
from gpu_vrp.backends.genetics import SCREENED_FROM
from gpu_vrp.backends.selection import exact_twin, select_backend
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.model.arrays import Ints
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
from gpu_vrp.search.visits import with_joined_visits
from gpu_vrp.search.warm_up import warm_up
from gpu_vrp.settings import SearchSettings
from gpu_vrp.writing.own_plans.given_plans import Start, starting_rows

NO_POINTS = np.zeros((0, 2))
BYTES_A_CELL = 24  # of the rows held: selection has several copies of them at once
BYTES_A_CHILD = 128  # of a wide batch, whose rows are not held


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
        on_progress: Called after each generation, and about once a second within a long one.
        on_checkpoint: Called with the front so far, every 10 s or less often, and on Ctrl-C.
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
    prepared = _Search(problem, settings, backend, on_progress, on_checkpoint)
    return prepared.run(given, stop or threading.Event())


class _Search:
    """One run: its backends, its clock and threads, and what it tells the caller."""

    def __init__(
        self,
        problem: Problem,
        settings: SearchSettings,
        backend: str,
        on_progress: Callable[[Progress], None] | None,
        on_checkpoint: Callable[[Result], None] | None,
    ):
        self.problem, self.settings = problem, settings
        self.backend, self.reason = select_backend(
            backend, problem, settings.precision, run=settings
        )
        self.exact = exact_twin(self.backend, problem)
        _check_memory(problem, settings, self.backend)
        self.on_progress, self.on_checkpoint = on_progress or (lambda _: None), on_checkpoint
        self.thread_pool = ThreadPool(settings.threads or usable_cores(), self._report)
        self.archive = Archive(problem.orders)
        self.evolution: Evolution | None = None

    def run(self, given: list[Ints], stop: threading.Event) -> Result:
        self._warm_up(with_vns=self.settings.algorithm != "st-nsga2" or bool(given))
        self.clock = Clock(self.settings, self.problem.orders, stop)
        self.checkpoints = Checkpoints(self.on_checkpoint)
        try:
            with closing(self.thread_pool), closing(self.clock):
                ending = self._evolve(given)
        except KeyboardInterrupt:
            if self.on_checkpoint and len(self.archive.front):
                self.on_checkpoint(self._result("interrupted"))
            raise
        except BackendError as error:
            if not len(self.archive.best):
                raise
            return self._result("backend failure", str(error))
        return self._result(ending)

    def _warm_up(self, with_vns: bool) -> None:
        on_cpu = self.exact if self.backend.on_device else self.backend
        with_mutants = on_cpu is self.backend and mutants_in_batch(self.settings, on_cpu) > 0
        compiling = partial(self.on_progress, Progress("compiling", 0, 0.0, 0.0, 0, NO_POINTS))
        warm_up(on_cpu, with_vns, with_mutants, self.thread_pool.threads, compiling)

    def _evolve(self, given: list[Ints]) -> Ending:
        clock, pool = self.clock, self.thread_pool
        finding = pool.submit("neighbours", find_neighbours, self.exact.tables, pool.threads)
        neighbours = pool.result(finding)
        context = Context(self.settings, self.backend, self.exact, neighbours, clock, pool)
        self.evolution = Evolution(context, self.archive, given)
        pool.report()
        while not (ending := clock.ending):
            self.evolution.step()
            clock.generation += 1
            pool.report()
        self.evolution.finish()
        return ending

    @property
    def _evaluations(self) -> int:
        return self.evolution.evaluations if self.evolution else 0

    def _report(self) -> None:
        clock, front = self.clock, self.archive.front
        freshness = 1 - front.loss / self.exact.tables.rules["total_share"]
        so_far = clock.generation, clock.seconds, clock.done, self._evaluations
        self.on_progress(Progress("searching", *so_far, np.column_stack([front.cost, freshness])))
        if len(front) and not clock.ending:
            self.checkpoints.offer(clock.seconds, clock.done, self._result)

    def _result(self, ending: Ending = "unfinished", failure: str | None = None) -> Result:
        days = [decode(row) for row in self.archive.best.rows]
        plans = schedule(self.problem, with_joined_visits(self.problem, days))
        run = Run(
            backend=self.backend.name,
            backend_reason=self.reason,
            seed=self.settings.seed,
            threads=self.thread_pool.threads,
            generations=self.clock.generation,
            seconds=self.clock.seconds,
            evaluations=self._evaluations,
            ending=ending,
            settings=self.settings,
            phases=self.thread_pool.phases,
            failure=failure,
        )
        front = _front(plans)
        return Result(self.problem, run, front, None if front else plans[0])


def _check_memory(problem: Problem, settings: SearchSettings, backend: Backend) -> None:
    batch = batch_size(settings, backend)
    rows = settings.population + min(batch, SCREENED_FROM * settings.population)
    screened = 0 if backend.on_device else batch
    check_fits(
        rows * (problem.orders + problem.fleet) * BYTES_A_CELL + screened * BYTES_A_CHILD,
        f"A population of {settings.population:,} and its offspring",
        "Lower search.population or search.batch.",
    )


def _front(plans: list[Plan]) -> tuple[Plan, ...]:
    """The reference rules have the last word on what is feasible and what is dominated."""
    feasible = [plan for plan in plans if plan.feasible]
    objectives = np.array([(plan.cost, 1 - plan.freshness) for plan in feasible])
    return tuple(feasible[index] for index in non_dominated(objectives)) if feasible else ()
