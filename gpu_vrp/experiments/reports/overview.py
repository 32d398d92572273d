"""Any experiment's page: each method on each problem, over the seeds."""

import math
from collections import Counter
from itertools import islice
from pathlib import Path

from gpu_vrp.experiments import figures, markdown
from gpu_vrp.experiments.records import describe
from gpu_vrp.experiments.run_table import Scored, Sweeps, distinct
from gpu_vrp.experiments.source import source_hash
from gpu_vrp.experiments.statistics import holm, mean_and_spread, rank_test
from gpu_vrp.model.wording import counted
from gpu_vrp.writing.verdict import shown_gap

MOST_PANELS, MOST_LINES = 24, 30

Groups = dict[str, dict[str, list[Scored]]]  # by problem and method, the runs that have a front

_ABOUT = (
    "Cells hold the mean ± the standard deviation over the seeds that found a plan. `p` sets a "
    "method against the first on its problem: a two-sided Mann-Whitney test on the hypervolume, "
    "or on the cost where there is one objective, with Holm's correction over the table."
)


def page(sweeps: Sweeps, folder: Path) -> str:
    blocks = ["# Summary", _ABOUT]
    for number, (name, runs) in enumerate(sweeps.items(), start=1):
        if groups := _grouped(runs):
            plot = _anytime(groups, folder / (f"anytime-{number}.png" if name else "anytime.png"))
            blocks += [name and f"## {name}", _table(groups), _proofs(groups), plot]
    return markdown.page(*blocks, without_a_front(sweeps), machines(sweeps))


def outdated(sweeps: Sweeps) -> str:
    finished = [run.record for run in distinct(sweeps) if run.record.finished]
    count = sum(record.outdated for record in finished)
    warning = (
        f"**Another version of gpu-vrp made {count:,} of the {counted(len(finished), 'run')} "
        f"here.** This one's source is {source_hash()}; [Machines](#machines) lists theirs. "
        "`--redo-outdated` runs them again."
    )
    return warning if count else ""


def without_a_front(sweeps: Sweeps) -> str:
    records = [run.record for run in distinct(sweeps)]
    names = describe([record.label for record in records])
    counts = Counter(
        (*names[r.label.id], r.status, r.reason) for r in records if r.status != "done"
    )
    rows = [(*cells, count) for cells, count in counts.items()]
    header = ["problem", "method", "status", "reason", "runs"]
    return f"## Runs without a result\n\n{markdown.table(header, rows)}" if rows else ""


def machines(sweeps: Sweeps) -> str:
    counts = Counter(
        tuple(
            ", ".join(f"{key} {value}" for key, value in facts.items())
            for facts in (run.record.hardware, run.record.versions)
        )
        for run in distinct(sweeps)
        if run.record.finished
    )
    rows = [(*facts, count) for facts, count in counts.items()]
    return f"## Machines\n\n{markdown.table(['hardware', 'versions', 'runs'], rows)}"


def _grouped(runs: list[Scored]) -> Groups:
    names, groups = describe([run.record.label for run in runs]), Groups()
    for run in runs:
        if run.record.status == "done":
            problem, method = names[run.record.label.id]
            groups.setdefault(problem, {}).setdefault(method, []).append(run)
    return groups


def _table(groups: Groups) -> str:
    rows, tests = dict[tuple[str, str], list[object]](), {}
    for problem, methods in groups.items():
        first = next(iter(methods.values()))
        for method, runs in methods.items():
            volumes = [run.hypervolume for run in runs if run.hypervolume is not None]
            rows[problem, method] = [
                len(runs),
                mean_and_spread([run.record.seconds or 0 for run in runs], ".2f"),
                mean_and_spread([run.cheapest_cost for run in runs], ".2f"),
                mean_and_spread([run.best_freshness for run in runs], ".3%"),
                mean_and_spread(volumes, ".4f") if volumes else None,
            ]
            if runs is not first:
                tests[problem, method] = rank_test(_qualities(runs), _qualities(first))
    corrected = {key: f"{p:.2g}" for key, p in zip(tests, holm([*tests.values()]), strict=True)}
    header = ["problem", "method", "seeds", "seconds", "cheapest", "freshest", "hypervolume", "p"]
    return markdown.table(header, ([*key, *row, corrected.get(key)] for key, row in rows.items()))


def _proofs(groups: Groups) -> str:
    rows = []
    for problem, methods in groups.items():
        for method, runs in methods.items():
            if proven := [run.record for run in runs if run.record.gaps]:
                least = math.floor(100 * max(record.bounds[0].value for record in proven)) / 100
                in_cost = shown_gap(max(record.gaps[0] for record in proven))
                worst = shown_gap(max(max(record.gaps) for record in proven))
                rows.append([problem, method, f"{least:.2f}", in_cost, worst])
    header = ["problem", "method", "no plan costs less", "gap in cost", "gap at any weight"]
    return f"Proven, with the worst seed's gaps:\n\n{markdown.table(header, rows)}" if rows else ""


def _qualities(runs: list[Scored]) -> list[float]:
    return [run.cheapest_cost if run.hypervolume is None else run.hypervolume for run in runs]


def _anytime(groups: Groups, path: Path) -> str:
    shown = {
        problem: dict(islice(methods.items(), MOST_LINES))
        for problem, methods in islice(groups.items(), MOST_PANELS)
    }
    runs = [run for methods in shown.values() for seeds in methods.values() for run in seeds]
    measure = "cheapest_cost" if any(run.hypervolume is None for run in runs) else "hypervolume"
    curves = {
        problem: {
            method: [
                [(step.seconds, getattr(step, measure)) for step in run.steps] for run in seeds
            ]
            for method, seeds in methods.items()
        }
        for problem, methods in shown.items()
    }
    return figures.save(figures.anytime(curves, measure.replace("_", " ")), path)
