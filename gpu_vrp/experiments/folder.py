"""An experiment's folder: the list of its runs, and a file for each run that has ended."""

import json
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from gpu_vrp.errors import InputError
from gpu_vrp.experiments.grid import Report
from gpu_vrp.experiments.records import Record
from gpu_vrp.writing.safe_files import unknown_format, write_atomically

FORMAT = 1
CONTENTS, TABLE, REPLACED = "experiment.json", "runs.csv", "replaced"


class Contents(BaseModel):
    format: int = FORMAT
    report: Report | None
    sweeps: dict[str, list[str]]  # the ids of each one's runs


class Experiment(NamedTuple):
    report: Report | None
    sweeps: dict[str, list[Record]]  # the runs that have ended, in the grid's order


def check_folder(folder: Path) -> None:
    """Refuse a folder whose files we would spoil or misread."""
    if (folder / CONTENTS).is_file():
        _read_contents(folder)
    elif (folder / TABLE).is_file():
        raise InputError(f"{folder} holds a {TABLE} but no {CONTENTS}. Choose another folder.")


def write_contents(folder: Path, contents: Contents) -> None:
    write_atomically(folder / CONTENTS, contents.model_dump_json(indent=1) + "\n")


def write_run(folder: Path, record: Record, routes: bytes | None) -> None:
    if routes:
        write_atomically(_routes_file(folder, record.label.id), routes)
    write_atomically(_run_file(folder, record.label.id), record.model_dump_json() + "\n")


def set_aside(folder: Path, record: Record) -> None:
    """Move a run out of the experiment. A stop at any point leaves it whole in one place."""
    run_id, aside = record.label.id, folder / REPLACED / (record.source or "older")
    for file in (_routes_file, _run_file):
        if file(folder, run_id).is_file():
            write_atomically(file(aside, run_id), file(folder, run_id).read_bytes())
    for file in (_run_file, _routes_file):
        file(folder, run_id).unlink(missing_ok=True)


def read_run(folder: Path, run_id: str) -> Record | None:
    """None if it is missing or damaged: it is then run again."""
    try:
        record = Record.model_validate_json(_run_file(folder, run_id).read_bytes())
    except (OSError, ValidationError):
        return None
    return record if record.label.id == run_id else None


def read_experiment(folder: Path) -> Experiment:
    contents = _read_contents(folder)
    sweeps = {
        name: [record for run_id in ids if (record := read_run(folder, run_id))]
        for name, ids in contents.sweeps.items()
    }
    return Experiment(contents.report, sweeps)


def _run_file(folder: Path, run_id: str) -> Path:
    return folder / "runs" / f"{run_id}.json"


def _routes_file(folder: Path, run_id: str) -> Path:
    return folder / "routes" / f"{run_id}.json.gz"


def _read_contents(folder: Path) -> Contents:
    path = folder / CONTENTS
    try:
        data = json.loads(path.read_bytes())
        if (found := data["format"]) == FORMAT:
            return Contents.model_validate(data)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            f"{path} is not an experiment's list of runs. If it is a damaged one, delete it and "
            f"{TABLE}: the same command then writes both anew. Else choose another folder."
        ) from None
    raise unknown_format(path, found, FORMAT)
