"""Each run's indicators, against the union of all runs on its problem, and their CSV files."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from gpu_vrp.experiments.anytime import replay
from gpu_vrp.experiments.folder import TABLE, Experiment
from gpu_vrp.experiments.indicators import hypervolume_ratio, igd_plus, union
from gpu_vrp.experiments.records import Record, spelled
from gpu_vrp.model.arrays import Floats
from gpu_vrp.writing.route_sheet import guarded
from gpu_vrp.writing.safe_files import write_atomically

_MEASURED = ("status", "backend_used", "generations_done", "seconds", "evaluations", "peak_mb")


class Step(NamedTuple):
    seconds: float
    generation: int
    cheapest_cost: float
    best_freshness: float
    hypervolume: float | None


@dataclass(frozen=True, eq=False)
class Scored:
    record: Record
    reference: Floats

    @property
    def cheapest_cost(self) -> float:
        return self.record.front[0][0]

    @property
    def best_freshness(self) -> float:
        return self.record.front[-1][1]

    @cached_property
    def hypervolume(self) -> float | None:
        return hypervolume_ratio(self.record.front, self.reference)

    @cached_property
    def steps(self) -> list[Step]:
        return [
            Step(
                moment.seconds,
                moment.generation,
                float(front[0, 0]),
                float(front[-1, 1]),
                hypervolume_ratio(front, self.reference),
            )
            for moment, front in replay(self.record.curve)
        ]


Sweeps = dict[str, list[Scored]]


def score(experiment: Experiment) -> Sweeps:
    records = {r.label.id: r for sweep in experiment.sweeps.values() for r in sweep}
    fronts: dict[str, list[Any]] = {}
    for record in records.values():
        fronts.setdefault(record.label.fingerprint, []).append(record.front)
    references = {problem: union(found) for problem, found in fronts.items()}
    scored = {key: Scored(r, references[r.label.fingerprint]) for key, r in records.items()}
    return {name: [scored[r.label.id] for r in sweep] for name, sweep in experiment.sweeps.items()}


def distinct(sweeps: Sweeps) -> list[Scored]:
    """A run that several sweeps share, only once."""
    return list(dict.fromkeys(run for sweep in sweeps.values() for run in sweep))


def write_runs_csv(sweeps: Sweeps, folder: Path) -> None:
    runs, homes = distinct(sweeps), dict[Scored, list[str]]()
    for name, sweep in sweeps.items():
        for run in sweep:
            homes.setdefault(run, []).append(name)
    case_keys = dict.fromkeys(key for run in runs for key in run.record.label.case)
    rows = [_row(run, "; ".join(homes[run]), case_keys) for run in runs]
    if rows:
        _write_csv(folder / TABLE, dict.fromkeys(key for row in rows for key in row), rows)


def write_curves_csv(sweeps: Sweeps, folder: Path) -> None:
    rows = (
        {"run": run.record.label.id} | step._asdict()
        for run in distinct(sweeps)
        for step in run.steps
    )
    _write_csv(folder / "curves.csv", ["run", *Step._fields], rows)


def _row(run: Scored, sweep: str, case_keys: Iterable[str]) -> dict[str, Any]:
    record, label = run.record, run.record.label
    row = {"run": label.id, "sweep": sweep, "problem": label.problem, "orders": label.orders}
    row |= {key: label.case.get(key) for key in case_keys} | label.method
    row |= {key: getattr(record, key) for key in _MEASURED} | {"plans": len(record.front)}
    for key in ("cheapest_cost", "best_freshness", "hypervolume"):
        row[key] = getattr(run, key) if record.front else None
    row["igd_plus"] = igd_plus(record.front, run.reference)
    if record.gaps:
        row |= {"least_cost": record.bounds[0].value, "cost_gap": record.gaps[0]}
        row["worst_gap"] = max(record.gaps)
    return row | {"source": record.source, "reason": record.reason}


def _write_csv(path: Path, header: Iterable[str], rows: Iterable[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(header), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    write_atomically(path, text.getvalue())


def _cell(value: object) -> str:
    if isinstance(value, str):
        return guarded(" ".join(value.split()))
    return "" if value is None else spelled(value)
