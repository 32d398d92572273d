"""The files that can be made of one plan, by their endings."""

from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.results.document import Document
from gpu_vrp.results.geojson import geojson
from gpu_vrp.results.report import report_html
from gpu_vrp.results.route_sheet import route_sheet_csv
from gpu_vrp.results.sol import sol
from gpu_vrp.results.workbook import route_sheet_xlsx

_WRITERS = {".xlsx": route_sheet_xlsx, ".csv": route_sheet_csv, ".sol": sol, ".geojson": geojson}
SUFFIXES = (*_WRITERS, ".html")


def exports(document: Document, index: int, target: Path) -> dict[Path, bytes]:
    """The content of the file `target`, or of each format that suits if that is a folder."""
    paths = [target]
    if target.is_dir() or not target.suffix:
        suffixes = [s for s in _WRITERS if s != ".geojson" or document.problem.geographic]
        paths = [target / f"plan-{index + 1}{suffix}" for suffix in suffixes]
    return {path: _content(document, index, path) for path in paths}


def _content(document: Document, index: int, path: Path) -> bytes:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: end the name in one of {', '.join(SUFFIXES)}, or give a folder.")
    if suffix == ".html":
        return report_html(document, index)
    return _WRITERS[suffix](document.problem, document.plans[index])
