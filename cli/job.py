"""The steps of a run: load, search, save, draw."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.reading.config import read_config
from gpu_vrp.reading.loading import load_problem
from gpu_vrp.result import Result, document_of
from gpu_vrp.search.side_process import FIGURE, call_aside
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.report import report_html
from gpu_vrp.writing.route_sheet import route_sheet_csv
from gpu_vrp.writing.run_folder import FRONT, LEAST_VIOLATING, REPORT, RunFolder
from gpu_vrp.writing.safe_files import write_atomically

from . import summary
from .interruption import AbandonedError, Interruption
from .progress import ProgressDisplay
from .terminal import NO_FEASIBLE_PLAN, note


class Job:
    def __init__(self, source: str, overrides: Sequence[str], start_from: Path | None):
        self._config = read_config(source, overrides)
        self._problem = load_problem(self._config)
        summary.introduce(self._problem)
        self._starts = []
        if start_from:
            from .starts import read_starts  # it imports every reader

            self._starts = read_starts(start_from, self._problem)

    def carry_out(self, out: Path | None, interruption: Interruption) -> int:
        """Returns the exit code."""
        folder = RunFolder(out) if out else RunFolder.fresh(Path("runs"), self._problem.name)
        try:
            result = self._search(folder, interruption)
            document = document_of(result)
            _save_somewhere(document, folder)
        finally:
            folder.discard_if_unused()
        if document.least_violating:
            sheet = route_sheet_csv(document.problem, document.least_violating)
            write_atomically(folder.path / LEAST_VIOLATING, sheet)
        elif not interruption.stop.is_set():
            with suppress(AbandonedError):
                for name, picture in interruption.wait_for(lambda: _pictures(document)).items():
                    write_atomically(folder.path / name, picture)
        summary.conclude(result, self._starts, folder.path)
        if result.run.failure:
            raise BackendError(f"the backend failed, and the run ended early: {result.run.failure}")
        return 0 if result.plans else NO_FEASIBLE_PLAN

    def _search(self, folder: RunFolder, interruption: Interruption) -> Result:
        def search() -> Result:
            from gpu_vrp.solver import solve

            return solve(
                self._problem,
                self._config.search,
                backend=self._config.backend,
                start_from=[plan.routes for plan in self._starts],
                on_progress=display.report,
                on_checkpoint=lambda result: _save_checkpoint(result, folder),
                stop=interruption.stop,
            )

        with ProgressDisplay() as display:
            result = interruption.wait_for(
                search, tick=display.show, worth_saving=display.has_front
            )
            display.show()
        if interruption.stop.is_set() and not result.plans:
            raise AbandonedError
        return result


def _save(document: Document, folder: RunFolder) -> None:
    if earlier := folder.save(document):
        note(f"The earlier result in this folder is now {earlier}.")


def _save_checkpoint(result: Result, folder: RunFolder) -> None:
    try:
        _save(document_of(result), folder)
    except InputError as error:
        note(f"{error} The search goes on, and will try again.")


def _save_somewhere(document: Document, folder: RunFolder) -> None:
    """Write result.json: in a temporary folder, if its own has failed since it was checked."""
    try:
        _save(document, folder)
    except InputError:
        with suppress(InputError, OSError):
            spare = RunFolder.fresh(Path(tempfile.gettempdir()), "gpu-vrp")
            spare.save(document)
            note(f"The result is saved as {spare.result} instead.")
        raise


def _pictures(document: Document) -> dict[str, bytes]:
    front = [SimpleNamespace(cost=plan.cost, freshness=plan.freshness) for plan in document.plans]
    figure = call_aside(FIGURE, "front_png", document.problem.name, front)
    return {REPORT: report_html(document), FRONT: figure}
