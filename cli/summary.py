"""What a run says before its search and after it."""

import math
import shlex
from collections.abc import Sequence
from pathlib import Path

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.result import Result
from gpu_vrp.writing.choice import titles
from gpu_vrp.writing.document import FILE_NAME
from gpu_vrp.writing.own_plans.new_orders import MOST_ADDED
from gpu_vrp.writing.own_plans.plan_files import OwnPlan
from gpu_vrp.writing.own_plans.savings import compare
from gpu_vrp.writing.run_folder import LEAST_VIOLATING, REPORT
from gpu_vrp.writing.violations import describe

from .terminal import note, say, table

SPREAD = 8  # plans in the table
MOST_VIOLATIONS = 20

_ENDINGS = {
    "generations": "",
    "time limit": ", to the time limit",
    "interrupted": ", until interrupted",
    "backend failure": ", until the backend failed",
}


def introduce(problem: Problem) -> None:
    fleet = counted(problem.vehicles, "vehicle") if problem.vehicles else "any number of vehicles"
    capacity = f"{problem.capacity:,.10g}" if problem.capacity < math.inf else "unlimited"
    note(f"{problem.name}: {counted(problem.orders, 'order')}, {fleet}, capacity {capacity}.")
    for line in problem.notes:
        note(f"  {line}")


def conclude(result: Result, starts: Sequence[OwnPlan], folder: Path) -> None:
    run = result.run
    say(f"Backend: {run.backend} ({run.backend_reason}), {counted(run.threads, 'thread')}.")
    found = counted(len(result.plans), "plan") if result.plans else "No feasible plan"
    effort = f"{counted(run.generations, 'generation')} in {run.seconds:.1f} s"
    say(f"{found} after {effort}{_ENDINGS[run.ending]}.\n")
    if result.plans:
        _show_front(result.plans, result.problem.real_units)
        _show_savings(result, starts)
        _show_next_steps(folder)
    elif result.least_violating:
        _show_least_violating(result.least_violating, result.problem.real_units, folder)


def _show_front(plans: Sequence[Plan], real_units: bool) -> None:
    names = titles(plans)
    spread = {round(step * (len(plans) - 1) / (SPREAD - 1)) for step in range(SPREAD)}
    spread -= {min(spread, key=lambda index: abs(index - named)) for named in names}
    rows = [
        (
            index + 1,
            money(plan.cost),
            percent(plan.freshness),
            len(plan.routes),
            f"{sum(route.distance for route in plan.routes):,.1f}",
            names.get(index, ""),
        )
        for index, plan in enumerate(plans)
        if index in spread or index in names
    ]
    header = ("plan", "cost", "freshness", "routes", "km" if real_units else "distance", "")
    table(header, rows, left=[5])
    say()


def _show_savings(result: Result, starts: Sequence[OwnPlan]) -> None:
    for index, name in titles(starts).items() if starts else ():
        subject = f"The earlier {name} plan" if len(starts) > 1 else "Your plan"
        start = starts[index]
        changes = ["without the cancelled orders"] if start.unknown else []
        if 0 < len(start.missing) <= MOST_ADDED:
            changes.append(f"with {counted(len(start.missing), 'new order')} put in")
        if changes:
            subject += f", {' and '.join(changes)},"
        verdict, *gains = compare(result.problem, start.routes, result.plans)
        say("\n  ".join([f"{subject} {verdict}", *gains]) + "\n")


def _show_next_steps(folder: Path) -> None:
    result = shlex.quote(str(folder / FILE_NAME))
    say(f"Saved:        {folder / FILE_NAME}")
    if (folder / REPORT).exists():
        say(f"Report:       {folder / REPORT}")
    else:
        say(f"Report:       gpu-vrp export {result} --out {shlex.quote(str(folder / REPORT))}")
    say(f"Route sheets: gpu-vrp export {result} --plan balanced")


def _show_least_violating(plan: Plan, real_units: bool, folder: Path) -> None:
    say(f"The plan that comes nearest breaks {counted(len(plan.violations), 'limit')}:")
    for violation in plan.violations[:MOST_VIOLATIONS]:
        say(f"  {describe(violation, real_units)}")
    if len(plan.violations) > MOST_VIOLATIONS:
        say(f"  The rest stand in {folder / FILE_NAME}.")
    say(f"\nIt is saved as {folder / LEAST_VIOLATING}.")
    say("Add vehicles, relax those limits, or search longer with --time-limit.")
