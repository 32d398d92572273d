"""The list of commands, and the way from an error to its message and exit code."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gpu_vrp.errors import GpuVrpError, InfeasibleError

from . import bench, check, doctor, evaluate, experiment, export, init, run
from .terminal import BAD_INPUT, NO_FEASIBLE_PLAN, note, say


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except GpuVrpError as error:
            message = str(error)
            code = NO_FEASIBLE_PLAN if isinstance(error, InfeasibleError) else BAD_INPUT
        except MemoryError:
            message, code = "out of memory. Try fewer orders or a smaller population.", BAD_INPUT
        note(f"Error: {message}")
        raise typer.Exit(code)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# The commands, in the order of --help.
app.command()(init.init)
app.command()(check.check)
app.command()(run.run)
app.command()(export.export)
app.command()(evaluate.evaluate)
app.command()(experiment.experiment)
app.command()(doctor.doctor)
app.command()(bench.bench)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"gpu-vrp {version('gpu-vrp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan the delivery of perishable goods: the whole front of cost against freshness."""
