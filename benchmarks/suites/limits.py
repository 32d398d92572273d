"""Time and memory: the main job as a command, the time limit, and the largest problems."""

from collections.abc import Callable

from benchmarks.cases import best_known_front
from benchmarks.jobs import US, Case, Job, Measurement
from benchmarks.suites.base import Results, Runs, Suite, by_hypervolume, ratios
from benchmarks.targets import at_least, at_most, figure, verdict
from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.indicators import union
from gpu_vrp.model.arrays import Floats


def _each(runs: list[Measurement], key: str) -> list[float]:
    return [run.figures.get(key, float("nan")) for run in runs]


class MainJob(Suite):
    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {
            "two threads": Job(case, "command", 12, 2, seed),
            "one thread": Job(case, "command", 16, 1),
        }

    def table(self, results: Results) -> str:
        [(case, runs)] = results.items()
        usual = runs["two threads"]
        same = usual[0].front == runs["one thread"][0].front
        rows = [
            ["whole command, s", *at_most(_each(usual, "wall"), 20, ".1f")],
            ["peak memory, MB", *at_most(_each(usual, "megabytes"), 600, ".0f")],
            ["plans", *at_least((len(run.front) for run in usual), 20, ".0f")],
            ["hypervolume ratio", *at_least(ratios(usual, best_known_front(case)), 0.97, ".4f")],
            ["the same front on one thread", None, verdict([same])],
            ["search under way, s", *at_most(_each(usual, "under way"), 2, ".2f")],
        ]
        return markdown.table(["figure", "measured", "target"], rows)


class TimeLimit(Suite):
    LIMITS = (0.2, 1.0, 5.0)

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {f"{limit:g}": Job(case, US, limit, 2, seed) for limit in self.LIMITS}

    def table(self, results: Results) -> str:
        rows = [
            [case.name, limit, *overshoot(float(limit), measured)]
            for case, runs in results.items()
            for limit, measured in runs.items()
        ]
        return markdown.table(["case", "limit, s", "overshoot, s", "target"], rows)


def overshoot(limit: float, runs: list[Measurement]) -> list[str]:
    return at_most((run.seconds - limit for run in runs), max(0.05 * limit, 0.3), "+.2f")


class Scale(Suite):
    SHORT, LONG = 50, 150  # the short limit leaves 10 s of the minute for building the problem

    def jobs(self, case: Case, seed: int) -> dict[str, Job]:
        return {f"{limit} s": Job(case, US, limit, 2, seed) for limit in (self.SHORT, self.LONG)}

    def table(self, results: Results) -> str:
        [runs] = results.values()
        short, long = runs.values()
        reference = union(run.front for run in short + long)
        before, after = ratios(short, reference), ratios(long, reference)
        improves = verdict(a > b for a, b in zip(after, before, strict=True))

        def both(value: Callable[[Measurement], float], form: str) -> list[str]:
            return [figure(map(value, short), form), figure(map(value, long), form)]

        def row(title: str, key: str, target: float) -> list[str]:
            cell, outcome = at_most(_each(short, key), target, ".0f")
            return [title, cell, figure(_each(long, key), ".0f"), outcome]

        rows = [
            row("with building the problem, s", "wall", 60),
            row("peak memory, MB", "megabytes", 4000),
            [
                "feasible plans",
                *both(lambda r: len(r.front), ".0f"),
                verdict(bool(r.front) for r in short),
            ],
            ["generations", *both(lambda run: run.figures["generations"], ".0f"), None],
            ["cheapest", *both(lambda run: run.cheapest, ",.0f"), None],
            [
                "hypervolume ratio",
                figure(before, ".4f"),
                figure(after, ".4f"),
                f"rises: {improves}",
            ],
        ]
        return markdown.table(["figure", *runs, "target"], rows)

    def quality(self, case: Case, runs: Runs) -> tuple[str, Callable[[Floats], float]]:
        return by_hypervolume(union(run.front for limit in runs.values() for run in limit))
