"""replan(): from the plan that the drivers follow to the front for the rest of their day."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gpu_vrp.backends.numba import NumbaBackend
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import InfeasibleError, InputError
from gpu_vrp.model.tables import tables_of
from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.reading.config import validate
from gpu_vrp.replanning.events import Time, VehicleName, delays_of, moment_of
from gpu_vrp.replanning.given_day import given_days
from gpu_vrp.replanning.least_bad import SHARE, allowing, least_bad, without_unserved
from gpu_vrp.replanning.remainder import Remainder
from gpu_vrp.replanning.situation import Situation, situation_at
from gpu_vrp.replanning.whole_day import carrying_on, whole_days
from gpu_vrp.result import Progress, Result, Run
from gpu_vrp.search.genetic.archive import non_dominated
from gpu_vrp.search.visits import with_joined_visits
from gpu_vrp.search.warm_up import warm_up
from gpu_vrp.settings import SearchSettings
from gpu_vrp.solver import NO_POINTS, solve
from gpu_vrp.writing.own_plans.given_plans import Start, matched_by_id
from gpu_vrp.writing.own_plans.matching import OwnPlan
from gpu_vrp.writing.own_plans.plan_files import read_plan_file

# Cutting a giant tour seldom hands each vehicle its own goods, so VNS gets nearly all of the time.
SMALL_POPULATION: dict[str, Any] = {"population": 2, "batch": 1}
AS_BAD = 1e-3  # in summed excess


def replan(
    problem: Problem,
    plan: Start | str | Path,
    now: Time,
    *,
    late: Mapping[VehicleName, Time] | None = None,
    lost: Iterable[VehicleName] = (),
    settings: SearchSettings | None = None,
    backend: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    on_checkpoint: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    **search: Any,
) -> Result:
    """Plan the rest of a day that is under way. The result's plans hold the whole day.

    Args:
        problem: Today's orders as they are now, with those that are delivered.
        plan: What the drivers follow: a Plan, lists of ids, or the path of a route sheet.
        now: A clock time such as "09:40", or a number in the problem's own times.
        late: A delay for each vehicle that has one: {2: "20 min"}, or {"van #2": 20} with a fleet.
        lost: The vehicles that are out of service. What they have not served is sent again.
        settings, backend, on_progress, on_checkpoint, stop, **search: As for `solve`.

    Returns:
        At least one plan. Where no plan keeps every limit, they are the least bad, and have
        `violations`. Each one's `replanning` has the changes, and the customers to ring.

    Raises:
        InputError: If an argument cannot be used.
    """
    if not isinstance(problem, Problem):
        raise InputError("replan needs a Problem first. Make one with gpu_vrp.load(...).")
    if not isinstance(settings, SearchSettings | None):
        raise InputError("replan takes its settings as keywords, such as time_limit=2.")
    stated = settings.model_dump(exclude_unset=True) if settings else {}
    settings = validate(SearchSettings, stated | search, "replan")
    situation = situation_of(problem, _own_plan(problem, plan), now, late or {}, lost)
    return plan_rest(
        situation,
        settings,
        backend=backend,
        on_progress=on_progress,
        on_checkpoint=on_checkpoint,
        stop=stop,
    )


def _own_plan(problem: Problem, plan: Any) -> OwnPlan:
    if isinstance(plan, str | Path):
        plans, notes = read_plan_file(Path(plan).expanduser(), problem, under_way=True)
        for note in notes:
            logging.getLogger("gpu_vrp").warning(note)
        if len(plans) == 1:
            return plans[0]
    elif not isinstance(plan, Result):
        with suppress(TypeError):
            if own := next(matched_by_id(problem, [plan])):
                return own
    raise InputError(
        "replan needs the one plan that the drivers follow: a Plan such as result.recommended, "
        "the path of its route sheet, or a list of ids for each route."
    )


def situation_of(
    problem: Problem,
    plan: OwnPlan,
    now: Time,
    late: Mapping[VehicleName, Time],
    lost: Iterable[VehicleName],
) -> Situation:
    moment = moment_of(now, problem)
    days = given_days(problem, plan, moment)
    return situation_at(problem, days, moment, delays_of(problem, days, late, lost))


def plan_rest(
    situation: Situation,
    settings: SearchSettings,
    *,
    backend: str = "auto",
    on_progress: Callable[[Progress], None] | None = None,
    on_checkpoint: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """First the least bad plan, and then the front of those that are no worse."""
    rest, report = Remainder(situation), on_progress or (lambda _: None)
    stop, threads = stop or threading.Event(), settings.threads or usable_cores()
    run = _no_search(settings)
    if rest.is_settled:
        return _Search(rest, [], run).result()

    strict = rest.problem()
    compiling = partial(report, Progress("compiling", 0, 0.0, 0.0, 0, NO_POINTS))
    warm_up(NumbaBackend(strict), True, False, threads, compiling)
    began = time.perf_counter()

    def on_turn(done: float) -> None:
        report(Progress("searching", 0, time.perf_counter() - began, SHARE * done, 0, NO_POINTS))

    first = least_bad(rest, strict, settings, stop, on_turn)
    smaller, days = without_unserved(rest, strict, first)
    spent = time.perf_counter() - began
    run = replace(run, seconds=spent, phases={"least bad plan": spent})
    if smaller.is_settled:
        return _Search(smaller, [], run).result()
    if smaller is not rest:
        (first,) = schedule(strict := smaller.problem(), [days])
    bearable = allowing(strict, first) if first.violations else strict
    search = _Search(smaller, schedule(strict, with_joined_visits(bearable, [days])), run)

    keys = SMALL_POPULATION | settings.model_dump(exclude_unset=True)
    if settings.time_limit:
        keys["time_limit"] = max(settings.time_limit - spent, settings.time_limit / 10)
    try:
        found = solve(
            bearable,
            backend=backend,
            start_from=[days],
            on_progress=on_progress and search.in_whole_days(strict, on_progress),
            on_checkpoint=on_checkpoint and (lambda so_far: on_checkpoint(search.result(so_far))),
            stop=stop,
            **keys,
        )
    except InfeasibleError:  # every road to an order on board is closed
        return search.result()
    return search.result(found)


def _no_search(settings: SearchSettings) -> Run:
    nothing: dict[str, Any] = {"generations": 0, "seconds": 0.0, "evaluations": 0, "phases": {}}
    backend = "numpy", "nothing was left to search"
    return Run(*backend, settings.seed, 1, ending="generations", settings=settings, **nothing)


@dataclass
class _Search:
    """What turns the findings of a search on the remainder into those of the whole day."""

    rest: Remainder
    first: list[Plan]  # the least bad one, unless nothing is open
    run: Run  # so far

    def result(self, found: Result | None = None) -> Result:
        plans, run = self._whole([*self.first, *(found.plans if found else ())]), self.run
        if found:
            seconds, phases = run.seconds + found.run.seconds, run.phases | found.run.phases
            run = replace(found.run, seconds=seconds, phases=phases, settings=run.settings)
        return Result(self.rest.situation.problem, run, _least_bad_front(plans))

    def in_whole_days(
        self, problem: Problem, report: Callable[[Progress], None]
    ) -> Callable[[Progress], None]:
        """The past adds the same cost and the same loss to every plan."""
        (first,), (whole,) = self.first, self._whole(self.first)
        goods = (tables_of(p).rules["total_share"] for p in (problem, self.rest.situation.problem))
        scale = [1.0, np.divide(*goods)]

        def converted(progress: Progress) -> None:
            front = (progress.front - (first.cost, first.freshness)) * scale
            seconds = self.run.seconds + progress.seconds
            done = self.run.seconds / (self.run.settings.time_limit or np.inf)
            report(
                progress._replace(
                    front=front + np.array([whole.cost, whole.freshness]),
                    seconds=seconds,
                    done=min(done + (1 - done) * progress.done, 1.0),
                )
            )

        return converted

    def _whole(self, plans: Sequence[Plan]) -> list[Plan]:
        rest = self.rest
        others = [carrying_on(rest.situation, vehicle) for vehicle in rest.untouched]
        return whole_days(rest.situation, [others + rest.work_of(p) for p in plans] or [others])


def _least_bad_front(plans: list[Plan]) -> tuple[Plan, ...]:
    unserved = [sum(v.limit == "unserved" for v in plan.violations) for plan in plans]
    plans = [plan for plan, count in zip(plans, unserved, strict=True) if count == min(unserved)]
    excess = [sum(v.amount for v in plan.violations) for plan in plans]
    most = min(excess) and min(excess) + AS_BAD
    plans = [plan for plan, amount in zip(plans, excess, strict=True) if amount <= most]
    objectives = np.array([(plan.cost, 1 - plan.freshness) for plan in plans])
    return tuple(plans[index] for index in non_dominated(objectives))
