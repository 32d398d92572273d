"""What is kept of one run of an experiment. docs/experiments.md describes the file."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from pydantic import BaseModel

from gpu_vrp.experiments.anytime import Moment, Point
from gpu_vrp.experiments.source import source_hash
from gpu_vrp.proof import Bound, Proof

Status = Literal["done", "no plan", "failed", "not run"]


class Label(BaseModel):
    id: str  # a hash of the case, the method and the fingerprint
    problem: str
    orders: int
    fingerprint: str  # a hash of the problem's content
    case: dict[str, Any]  # the keys that make the problem, dotted
    method: dict[str, Any]  # every search key, the backend that was asked for, and any `certify`


class Record(BaseModel):
    label: Label
    status: Status
    reason: str | None = None
    backend_used: str | None = None
    generations_done: int | None = None
    seconds: float | None = None
    evaluations: int | None = None
    peak_mb: float | None = None
    phases: dict[str, float] = {}  # core-seconds
    versions: dict[str, str] = {}
    hardware: dict[str, Any] = {}
    front: list[Point] = []  # by rising cost
    curve: list[Moment] = []
    bounds: list[Bound] = []  # with `certify`, by rising weight
    gaps: list[float] = []  # one for each bound
    proof: Proof | None = None

    @property
    def finished(self) -> bool:
        """Any other run is tried again when the experiment resumes."""
        return self.status in ("done", "no plan")

    @property
    def source(self) -> str | None:
        """The hash of the code that made it. Version 0.1.0 kept none."""
        found = self.versions.get("source", "")
        return found if found.isalnum() else None  # it names a folder

    @property
    def outdated(self) -> bool:
        """Whether other code than ours finished it."""
        return self.finished and self.source != source_hash()


def describe(labels: Sequence[Label]) -> dict[str, tuple[str, str]]:
    """For each id, its problem and its method in words: only what sets them apart from the rest."""
    namesakes: dict[str, list[dict[str, Any]]] = {}
    for label in labels:
        namesakes.setdefault(label.problem, []).append(label.case)
    case_keys = {name: varying(cases) for name, cases in namesakes.items()}
    method_keys = varying([label.method for label in labels])
    method_keys = [key for key in method_keys if key not in ("algorithm", "seed")]
    return {
        label.id: (
            _words(label.problem, label.case, case_keys[label.problem]),
            _words(label.method["algorithm"], label.method, method_keys),
        )
        for label in labels
    }


def varying(settings: Sequence[dict[str, Any]]) -> list[str]:
    keys = dict.fromkeys(key for one in settings for key in one)
    return [key for key in keys if any(one.get(key) != settings[0].get(key) for one in settings)]


def _words(name: str, settings: dict[str, Any], keys: Iterable[str]) -> str:
    given = [key for key in keys if settings.get(key) is not None]
    return " ".join([name, *(f"{key}={spelled(settings[key])}" for key in given)])


def spelled(value: object) -> str:
    """A setting as a config spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
