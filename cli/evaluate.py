"""`gpu-vrp evaluate`: score a user's own plan, and name each limit that it breaks."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpu_vrp.errors import InputError

from .export import write_export
from .options import Overrides, PlanName, SkipBadRows, Source
from .terminal import NO_FEASIBLE_PLAN, note, say, table

if TYPE_CHECKING:
    from gpu_vrp.plan import Plan
    from gpu_vrp.problem import Problem
    from gpu_vrp.writing.own_plans.matching import OwnPlan

CHANGED_ORDERS = "\nIf the orders have changed, `gpu-vrp run --start-from` fits the plan to them."
CHANGED_FLEET = "\nIf the fleet has changed, `gpu-vrp run --start-from` fits the plan to it."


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
    skip_bad_rows: SkipBadRows = False,
    overrides: Overrides = None,
) -> None:
    """Score your own plan, and name each limit that it breaks."""
    from gpu_vrp.plan import schedule
    from gpu_vrp.reading.config import read_config
    from gpu_vrp.reading.loading import load_problem
    from gpu_vrp.writing.choice import named
    from gpu_vrp.writing.document import plan_fields
    from gpu_vrp.writing.own_plans.plan_files import read_plan_file
    from gpu_vrp.writing.vehicles import renumbered

    from .introduction import reading_notes

    changes = [*(overrides or ()), *(["skip_bad_rows=true"] if skip_bad_rows else [])]
    problem = load_problem(read_config(source, changes))
    plans, notes = read_plan_file(plan_file, problem)
    index = named([own.point for own in plans], plan or "balanced")
    for line in (*reading_notes(problem), *notes, *plans[index].notes):
        note(line)
    if len(plans) > 1:
        note(f"This is plan {index + 1} of {len(plans)}. Pick another with --plan.")
    _check(plans[index], problem, plan_file)
    (scored,) = schedule(problem, [plans[index].routes])
    if problem.has_fleet:
        scored = renumbered(scored, plans[index].numbers)
    if out:
        _write(problem, scored, out)
    if as_json:
        say(json.dumps(plan_fields(scored)))
    else:
        _show(scored, problem)
    raise typer.Exit(0 if scored.feasible else NO_FEASIBLE_PLAN)


def _check(plan: "OwnPlan", problem: "Problem", path: Path) -> None:
    from gpu_vrp.model.wording import first_few

    for name in plan.unknown_types:
        fault = f"the unknown vehicle type {name}" if name else "a route without a vehicle_type"
        types = first_few([kind.name for kind in problem.types])
        raise InputError(f"{path} has {fault}. Use one of {types}.{CHANGED_FLEET}")
    if faults := plan.faults():
        found = "\n  ".join([f"{path} must visit each order once. It has", *faults])
        raise InputError(found + ("" if plan.repeated else CHANGED_ORDERS))


def _write(problem: "Problem", plan: "Plan", path: Path) -> None:
    from gpu_vrp.writing.along_roads import with_road_shapes
    from gpu_vrp.writing.exports import exported
    from gpu_vrp.writing.outline import outline_of

    outline = outline_of(problem)
    if path.suffix.lower() == ".geojson":
        outline = with_road_shapes(outline, problem, [plan])
    write_export(path, exported(outline, plan, path))


def _show(plan: "Plan", problem: "Problem") -> None:
    from gpu_vrp.model.wording import counted, first_few, money, percent
    from gpu_vrp.writing.violations import describe

    _show_trips(plan, problem)
    if plan.skipped:
        prices = dict(zip(problem.ids, problem.skip_cost.tolist(), strict=True))
        orders = first_few([f"{id} ({money(prices[id])})" for id in plan.skipped])
        say(f"\nLeft out, for {money(sum(prices[id] for id in plan.skipped))}: {orders}")
    terms = " + ".join(f"{term} {money(cost)}" for term, cost in plan.breakdown._asdict().items())
    say(f"\nCost {money(plan.cost)} = {terms}\nFreshness {percent(plan.freshness)}")
    if plan.feasible:
        say("The plan keeps every limit.")
    else:
        say(f"The plan breaks {counted(len(plan.violations), 'limit')}:")
    for violation in plan.violations:
        say(f"  {describe(violation, problem)}")


def _show_trips(plan: "Plan", problem: "Problem") -> None:
    from gpu_vrp.model.wording import clock, percent
    from gpu_vrp.writing.vehicles import in_fleet_order, vehicle_name

    time = clock if problem.real_units else "{:.1f}".format
    days = in_fleet_order(plan, [kind.name for kind in problem.types])
    rows = [
        (
            *(
                (vehicle_name(r.vehicle_type, r.vehicle), r.trip)
                if problem.has_fleet
                else (number,)
            ),
            len(r.stops),
            time(r.departure),
            time(r.home),
            f"{r.distance:,.1f}",
            f"{r.load:,.10g}",
            percent(min(stop.freshness for stop in r.stops)),
        )
        for number, r in enumerate((route for trips in days for route in trips), start=1)
    ]
    whose = ("vehicle", "trip") if problem.has_fleet else ("route",)
    length = "km" if problem.real_units else "distance"
    header = (*whose, "stops", "leaves", "back", length, "load", "least fresh")
    table(header, rows, left=[0] if problem.has_fleet else [])
