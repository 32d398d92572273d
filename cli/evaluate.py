"""`gpu-vrp evaluate`: score a user's own plan, and name each limit that it breaks."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpu_vrp.errors import InputError

from .export import write_export
from .options import Overrides, PlanName, Source
from .terminal import NO_FEASIBLE_PLAN, note, say, table

if TYPE_CHECKING:
    from gpu_vrp.plan import Plan
    from gpu_vrp.problem import Problem

CHANGED_ORDERS = "\nIf the orders have changed, `gpu-vrp run --start-from` fits the plan to them."


def evaluate(
    source: Source,
    plan_file: Annotated[
        Path,
        typer.Argument(metavar="PLAN_FILE", help="A .sol file, a route sheet or a result.json."),
    ],
    plan: PlanName = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write it with its new times, as `export` would."),
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Score your own plan, and name each limit that it breaks."""
    from gpu_vrp.plan import schedule
    from gpu_vrp.reading.config import read_config
    from gpu_vrp.reading.loading import load_problem
    from gpu_vrp.writing.choice import named
    from gpu_vrp.writing.document import plan_fields
    from gpu_vrp.writing.own_plans.plan_files import read_plan_file

    problem = load_problem(read_config(source, overrides or ()))
    plans, notes = read_plan_file(plan_file, problem)
    index = named(plans, plan or "balanced")
    for line in (*problem.notes, *notes):
        note(line)
    if len(plans) > 1:
        note(f"This is plan {index + 1} of {len(plans)}. Pick another with --plan.")
    if faults := plans[index].faults():
        found = "\n  ".join([f"{plan_file} must visit each order once. It has", *faults])
        fix = "" if plans[index].repeated else CHANGED_ORDERS
        raise InputError(found + fix)
    (scored,) = schedule(problem, [plans[index].routes])
    if out:
        _write(problem, scored, out)
    if as_json:
        say(json.dumps(plan_fields(scored)))
    else:
        _show(scored, problem.real_units)
    raise typer.Exit(0 if scored.feasible else NO_FEASIBLE_PLAN)


def _write(problem: "Problem", plan: "Plan", path: Path) -> None:
    from gpu_vrp.writing.exports import exported
    from gpu_vrp.writing.outline import outline_of

    write_export(path, exported(outline_of(problem), plan, path))


def _show(plan: "Plan", real_units: bool) -> None:
    from gpu_vrp.model.wording import clock, counted, money, percent
    from gpu_vrp.writing.violations import describe

    time = clock if real_units else "{:.1f}".format
    rows = [
        (
            number,
            len(route.stops),
            time(route.departure),
            time(route.home),
            f"{route.distance:,.1f}",
            f"{route.load:,.10g}",
            percent(min(stop.freshness for stop in route.stops)),
        )
        for number, route in enumerate(plan.routes, start=1)
    ]
    length = "km" if real_units else "distance"
    table(("route", "stops", "leaves", "back", length, "load", "least fresh"), rows, left=[])
    terms = " + ".join(f"{term} {money(cost)}" for term, cost in plan.breakdown._asdict().items())
    say(f"\nCost {money(plan.cost)} = {terms}\nFreshness {percent(plan.freshness)}")
    if plan.feasible:
        say("The plan keeps every limit.")
    else:
        say(f"The plan breaks {counted(len(plan.violations), 'limit')}:")
    for violation in plan.violations:
        say(f"  {describe(violation, real_units)}")
