"""Measures the suites, then prints and writes their tables."""

import argparse
import sys
from contextlib import closing
from fnmatch import fnmatch
from pathlib import Path

from benchmarks import runner
from benchmarks.installs import Install, MeasurementError
from benchmarks.jobs import US, Job
from benchmarks.report import Lineup, write_page
from benchmarks.suites import all_suites
from benchmarks.suites.base import Suite, Timing
from benchmarks.suites.release import BesideRelease
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.workers import Failure
from gpu_vrp.writing.safe_files import write_atomically

REDO = {"ours": (US, "command", "proof"), "long": ("long run",)}
REDO |= {peer: (peer,) for peer in runner.PEERS}


def parse(arguments: list[str] | None) -> argparse.Namespace:
    names = list(all_suites(None, None))
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"{', '.join(names)} (default: all)")
    add("--seeds", type=int, metavar="N", help="runs of each case (default: 1 in most suites)")
    add("--out", type=Path, default=Path("runs/benchmarks"), metavar="DIR")
    add("--cases", default="*", metavar="PATTERNS", help="only these, such as 'RC1*,C101_25'")
    add("--instances", type=Path, metavar="DIR", help="has a subfolder for each public set")
    add("--release", type=install, metavar="PATH", help="the Python of another installed gpu-vrp")
    add("--redo", action="append", default=[], choices=REDO, help="measure these runs again")
    add("--cores", type=int, default=min(usable_cores(), 2), metavar="N", help="default: 2")
    add("--dry-run", action="store_true", help="only say how long it would take")
    options = parser.parse_args(arguments)
    if options.cores < 1 or (options.seeds is not None and options.seeds < 1):
        parser.error("--seeds and --cores must be at least 1")
    if options.instances and not options.instances.is_dir():
        parser.error(f"--instances: {options.instances} is no folder")
    options.suites = choose(parser, options)
    return options


def install(python: str) -> Install:
    found = Install(Path(python).absolute())  # not resolved: the link is what names its environment
    if not (found.python.is_file() and found.command.is_file()):
        raise argparse.ArgumentTypeError(f"{python} is no Python with `gpu-vrp` beside it")
    return found


def choose(parser: argparse.ArgumentParser, options: argparse.Namespace) -> dict:
    """The suites that were asked for, by name, or else all that can run."""
    suites = all_suites(options.instances, options.release)
    unable = {n for n, s in suites.items() if isinstance(s, BesideRelease) and not s.release}
    chosen = {}
    for word in options.suites or [name for name in suites if name not in unable]:
        names = [name for name in suites if word in (name, name.partition(".")[0])]
        if not names:
            parser.error(f"there is no suite {word}; choose from {', '.join(suites)}")
        if unable.intersection(names):
            parser.error(f"{word} needs --release PATH")
        chosen |= {name: suites[name] for name in names}
    return chosen


def line_up(suite: Suite, patterns: str, seeds: int) -> Lineup:
    lineup = {}
    for case in suite.cases:
        if any(fnmatch(case.name.lower(), pattern) for pattern in patterns.lower().split(",")):
            rounds = [suite.jobs(case, seed) for seed in range(1, seeds + 1)]
            lineup[case] = {who: [*dict.fromkeys(r[who] for r in rounds)] for who in rounds[0]}
    return lineup


def plan(lineups: dict[str, Lineup], options: argparse.Namespace) -> dict[str, list[Job]]:
    """Each suite's jobs to run. One that two suites share runs in the first."""
    again = {solver for choice in options.redo for solver in REDO[choice]}
    due: dict[str, list[Job]] = {}
    for name, lineup in lineups.items():
        earlier = {job for jobs in due.values() for job in jobs}
        due[name] = [
            job
            for contenders in lineup.values()
            for seeds in contenders.values()
            for job in seeds
            if job not in earlier and (job.solver in again or not runner.stored(job, options.out))
        ]
        estimate = f"{len(due[name]):4} runs,  {runner.minutes(due[name], options.cores):5.1f} min"
        note(f"{name:18}", estimate if lineup else "  no cases: see --cases and --instances")
    return due


def plan_timing(name: str, timing: Timing, options: argparse.Namespace) -> float:
    """Returns the minutes that it will take."""
    seeds = options.seeds or timing.seeds
    minutes = seeds * timing.seconds_a_seed / 60
    note(f"{name:18} {seeds:4} seeds, {minutes:5.1f} min")
    return minutes


def measure(jobs: list[Job], options: argparse.Namespace) -> int:
    """Returns how many failed."""
    failures = 0
    with closing(runner.run(jobs, options.out, options.cores)) as outcomes:
        for number, (job, outcome) in enumerate(outcomes, start=1):
            if isinstance(outcome, Failure):
                failures, said = failures + 1, f"failed: {outcome.reason}"
            else:
                said = f"cheapest {outcome.cheapest:.2f}" if outcome.front else "no feasible plan"
            note(f"{number}/{len(jobs)} {job.case.name}, {job.solver}, seed {job.seed}: {said}")
    return failures


def take_timing(name: str, timing: Timing, options: argparse.Namespace) -> int:
    """Returns how many failed."""
    seeds = options.seeds or timing.seeds
    try:
        table = timing.measure(seeds)
    except MeasurementError as error:
        note(f"{name} failed: {error}")
        return 1
    publish(name, markdown.page(f"## {name}: {timing.title}", table, f"Seeds: {seeds}."), options)
    return 0


def publish(name: str, page: str, options: argparse.Namespace) -> None:
    write_atomically(options.out / f"{name}.md", page)
    print(page, flush=True)


def note(*words: object) -> None:
    print(*words, file=sys.stderr)


def main(arguments: list[str] | None = None) -> int:
    options = parse(arguments)
    timings = {name: suite for name, suite in options.suites.items() if isinstance(suite, Timing)}
    suites = {name: suite for name, suite in options.suites.items() if name not in timings}
    lineups = {
        name: line_up(suite, options.cases, options.seeds or suite.seeds)
        for name, suite in suites.items()
    }
    due = plan(lineups, options)
    everything = [job for jobs in due.values() for job in jobs]
    minutes = sum(plan_timing(name, timing, options) for name, timing in timings.items())
    note(f"In all about {minutes + runner.minutes(everything, options.cores):.1f} min.")
    if options.dry_run:
        return 0
    for job in everything:  # so that an interrupted --redo leaves no old measurement behind
        runner.forget(job, options.out)
    failures = 0
    for name, lineup in lineups.items():
        if lineup:
            failures += measure(due[name], options)
            publish(name, write_page(name, suites[name], lineup, options.out), options)
    failures += sum(take_timing(name, timing, options) for name, timing in timings.items())
    return int(failures > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        note("Interrupted. The same command, without --redo, does what is missing.")
        sys.exit(130)
