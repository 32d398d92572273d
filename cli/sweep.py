"""The steps of an experiment: list or run what is missing, then report."""

import math
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from gpu_vrp.experiments.cluster import Cluster
from gpu_vrp.experiments.folder import REPLACED, read_experiment
from gpu_vrp.experiments.records import Label, Record, Status, describe
from gpu_vrp.experiments.run_table import score, write_runs_csv
from gpu_vrp.experiments.study import Study
from gpu_vrp.model.wording import counted, money

from .terminal import console, note, say

SOME_RUN_FAILED = 1
_KEPT = "Such runs stay in the tables, unless you pass --redo-outdated."


class Sweep:
    def __init__(self, config: Path, out: Path, redo_outdated: bool):
        self._study, self._out = Study(config, out, redo_outdated), out
        self._names = describe([trial.label for trial in self._study.trials])
        runs, missing = len(self._study.trials), len(self._study.missing)
        note(f"{counted(runs, 'run')}: {runs - missing:,} finished in {out}, {missing:,} to do.")
        if outdated := len(self._study.outdated):
            fate = f"Each moves to {out / REPLACED} once it is redone." if redo_outdated else _KEPT
            note(f"Another version of gpu-vrp made {counted(outdated, 'run')}. {fate}")

    def list_runs(self) -> int:
        missing = {trial.label.id for trial in self._study.missing}
        for trial in self._study.trials:
            kept = "outdated" if trial.label.id in self._study.outdated else "finished"
            state = "to do" if trial.label.id in missing else kept
            say(f"{state:8}  {self._name(trial.label)}")
        return 0

    def carry_out(self, workers: int | None, scheduler: str | None) -> int:
        """Returns the exit code."""
        statuses = self._run(workers, scheduler)
        from gpu_vrp.experiments.reports.pages import write_reports  # it loads matplotlib

        files = write_reports(self._out)
        sweeps = read_experiment(self._out).sweeps.values()
        records = {record.label.id: record for sweep in sweeps for record in sweep}.values()
        counts = Counter(record.status for record in records)
        say(", ".join(f"{count:,} {status}" for status, count in counts.items()) + ".")
        if outdated := sum(record.outdated for record in records):
            say(f"Another version of gpu-vrp made {outdated:,} of them. {_KEPT}")
            if scheduler is not None:
                say("Check that every worker has the same gpu-vrp as this machine.")
        say(f"See {', '.join(map(str, files))}.")
        succeeded = counts["done"] and not {"failed", "no plan"} & {*counts, *statuses}
        return 0 if succeeded else SOME_RUN_FAILED

    def _run(self, workers: int | None, scheduler: str | None) -> set[Status]:
        """Returns how the runs ended: the folder does not show a redo that failed."""
        with ExitStack() as stack:
            cluster = None
            if scheduler is not None and self._study.missing:
                cluster = stack.enter_context(closing(Cluster(scheduler)))
                note(f"The cluster has {counted(cluster.workers, 'worker')}; more may join.")
            stack.enter_context(self._table_if_cut_short())
            return self._follow(stack.enter_context(closing(self._study.run(workers, cluster))))

    @contextmanager
    def _table_if_cut_short(self) -> Iterator[None]:
        try:
            yield
        except (KeyboardInterrupt, SystemExit):
            write_runs_csv(score(read_experiment(self._out)), self._out)
            raise

    def _follow(self, records: Iterator[Record]) -> set[Status]:
        """A bar in a terminal, with a line for each run that has no front; else a line a run."""
        total, began, terminal = len(self._study.missing), time.monotonic(), console(stderr=True)
        live = sys.stderr.isatty() and terminal.is_interactive
        columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}")
        bar = Progress(*columns, console=terminal, transient=True, redirect_stdout=False)
        task, statuses = bar.add_task("starting", total=total), set()
        with bar if live else ExitStack():
            for done, record in enumerate(records, start=1):
                statuses.add(record.status)
                seconds = math.ceil((time.monotonic() - began) * (total - done) / done)
                left = f"{seconds // 60}:{seconds % 60:02} left"
                bar.update(task, completed=done, description=left)
                if not live or record.status != "done":
                    note(f"{done}/{total}, {left}: {self._name(record.label)}: {_ending(record)}")
        return statuses

    def _name(self, label: Label) -> str:
        return f"{', '.join(self._names[label.id])}, seed {label.method['seed']}"


def _ending(record: Record) -> str:
    if record.status != "done":
        return f"{record.status}: {record.reason}"
    return f"{counted(len(record.front), 'plan')} from {money(record.front[0][0])}"
