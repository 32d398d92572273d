"""The steps of a run: load, search, save, prove, draw."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from gpu_vrp.errors import BackendError, InputError
from gpu_vrp.reading.config import read_config
from gpu_vrp.reading.loading import load_problem
from gpu_vrp.result import Result, document_of
from gpu_vrp.search.side_process import FIGURE, call_aside
from gpu_vrp.writing.along_roads import along_roads
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.run_folder import RunFolder, other_files
from gpu_vrp.writing.safe_files import write_atomically

from . import summary
from .interruption import AbandonedError, Interruption
from .introduction import introduce
from .options import News
from .progress import ProgressDisplay
from .terminal import NO_FEASIBLE_PLAN, note


class Job:
    def __init__(
        self, source: str, overrides: Sequence[str], start_from: Path | None, news: News | None
    ):
        self._config = read_config(source, overrides)
        self._problem = load_problem(self._config)
        introduce(self._problem)
        self._starts, self._situation = [], None
        if start_from and news:
            from .under_way import read_situation

            self._situation = read_situation(start_from, self._problem, news)
            if self._config.certify:
                note("  A re-planned day is not certified.")
        elif start_from:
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
        can_certify = result.plans and not self._situation
        if self._config.certify and can_certify and not interruption.stop.is_set():
            result = self._certify(result, self._config.certify, interruption)
            _save_somewhere(document := document_of(result), folder)
        if self._problem.road_servers and not interruption.stop.is_set():
            _save_somewhere(document := self._along_roads(document, interruption), folder)
        if document.least_violating or not interruption.stop.is_set():
            _write_other_files(document, folder, interruption)
        summary.conclude(result, document, self._starts, folder.path)
        if result.run.failure:
            raise BackendError(f"the backend failed, and the run ended early: {result.run.failure}")
        return 0 if any(plan.feasible for plan in result.plans) else NO_FEASIBLE_PLAN

    def _search(self, folder: RunFolder, interruption: Interruption) -> Result:
        def search() -> Result:
            return self._solver()(
                self._config.search,
                backend=self._config.backend,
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

    def _solver(self) -> Callable[..., Result]:
        if self._situation:
            from gpu_vrp.replanning.replanner import plan_rest

            return partial(plan_rest, self._situation)
        from gpu_vrp.solver import solve

        return partial(solve, self._problem, start_from=[plan.routes for plan in self._starts])

    def _certify(self, result: Result, seconds: float, interruption: Interruption) -> Result:
        def prove() -> Result:
            from gpu_vrp.bounds.certification import certify

            return certify(result, seconds, on_progress=display.report, stop=interruption.stop)

        with suppress(AbandonedError), ProgressDisplay() as display:
            return interruption.wait_for(prove, tick=display.show, worth_saving=display.has_front)
        return result

    def _along_roads(self, document: Document, interruption: Interruption) -> Document:
        stop = interruption.stop
        with suppress(AbandonedError):
            return interruption.wait_for(lambda: along_roads(document, self._problem, stop))
        return document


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


def _write_other_files(document: Document, folder: RunFolder, interruption: Interruption) -> None:
    front_png = partial(call_aside, FIGURE, "front_png")
    with suppress(AbandonedError):
        files = interruption.wait_for(lambda: other_files(document, front_png))
        for name, content in files.items():
            write_atomically(folder.path / name, content)
