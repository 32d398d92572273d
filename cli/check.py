"""`gpu-vrp check`: what a run would plan, with no search."""

from .options import Overrides, SkipBadRows, Source
from .terminal import say


def check(source: Source, skip_bad_rows: SkipBadRows = False, overrides: Overrides = None) -> None:
    """Show how the orders and the config were read, without planning."""
    from gpu_vrp.model.diagnosis import check_solvable
    from gpu_vrp.reading.building import build_problem
    from gpu_vrp.reading.config import read_config
    from gpu_vrp.reading.loading import read_instance
    from gpu_vrp.reading.problem_summary import summary_of

    config = read_config(source, [*(overrides or ()), *["skip_bad_rows=true"] * skip_bad_rows])
    instance = read_instance(config)
    problem = build_problem(instance, config.preset, config.vehicles)
    say(summary_of(problem, instance) + "\n")
    check_solvable(problem)
    say("Nothing was found that rules out a plan.")
