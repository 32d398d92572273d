"""`gpu-vrp experiment`: run a grid of runs, and write their tables and figures."""

from pathlib import Path
from typing import Annotated

import typer

from gpu_vrp.errors import InputError

from .terminal import note

INTERRUPTED = 130


def experiment(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The YAML file of a grid.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The experiment's folder; runs/CONFIG by default."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Runs at once; one a core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask cluster.")
    ] = None,
    redo_outdated: Annotated[
        bool, typer.Option("--redo-outdated", help="Redo the runs that another version made.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the runs.")] = False,
) -> None:
    """Run a grid of problems, settings and seeds. The same command resumes."""
    if workers and scheduler is not None:
        raise InputError("--workers counts local processes. Leave it out beside --scheduler.")
    try:
        from .sweep import Sweep

        sweep = Sweep(config, out or Path("runs", config.stem), redo_outdated)
        code = sweep.list_runs() if dry_run else sweep.carry_out(workers, scheduler)
    except KeyboardInterrupt:
        note("Interrupted. The finished runs are saved, and the same command resumes.")
        code = INTERRUPTED
    raise typer.Exit(code)
