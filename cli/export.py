"""`gpu-vrp export`: pick a plan of a result, and write it for drivers and other tools."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpu_vrp.errors import InfeasibleError, InputError
from gpu_vrp.writing.safe_files import write_keeping_earlier

from .options import PlanName
from .terminal import note, say

if TYPE_CHECKING:
    from gpu_vrp.plan import Plan
    from gpu_vrp.writing.choice import Point

MUCH_DEARER = 1.05  # times the recommended plan's cost


def export(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.")],
    plan: PlanName = None,
    min_freshness: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The cheapest plan this fresh: 0.95 or 95%."),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="COST", help="The freshest plan that costs no more.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH",
            help="A .xlsx, .csv, .geojson, .sol or .html file, or a folder for each plan format. "
            "The result's folder by default.",
        ),
    ] = None,
) -> None:
    """Pick a plan of a result, and write its route sheets."""
    from gpu_vrp.model.wording import listed, money, percent
    from gpu_vrp.writing.document import read_document, result_file
    from gpu_vrp.writing.exports import exports

    document = read_document(result)
    if not document.plans:
        raise InfeasibleError(f"{result} holds no feasible plan, so there is none to export.")
    index = _pick(document.points, plan, min_freshness, budget)
    targets = out or [result_file(result).parent]
    files = [file for target in targets for file in exports(document, index, target).items()]
    picked = document.plans[index]
    say(
        f"Plan {index + 1} of {len(document.plans)}: cost {money(picked.cost)}, "
        f"freshness {percent(picked.freshness)}, {_size(picked, document.problem.has_fleet)}."
    )
    if (plan, min_freshness, budget) == (None, None, None):
        _offer_recommended(document.points, index)
    if picked.replanning:
        from .briefing import show_changes

        show_changes(document, index)
    if skipped := document.problem.skipped_rows:
        note(listed("The plan lacks these rows of the sheet, which could not be read:", skipped))
    for path, content in files:
        write_export(path, content)


def _offer_recommended(front: Sequence["Point"], balanced: int) -> None:
    from gpu_vrp.writing.choice import difference, named

    index = named(front, "recommended")
    if front[balanced].cost > MUCH_DEARER * front[index].cost:
        note(
            f"This is the balanced plan. Against the recommended plan {index + 1}, it is "
            f"{difference(front[index], front[balanced])}.\n`--plan recommended` picks that one."
        )


def _size(plan: "Plan", has_fleet: bool) -> str:
    from gpu_vrp.model.wording import counted
    from gpu_vrp.writing.vehicles import vehicles_of

    if not has_fleet:
        return counted(len(plan.routes), "route")
    size = f"{counted(len(plan.routes), 'trip')} by {counted(len(vehicles_of(plan)), 'vehicle')}"
    return f"{size}, {counted(len(plan.skipped), 'order')} left out" if plan.skipped else size


def write_export(path: Path, content: bytes) -> None:
    if earlier := write_keeping_earlier(path, content):
        note(f"The earlier {path.name} is now {earlier}.")
    note(f"Wrote {path}")


def _pick(
    front: Sequence["Point"], name: str | None, freshness: str | None, budget: float | None
) -> int:
    from gpu_vrp.writing import choice

    if sum(way is not None for way in (name, freshness, budget)) > 1:
        raise InputError("give only one of --plan, --min-freshness and --budget.")
    if freshness is not None:
        return choice.cheapest_above(front, _share(freshness))
    if budget is not None:
        return choice.freshest_within(front, budget)
    return choice.named(front, name or "balanced")


def _share(text: str) -> float:
    try:
        number = float(text.rstrip("%").replace(",", "."))
    except ValueError:
        raise InputError(f"--min-freshness is {text!r}. Write it as 0.95 or 95%.") from None
    return number / 100 if text.endswith("%") or number > 1 else number
