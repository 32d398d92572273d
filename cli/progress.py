"""A search's or a proof's progress on standard error: a bar in a terminal, else plain lines."""

import math
import sys
from typing import Self

from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar
from rich.table import Column

from gpu_vrp.model.wording import money, percent
from gpu_vrp.proof import ProofProgress
from gpu_vrp.result import Progress
from gpu_vrp.writing.verdict import shown_gap

from .terminal import console, note

COMPILING = "Compiling the search for this machine. Only the first run does so."


class ProgressDisplay:
    """The search calls `report` on its thread; the main thread calls `show`."""

    def __init__(self) -> None:
        self._latest: Progress | ProofProgress | None = None
        self._compiles = self._said_so = False
        self._next_line = 0.0  # on the search's clock
        terminal = console(stderr=True)
        self._bar = Bar(
            BarColumn(bar_width=14),
            TaskProgressColumn(),
            TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
            console=terminal,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("starting", total=None)
        self._live = sys.stderr.isatty() and terminal.is_interactive

    def __enter__(self) -> Self:
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._bar.stop()

    def report(self, progress: Progress | ProofProgress) -> None:
        self._compiles |= progress.phase == "compiling"
        self._latest = progress

    def has_front(self) -> bool:
        if isinstance(self._latest, ProofProgress):
            return self._latest.phase == "proving"
        return self._latest is not None and len(self._latest.front) > 0

    def show(self) -> None:
        if self._compiles and not self._said_so:
            self._said_so = True
            self._bar.update(self._task, description="compiling")
            note(COMPILING)
        if self._latest is not None and self._latest.phase != "compiling":
            self._show_work(self._latest)
        if self._live:
            self._bar.refresh()

    def _show_work(self, progress: Progress | ProofProgress) -> None:
        self._bar.update(self._task, total=1, completed=progress.done, description=status(progress))
        if not self._live and progress.seconds >= self._next_line:
            step = "proving"
            if isinstance(progress, Progress):
                step = f"generation {progress.generation}"
            note(f"{progress.done:4.0%} {step}, {status(progress)}")
            self._next_line = progress.seconds + min(max(2, progress.seconds / 4), 60)


def status(progress: Progress | ProofProgress) -> str:
    if isinstance(progress, ProofProgress):
        cost, worst = progress.gaps[0] if progress.gaps else 1, max(progress.gaps, default=1)
        found = f"gap {shown_gap(cost)} in cost, {shown_gap(worst)} at worst"
    elif len(progress.front):
        cost, freshness = progress.front[0, 0], progress.front[-1, 1]
        found = f"best cost {money(cost)}, best freshness {percent(freshness)}"
    else:
        found = "no feasible plan yet"
    if progress.done <= 0:
        return found
    minutes, seconds = divmod(math.ceil(progress.seconds * (1 / progress.done - 1)), 60)
    return f"{minutes}:{seconds:02} left, {found}"
