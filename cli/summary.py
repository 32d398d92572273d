"""What a run says after its search."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.result import Result
from gpu_vrp.writing.choice import RULE, difference, named, steps_up, titles
from gpu_vrp.writing.document import FILE_NAME, Document
from gpu_vrp.writing.own_plans.matching import OwnPlan
from gpu_vrp.writing.own_plans.new_orders import lacking
from gpu_vrp.writing.own_plans.savings import compare
from gpu_vrp.writing.run_folder import LEAST_VIOLATING, REPORT
from gpu_vrp.writing.vehicles import vehicles_by_type
from gpu_vrp.writing.verdict import verdict
from gpu_vrp.writing.violations import describe

from .briefing import show_advice, show_changes
from .terminal import say, table

MOST_VIOLATIONS = 20
ROOM_FOR_TYPES = 18  # characters of a table that fits 80

_ENDINGS = {
    "generations": "",
    "time limit": ", to the time limit",
    "interrupted": ", until interrupted",
    "backend failure": ", until the backend failed",
}


def conclude(result: Result, document: Document, starts: Sequence[OwnPlan], folder: Path) -> None:
    run = result.run
    say(f"Backend: {run.backend} ({run.backend_reason}), {counted(run.threads, 'thread')}.")
    found = counted(len(result.plans), "plan") if result.plans else "No feasible plan"
    effort = f"{counted(run.generations, 'generation')} in {run.seconds:.1f} s"
    say(f"{found} after {effort}{_ENDINGS[run.ending]}.\n")
    if result.plans:
        _show_choices(document, result.problem)
        _show_paragraph(verdict(document))
        _show_savings(result, starts)
        if replanning := result.recommended.replanning:
            show_changes(document, named(document.points, "recommended"))
            show_advice(result.recommended, replanning, result.problem)
        _show_paragraph(_reminders(result.problem))
        _show_next_steps(folder)
    elif result.least_violating:
        _show_least_violating(result.least_violating, result.problem, folder)


def _show_paragraph(lines: Sequence[str]) -> None:
    if lines:
        say("\n".join(lines) + "\n")


def _show_choices(document: Document, problem: Problem) -> None:
    front = document.points
    index = named(front, "recommended")
    own, steps = front[index], steps_up(front, index)
    lead = [
        f"Recommended: plan {index + 1}, which costs {money(own.cost)} "
        f"at {percent(own.freshness)} freshness with {counted(own.vehicles, 'vehicle')}."
    ]
    if len(front) > 1:
        lead.append(f"  {RULE}")
    if own.returns:
        times = "once" if own.returns == 1 else counted(own.returns, "time")
        lead.append(
            f"  It comes back to an address {times}. "
            "No single visit was found that keeps the limits and costs little."
        )
    _show_paragraph(lead)
    _show_front(document.plans, titles(front), list(steps.values()), problem)
    _show_paragraph(
        [f"{step} (plan {i + 1}): {difference(own, front[i])}." for step, i in steps.items()]
    )


def _show_front(
    plans: Sequence[Plan], names: dict[int, str], others: Sequence[int], problem: Problem
) -> None:
    shown = sorted({*names, *others})
    types = [kind.name for kind in problem.types if kind.count]
    has_room = sum(len(name) + 3 for name in types) <= ROOM_FOR_TYPES
    counts = _counts([plans[index] for index in shown], problem, types if has_room else [])
    rows = [
        (
            index + 1,
            money(plans[index].cost),
            percent(plans[index].freshness),
            *(column[row] for _, column in counts),
            f"{sum(route.distance for route in plans[index].routes):,.1f}",
            names.get(index, ""),
        )
        for row, index in enumerate(shown)
    ]
    freshness = "fresh" if problem.has_fleet else "freshness"
    length = "km" if problem.real_units else "distance"
    header = ("plan", "cost", freshness, *(title for title, _ in counts), length, "")
    table(header, rows, left=[len(header) - 1])
    say()
    if len(types) > 1 and not has_room:
        for index in names:
            used = vehicles_by_type(plans[index])
            mix = ", ".join(f"{used[name]} x {name}" for name in types if used[name])
            say(f"Plan {index + 1} uses {mix or 'no vehicle'}.")
        say()


def _counts(
    plans: Sequence[Plan], problem: Problem, types: Sequence[str]
) -> list[tuple[str, list[int]]]:
    """The table's columns of vehicles, trips and orders left out."""
    trips = [len(plan.routes) for plan in plans]
    if not problem.has_fleet:
        return [("routes", trips)]
    used = list(map(vehicles_by_type, plans))
    columns = [(name, [own[name] for own in used]) for name in types if len(types) > 1]
    columns = [*(columns or [("vehicles", [own.total() for own in used])]), ("trips", trips)]
    if len(lacking(problem, [])) < problem.orders:
        columns.append(("left\nout", [len(plan.skipped) for plan in plans]))
    return columns


def _show_savings(result: Result, starts: Sequence[OwnPlan]) -> None:
    if not starts:
        return
    for index, name in titles([start.point for start in starts]).items():
        subject = f"The earlier {name} plan" if len(starts) > 1 else "Your plan"
        start = starts[index]
        changes = ["without the cancelled orders"] if start.unknown else []
        if start.untyped:
            changes.append("on today's vehicles")
        if start.missing and not lacking(result.problem, start.routes):
            changes.append(f"with {counted(len(start.missing), 'new order')} put in")
        if changes:
            subject += f", {' and '.join(changes)},"
        score, *gains = compare(result.problem, start.routes, result.plans)
        say("\n  ".join([f"{subject} {score}", *gains]) + "\n")


def _reminders(problem: Problem) -> list[str]:
    """What was said before the search, and has scrolled away since."""
    doubts = [line for line in problem.notes if line.startswith(DOUBT)]
    if rows := len(problem.skipped_rows):
        doubts.append(f"These plans lack {counted(rows, 'row')} of the sheet, as listed above.")
    return doubts


def _show_next_steps(folder: Path) -> None:
    result = shlex.quote(str(folder / FILE_NAME))
    say(f"Saved:        {folder / FILE_NAME}")
    if (folder / REPORT).exists():
        say(f"Report:       {folder / REPORT}")
    else:
        say(f"Report:       gpu-vrp export {result} --out {shlex.quote(str(folder / REPORT))}")
    say(f"Route sheets: gpu-vrp export {result} --plan recommended")


def _show_least_violating(plan: Plan, problem: Problem, folder: Path) -> None:
    say(f"The plan that comes nearest breaks {counted(len(plan.violations), 'limit')}:")
    for violation in plan.violations[:MOST_VIOLATIONS]:
        say(f"  {describe(violation, problem)}")
    if len(plan.violations) > MOST_VIOLATIONS:
        say(f"  The rest stand in {folder / FILE_NAME}.")
    say(f"\nIt is saved as {folder / LEAST_VIOLATING}.")
    say("Add vehicles, relax those limits, or search longer with --time-limit.")
