"""One run, on whichever worker it is sent to. A worker needs none of the user's files."""

import gzip
import json
import os
import pickle
import platform
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock
from threadpoolctl import threadpool_limits

from gpu_vrp.backends.cuda.driver import describe_device
from gpu_vrp.errors import BackendError
from gpu_vrp.experiments import peak_memory
from gpu_vrp.experiments.anytime import Point, Recorder
from gpu_vrp.experiments.records import Record
from gpu_vrp.experiments.source import source_hash
from gpu_vrp.experiments.trials import Trial, build
from gpu_vrp.plan import Route
from gpu_vrp.problem import Problem
from gpu_vrp.proof import ProofProgress
from gpu_vrp.result import Result
from gpu_vrp.writing.machine import hardware, versions

# Runs that shared a process would share its cores and its peak memory.
_ONE_RUN_AT_A_TIME = threading.Lock()


class Task(NamedTuple):
    trial: Trial
    problem: bytes | None  # pickled; the worker makes a generated one itself

    @property
    def threads(self) -> int:
        return self.trial.threads


class Outcome(NamedTuple):
    record: Record
    routes: bytes | None = None  # gzipped JSON
    compiled: bool = False  # if so, the compiler's memory is still in that process


def execute(task: Task) -> Outcome:
    trial, device = task.trial, {}
    source = source_hash()  # now, since a checkout may change during the run
    try:
        device = describe_device() if trial.config.backend in ("auto", "cuda") else {}
    except BackendError as error:
        if trial.config.backend == "cuda":
            return Outcome(Record(label=trial.label, status="not run", reason=str(error)))
    from gpu_vrp.solver import solve  # only workers pay for the compiler's import

    with _ONE_RUN_AT_A_TIME, _turn_on_gpu(bool(device)), threadpool_limits(trial.threads):
        own_peak, recorder = peak_memory.reset_peak(), Recorder()
        search, backend = trial.config.search, trial.config.backend
        result = solve(_problem(task), search, backend=backend, on_progress=recorder)
        peak_mb = peak_memory.peak_megabytes() if own_peak and not recorder.compiled else None
        run = result.run
        recorder.add(run.seconds, run.generations, _front(result))
        if trial.config.certify and not run.failure:
            result = _certified(result, trial.config.certify, recorder)
    front = _front(result)
    record = Record(
        label=trial.label,
        status="failed" if run.failure else "done" if front else "no plan",
        reason=run.failure or (None if front else "no feasible plan was found within the limit"),
        backend_used=run.backend,
        generations_done=run.generations,
        seconds=run.seconds,
        evaluations=run.evaluations,
        peak_mb=peak_mb,
        phases=run.phases,
        versions=versions() | {"source": source},
        hardware=hardware() | device,
        front=front,
        curve=recorder.curve,
        bounds=list(result.bounds),
        gaps=[result.gap(bound) for bound in result.bounds],
        proof=result.proof,
    )
    return Outcome(record, _routes(result), recorder.compiled)


def _front(result: Result) -> list[Point]:
    return [(plan.cost, plan.freshness) for plan in result.plans]


def _certified(result: Result, seconds: float, recorder: Recorder) -> Result:
    """The plans that the proof finds come on the curve at its end."""
    from gpu_vrp.bounds.certification import certify

    def watch(progress: ProofProgress) -> None:
        recorder.compiled |= progress.phase == "compiling"

    proven = certify(result, seconds, on_progress=watch)
    if proven.proof:
        ended = result.run.seconds + proven.proof.seconds
        recorder.add(ended, result.run.generations, _front(proven))
    return proven


def _problem(task: Task) -> Problem:
    if task.problem is None:
        return build(task.trial.config, task.trial.recipe)
    return pickle.loads(task.problem)


def _routes(result: Result) -> bytes:
    def kept(route: Route) -> object:
        ids = [stop.id for stop in route.stops]
        if not result.problem.has_fleet:
            return ids
        whose = {"vehicle_type": route.vehicle_type, "vehicle": route.vehicle, "trip": route.trip}
        return whose | {"stops": ids}

    plans = [list(map(kept, plan.routes)) for plan in result.plans]
    return gzip.compress(json.dumps(plans, separators=(",", ":")).encode(), 6, mtime=0)


@contextmanager
def _turn_on_gpu(needed: bool) -> Iterator[None]:
    """Wait until no other run on this host uses the card that this process sees first."""
    if not needed:
        yield
        return
    from gpu_vrp.compiled.disk_cache import cache_folder

    card = os.environ.get("CUDA_VISIBLE_DEVICES", "0").split(",")[0].strip().replace("/", "-")
    folder = cache_folder() or Path(tempfile.gettempdir())
    with FileLock(folder / f"gpu-{platform.node()}-{card}.lock"):
        yield
