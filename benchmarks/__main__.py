"""Runs the suites' missing jobs, then prints and writes their tables."""

import argparse
import sys
from contextlib import closing
from fnmatch import fnmatch
from pathlib import Path

from benchmarks import runner
from benchmarks.jobs import US, Job
from benchmarks.report import Lineup, write_page
from benchmarks.suites import Suite, all_suites
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.experiments.workers import Failure
from gpu_vrp.writing.safe_files import write_atomically

REDO = {"ours": (US, "command", "first command"), "long": ("long run",)}
REDO |= {peer: (peer,) for peer in runner.PEERS}


def parse(arguments: list[str] | None) -> argparse.Namespace:
    names = list(all_suites(None))
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"{', '.join(names)} (default: all)")
    add("--seeds", type=int, default=1, metavar="N", help="runs of each case (default: 1)")
    add("--out", type=Path, default=Path("runs/benchmarks"), metavar="DIR")
    add("--cases", default="*", metavar="PATTERNS", help="only these, such as 'RC1*,C101_25'")
    add("--gh1000", type=Path, metavar="DIR", help="a folder of .vrp files and their .sol files")
    add("--redo", action="append", default=[], choices=REDO, help="measure these runs again")
    add("--cores", type=int, default=min(usable_cores(), 2), metavar="N", help="default: 2")
    add("--dry-run", action="store_true", help="only say how long it would take")
    options = parser.parse_args(arguments)
    if unknown := set(options.suites) - set(names):
        parser.error(f"there is no suite {min(unknown)}; choose from {', '.join(names)}")
    if min(options.seeds, options.cores) < 1:
        parser.error("--seeds and --cores must be at least 1")
    options.suites = options.suites or names
    return options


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
        estimate = f"{len(due[name]):4} runs, {runner.minutes(due[name], options.cores):5.1f} min"
        note(f"{name:17}", estimate if lineup else "  no cases: see --cases and --gh1000")
    return due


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


def note(*words: object) -> None:
    print(*words, file=sys.stderr)


def main(arguments: list[str] | None = None) -> int:
    options = parse(arguments)
    suites = all_suites(options.gh1000)
    lineups = {name: line_up(suites[name], options.cases, options.seeds) for name in options.suites}
    due = plan(lineups, options)
    everything = [job for jobs in due.values() for job in jobs]
    note(f"In all about {runner.minutes(everything, options.cores):.1f} min.")
    if options.dry_run:
        return 0
    for job in everything:  # so that an interrupted --redo leaves no old measurement behind
        runner.forget(job, options.out)
    failures = 0
    for name, lineup in lineups.items():
        if lineup:
            failures += measure(due[name], options)
            page = write_page(name, suites[name], lineup, options.out)
            write_atomically(options.out / f"{name}.md", page)
            print(page, flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        note("Interrupted. The same command, without --redo, does what is missing.")
        sys.exit(130)
