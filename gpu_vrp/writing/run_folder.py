"""The folder that a run writes to. No run replaces the result of another."""

import re
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from gpu_vrp.writing.document import FILE_NAME, Document, document_json
from gpu_vrp.writing.report import report_html
from gpu_vrp.writing.route_sheet import route_sheet_csv
from gpu_vrp.writing.safe_files import cannot_write, drafted, move_aside

FRONT, REPORT, LEAST_VIOLATING = "front.png", "report.html", "least-violating.csv"


class RunFolder:
    """A folder that is known to take files, found out before any work is at stake."""

    def __init__(self, path: Path, *, created: bool = False):
        self.path = path
        self.result = path / FILE_NAME
        self._written: tuple[int, int] | None = None
        try:
            self._created = created or not path.exists()
            path.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=path, buffering=0) as probe:
                probe.write(bytes(4096))
            if self.result.is_dir():
                raise IsADirectoryError(0, f"{FILE_NAME} in it is a folder")
        except OSError as error:
            raise cannot_write(path, error) from error

    @classmethod
    def fresh(cls, parent: Path, name: str) -> "RunFolder":
        """A new folder, named after the problem and the time."""
        stem = re.sub(r"\W+", "-", name)[:40].strip("-") or "run"
        stem += time.strftime("-%Y%m%d-%H%M%S")
        path, numbers = parent / stem, count(2)
        while True:
            try:
                path.mkdir(parents=True)
                return cls(path, created=True)
            except OSError as error:
                if not (isinstance(error, FileExistsError) and parent.is_dir()):
                    raise cannot_write(path, error) from error
            path = parent / f"{stem}-{next(numbers)}"

    def save(self, document: Document) -> Path | None:
        """Write result.json. If that of another run stood there, return where it is now."""
        moved = None
        with drafted(self.result, document_json(document)) as draft:
            if self.result.is_file() and _identity(self.result) != self._written:
                names = (FILE_NAME, FRONT, REPORT, LEAST_VIOLATING)
                moved = move_aside(self.path / name for name in names)[0]
            self._written = _identity(draft)
        return moved

    def discard_if_unused(self) -> None:
        if self._created:
            with suppress(OSError):
                self.path.rmdir()


def other_files(document: Document, front_png: Callable[..., bytes]) -> dict[str, bytes]:
    """What stands beside result.json. The caller chooses which process waits for Matplotlib."""
    if document.least_violating:
        return {LEAST_VIOLATING: route_sheet_csv(document.problem, document.least_violating)}
    figure = front_png(document.problem.name, document.points, document.least_costs)
    return {REPORT: report_html(document), FRONT: figure}


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns
