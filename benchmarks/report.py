"""A suite's page: its table, what was measured with what, and its anytime plot."""

from collections.abc import Mapping
from pathlib import Path

from benchmarks.jobs import US, Case, Job, Measurement
from benchmarks.runner import stored
from benchmarks.suites.base import Results, Suite
from benchmarks.suites.limits import overshoot
from gpu_vrp.experiments import figures, markdown
from gpu_vrp.experiments.anytime import replay

Lineup = Mapping[Case, Mapping[str, list[Job]]]  # each contender's jobs, by seed


def write_page(name: str, suite: Suite, lineup: Lineup, folder: Path) -> str:
    """Cases with a job that has no measurement are named and left out."""
    results: Results = {}
    measured: dict[Job, Measurement] = {}
    for case, contenders in lineup.items():
        jobs = [job for seeds in contenders.values() for job in seeds]
        found = {job: run for job in jobs if (run := stored(job, folder))}
        if len(found) == len(set(jobs)):
            measured |= found
            results[case] = {who: [found[job] for job in js] for who, js in contenders.items()}
    blocks = [f"## {name}: {suite.title}"]
    if results:
        blocks += [suite.table(results), _footnote(measured), _plot(name, suite, results, folder)]
    if missing := [case.name for case in lineup if case not in results]:
        blocks.append(f"Not measured: {', '.join(missing)}.")
    return markdown.page(*blocks)


def _footnote(measured: Mapping[Job, Measurement]) -> str:
    seeds = len({job.seed for job in measured if job.solver != "long run"})
    versions = ", ".join(sorted({run.version for run in measured.values()}))
    note = f"Seeds: {seeds}. Measured with {versions}."
    if timed := [job for job in measured if job.solver == US]:
        worst = max(timed, key=lambda j: (measured[j].seconds - j.seconds) / max(j.seconds, 6))
        seconds, target = overshoot(worst.seconds, [measured[worst]])
        note += f" Our worst overshoot of a time limit: {seconds} s ({target})."
    return note


def _plot(name: str, suite: Suite, results: Results, folder: Path) -> str:
    curves = {}
    for case, runs in results.items():
        if not (quality := suite.quality(case, runs)):
            return ""
        measure, value = quality
        curves[case.name] = {
            who: [[(moment.seconds, value(f)) for moment, f in replay(run.curve)] for run in seeds]
            for who, seeds in runs.items()
        }
    return figures.save(figures.anytime(curves, measure), folder / f"{name}.png")
