"""How long a user waits for the least that the command can do."""

from benchmarks.installs import OURS
from benchmarks.suites.base import Timing, take_turns
from benchmarks.targets import at_most, figure, verdict
from gpu_vrp.experiments import markdown


class StartUp(Timing):
    def measure(self, seeds: int) -> str:
        OURS.one_generation(1)  # compiles for the later runs
        starts = {
            "help": lambda _: OURS.timed("--help"),
            "first": lambda seed: OURS.one_generation(seed, first=True),
            "later": OURS.one_generation,
        }
        helps, first, later = take_turns(starts, seeds).values()
        rows = [
            ["`--help`, s", *at_most((run.seconds for run in helps), 0.5, ".2f")],
            ["later run, s", *at_most((run.seconds for run in later), 1, ".2f")],
            ["first run, s", *at_most((run.seconds for run in first), 5, ".1f")],
            ["first run: says why", None, verdict("compiling" in r.said.lower() for r in first)],
            ["first run: peak memory, MB", figure((run.megabytes for run in first), ".0f"), None],
        ]
        return markdown.table(["figure", "measured", "goal"], rows)
