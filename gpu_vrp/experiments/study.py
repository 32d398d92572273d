"""An experiment from its config to its folder: what is planned, what is missing, running that."""

import pickle
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path

from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import InputError
from gpu_vrp.experiments import folder
from gpu_vrp.experiments.cluster import Cluster
from gpu_vrp.experiments.execution import Outcome, Task, execute
from gpu_vrp.experiments.grid import read_grid
from gpu_vrp.experiments.records import Record
from gpu_vrp.experiments.trials import Trial, build, fingerprint, plan_trials
from gpu_vrp.experiments.workers import Failure, in_processes


class Study:
    """Making one checks the whole grid, and writes nothing."""

    def __init__(self, config: Path, out: Path, redo_outdated: bool = False):
        self._grid, self._out = read_grid(config), out
        folder.check_folder(out)
        self._sweeps = plan_trials(self._grid)
        distinct = {trial.label.id: trial for sweep in self._sweeps.values() for trial in sweep}
        self.trials = list(distinct.values())
        finished = {r.label.id: r.outdated for r in map(self._finished, self.trials) if r}
        self.outdated = {run_id for run_id, outdated in finished.items() if outdated}
        kept = finished.keys() - (self.outdated if redo_outdated else set())
        # Seed by seed, so that a sweep that is cut short still covers the whole grid.
        self.missing = sorted(
            (trial for trial in self.trials if trial.label.id not in kept),
            key=lambda trial: trial.config.search.seed,
        )

    def run(
        self, workers: int | None = None, cluster: Cluster | None = None
    ) -> Generator[Record, None, None]:
        """Yield each missing run once it is saved. Closing the generator ends the workers."""
        ids = {name: [trial.label.id for trial in sweep] for name, sweep in self._sweeps.items()}
        folder.write_contents(self._out, folder.Contents(report=self._grid.report, sweeps=ids))
        unreadable: list[Record] = []
        tasks = self._tasks(unreadable)
        workers = workers or self._grid.workers or usable_cores()
        ended = cluster.run(tasks) if cluster else in_processes(execute, tasks, workers, _is_clean)
        with closing(ended):
            for task, outcome in ended:
                yield self._save(task.trial, outcome)
        yield from unreadable

    def _finished(self, trial: Trial) -> Record | None:
        record = folder.read_run(self._out, trial.label.id)
        return record if record and record.finished else None

    def _tasks(self, unreadable: list[Record]) -> Iterator[Task]:
        """Problems are read as they are needed, so that only a few are in memory."""
        for trial in self.missing:
            try:
                yield Task(trial, None if trial.recipe else _pickled_problem(trial))
            except InputError as error:
                unreadable.append(self._save(trial, Failure.of(error)))

    def _save(self, trial: Trial, outcome: Outcome | Failure) -> Record:
        if isinstance(outcome, Failure):
            outcome = Outcome(Record(label=trial.label, status="failed", reason=outcome.reason))
        if earlier := self._finished(trial):
            if not outcome.record.finished:
                return outcome.record  # a redo that fails costs no result
            folder.set_aside(self._out, earlier)
        folder.write_run(self._out, outcome.record, outcome.routes)
        return outcome.record


def _pickled_problem(trial: Trial) -> bytes:
    problem = build(trial.config, None)
    if fingerprint(problem) != trial.label.fingerprint:
        raise InputError(f"{trial.config.instance} changed while the experiment ran.")
    return pickle.dumps(problem)


def _is_clean(outcome: Outcome) -> bool:
    return not outcome.compiled
