"""`gpu-vrp init`: a config to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from gpu_vrp.errors import InputError

from .terminal import say


def init(
    orders: Annotated[Path, typer.Argument(help="A sheet of orders: CSV, TSV or a workbook.")],
    out: Annotated[
        Path | None, typer.Option(help="The config to write. By default, beside the sheet.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Which sheet of a workbook.")] = None,
) -> None:
    """Write a commented config for a sheet of orders."""
    from gpu_vrp.reading.config import Config, validate
    from gpu_vrp.reading.sheet.template import config_template
    from gpu_vrp.writing.safe_files import write_atomically

    target = out or orders.parent / f"{orders.stem}.yaml"
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out {target}: a config's name must end in .yaml.")
    config = validate(Config, {"instance": str(orders), "sheet": sheet}, "init")
    text, blanks = config_template(config, target.parent)
    if target.exists():
        raise InputError(f"{target} exists already. Edit it, or name another file with --out.")
    write_atomically(target, text)
    say(f"Wrote {target}.")
    if blanks:
        say(f"Open it and fill in: {', '.join(blanks)}.")
    say(f"To see how it is read: gpu-vrp check {shlex.quote(str(target))}")
    say(f"Then: gpu-vrp run {shlex.quote(str(target))}")
