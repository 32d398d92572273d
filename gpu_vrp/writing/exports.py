"""The files that can be made of one plan, by their endings."""

from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.geojson import geojson
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.report import report_html
from gpu_vrp.writing.route_sheet import route_sheet_csv
from gpu_vrp.writing.sol import sol
from gpu_vrp.writing.workbook import route_sheet_xlsx

WRITERS = {".xlsx": route_sheet_xlsx, ".csv": route_sheet_csv, ".geojson": geojson, ".sol": sol}


def exports(document: Document, index: int, target: Path) -> dict[Path, bytes]:
    """The content of the file `target`, or of each format that suits if that is a folder."""
    paths = [target]
    if target.is_dir() or not target.suffix:
        suffixes = [s for s in WRITERS if s != ".geojson" or document.problem.geographic]
        paths = [target / f"plan-{index + 1}{suffix}" for suffix in suffixes]
    elif target.suffix.lower() == ".html":
        return {target: report_html(document, index)}
    return {path: exported(document.problem, document.plans[index], path) for path in paths}


def exported(problem: Outline, plan: Plan, path: Path) -> bytes:
    if path.suffix.lower() not in WRITERS:
        pdf = " For a PDF, print report.html." if path.suffix.lower() == ".pdf" else ""
        raise InputError(f"{path}: end a plan's file in one of {', '.join(WRITERS)}.{pdf}")
    return WRITERS[path.suffix.lower()](problem, plan)
