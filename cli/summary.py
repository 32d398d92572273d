"""What a run says before its search and after it."""

import math
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gpu_vrp.fleet import ANYWHERE, DEMAND
from gpu_vrp.model.wording import clock, counted, first_few, money, percent
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.result import Result
from gpu_vrp.writing.choice import titles
from gpu_vrp.writing.document import FILE_NAME
from gpu_vrp.writing.own_plans.matching import OwnPlan
from gpu_vrp.writing.own_plans.new_orders import lacking
from gpu_vrp.writing.own_plans.savings import compare
from gpu_vrp.writing.run_folder import LEAST_VIOLATING, REPORT
from gpu_vrp.writing.vehicles import vehicles_by_type
from gpu_vrp.writing.violations import describe

from .terminal import note, say, table

SPREAD = 8  # plans in the table
MOST_VIOLATIONS = 20
MOST_TYPES = 10  # that are introduced
ROOM_FOR_TYPES = 20  # characters of a table that fits 80

_ENDINGS = {
    "generations": "",
    "time limit": ", to the time limit",
    "interrupted": ", until interrupted",
    "backend failure": ", until the backend failed",
}


def introduce(problem: Problem) -> None:
    if problem.has_fleet:
        _introduce_fleet(problem)
    else:
        fleet = (
            counted(problem.vehicles, "vehicle") if problem.vehicles else "any number of vehicles"
        )
        capacity = _amount(problem.capacity)
        note(f"{problem.name}: {counted(problem.orders, 'order')}, {fleet}, capacity {capacity}.")
    for line in problem.notes:
        note(f"  {line}")


def _amount(number: float) -> str:
    return f"{number:,.10g}" if number < math.inf else "unlimited"


def _introduce_fleet(problem: Problem) -> None:
    orders = counted(problem.orders, "order")
    if optional := problem.orders - len(lacking(problem, [])):
        orders += f" ({optional:,} optional)"
    depots, types = counted(len(problem.depots), "depot"), problem.types
    note(f"{problem.name}: {orders}, {depots}, {counted(len(types), 'vehicle type')}.")
    for kind in types[:MOST_TYPES]:
        note(f"  {kind.name} ({_amount(kind.count)}): {', '.join(_traits(kind, problem))}.")
    if rest := types[MOST_TYPES:]:
        note(f"  And {first_few([kind.name for kind in rest])}.")


def _traits(kind: Any, problem: Problem) -> list[str]:
    """What sets a type apart, with its keys filled in."""
    time = clock if problem.real_units else _amount
    loads = [
        _amount(most) + ("" if load == DEMAND else f" {load}")
        for load, most in kind.capacities.items()
        if load == DEMAND or most < math.inf
    ]
    trips = "any number of" if kind.max_trips == math.inf else f"up to {kind.max_trips}"
    starts_later = kind.ready > problem.ready[problem.ids.index(kind.depot)]
    traits = {
        f"capacity {' and '.join(loads)}": True,
        f"decay x {kind.decay_factor:g}": kind.decay_factor != 1,
        f"{trips} trips": kind.max_trips > 1,
        f"from {kind.depot}": problem.extra_depots,
        f"ends {'' if kind.end == ANYWHERE else 'at '}{kind.end}": kind.end != kind.depot,
        f"starts at {time(kind.ready)}": starts_later,
        f"until {kind.due < math.inf and time(kind.due)}": kind.due < math.inf,
        f"offers {first_few(kind.skills, 4)}": kind.skills,
    }
    return [trait for trait, holds in traits.items() if holds]


def conclude(result: Result, starts: Sequence[OwnPlan], folder: Path) -> None:
    run = result.run
    say(f"Backend: {run.backend} ({run.backend_reason}), {counted(run.threads, 'thread')}.")
    found = counted(len(result.plans), "plan") if result.plans else "No feasible plan"
    effort = f"{counted(run.generations, 'generation')} in {run.seconds:.1f} s"
    say(f"{found} after {effort}{_ENDINGS[run.ending]}.\n")
    if result.plans:
        _show_front(result.plans, result.problem)
        _show_savings(result, starts)
        _show_next_steps(folder)
    elif result.least_violating:
        _show_least_violating(result.least_violating, result.problem, folder)


def _show_front(plans: Sequence[Plan], problem: Problem) -> None:
    names = titles(plans)
    spread = {round(step * (len(plans) - 1) / (SPREAD - 1)) for step in range(SPREAD)}
    spread -= {min(spread, key=lambda index: abs(index - named)) for named in names}
    shown = sorted(spread | names.keys())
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
    for index, name in titles(starts).items() if starts else ():
        subject = f"The earlier {name} plan" if len(starts) > 1 else "Your plan"
        start = starts[index]
        changes = ["without the cancelled orders"] if start.unknown else []
        if start.untyped:
            changes.append("on today's vehicles")
        if start.missing and not lacking(result.problem, start.routes):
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


def _show_least_violating(plan: Plan, problem: Problem, folder: Path) -> None:
    say(f"The plan that comes nearest breaks {counted(len(plan.violations), 'limit')}:")
    for violation in plan.violations[:MOST_VIOLATIONS]:
        say(f"  {describe(violation, problem)}")
    if len(plan.violations) > MOST_VIOLATIONS:
        say(f"  The rest stand in {folder / FILE_NAME}.")
    say(f"\nIt is saved as {folder / LEAST_VIOLATING}.")
    say("Add vehicles, relax those limits, or search longer with --time-limit.")
