"""`gpu-vrp run`: search for the front, show it and save it."""

from pathlib import Path
from typing import Annotated

import typer

from gpu_vrp.errors import InputError

from .interruption import AbandonedError, Interruption
from .options import News, Overrides, SkipBadRows, Source
from .terminal import note


def run(
    source: Source,
    backend: Annotated[
        str | None, typer.Option(metavar="NAME", help="auto, cuda, numba or numpy.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="The random seed.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search this long. Alone, it lifts --generations."),
    ] = None,
    generations: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Stop after so many generations.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="CPU threads; all cores by default.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result's folder; a new one in runs/ by default."),
    ] = None,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="PLAN_FILE", help="A .sol file, a route sheet or a result.json."),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Re-plan the day of --start-from from this time on."),
    ] = None,
    late: Annotated[
        list[str] | None,
        typer.Option(metavar="ROUTE=DELAY", help="With --now: this vehicle is late, as 2=20min."),
    ] = None,
    lost: Annotated[
        list[str] | None,
        typer.Option(metavar="ROUTE", help="With --now: this vehicle is out of service."),
    ] = None,
    plan: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With --now: the plan of a result.json that is driven."),
    ] = None,
    certify: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then prove for so long how good the plans are."),
    ] = None,
    skip_bad_rows: SkipBadRows = False,
    overrides: Overrides = None,
) -> None:
    """Find the plans that trade cost against freshness best."""
    flags = {
        "backend": backend,
        "search.seed": seed,
        "search.time_limit": time_limit,
        "search.generations": generations,
        "search.threads": threads,
        "certify": certify,
        "skip_bad_rows": skip_bad_rows or None,
    }
    changes = [*(overrides or ()), *(f"{k}={v}" for k, v in flags.items() if v is not None)]
    for flag, value in {"--late": late, "--lost": lost, "--plan": plan}.items():
        if value and now is None:
            raise InputError(f"{flag} is for re-planning. Add --now and the time, such as 09:40.")
    if now is not None and start_from is None:
        raise InputError("--now needs the plan that the drivers follow: --start-from routes.csv.")
    news = None if now is None else News(now, late or [], lost or [], plan)
    with Interruption() as interruption:
        from .job import Job

        try:
            job = interruption.wait_for(lambda: Job(source, changes, start_from, news))
            code = job.carry_out(out, interruption)
        except AbandonedError:
            note("Interrupted before there was a plan to save.")
            raise
    raise typer.Exit(code)
