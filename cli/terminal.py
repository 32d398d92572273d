"""Writing to the terminal. What users wrote is shown as text: never as markup or escapes."""

import logging
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

NO_FEASIBLE_PLAN, BAD_INPUT = 1, 2  # exit codes

# Control characters but the line break, and those that turn the direction of writing.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: object = "") -> None:
    """A line of the command's answer, on standard output."""
    sys.stdout.write(printable(text) + "\n")
    sys.stdout.flush()


def note(text: object) -> None:
    """A line about the work, on standard error."""
    with suppress(OSError):  # a reader that went away is no reason to lose the work
        sys.stderr.write(printable(text) + "\n")
        sys.stderr.flush()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def show_log() -> None:
    """The library never prints. It logs what takes long, such as asking a road server."""
    log = logging.getLogger("gpu_vrp")
    log.setLevel(logging.INFO)
    log.addHandler(_Notes())


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, left: Iterable[int]) -> None:
    """A table on standard output. Columns are set right, but for those numbered in `left`."""
    from rich import box
    from rich.table import Table

    grid, left = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True), set(left)
    for column, title in enumerate(header):
        if column in left:
            grid.add_column(printable(title))
        else:
            grid.add_column(printable(title), justify="right", no_wrap=True)
    for row in rows:
        grid.add_row(*map(printable, row))
    console().print(grid)
