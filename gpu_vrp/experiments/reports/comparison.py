"""Two variants of the method, set against each other case by case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from gpu_vrp.experiments.run_table import Scored
from gpu_vrp.experiments.statistics import LEVEL, can_tell, holm, rank_test, standard_error

TIME, COST, FRESHNESS = "run time", "cheapest cost", "best freshness"
HYPERVOLUME, TIME_TO_TARGET = "hypervolume", "time to target"

Runs = Mapping[str, list[Scored]]  # by case, and in it by seed


@dataclass
class Difference:
    """One measure on one case, for the variant with a part and for the one without it."""

    having: list[float]
    lacking: list[float]
    relative: bool  # the change is a share of `lacking`; else a plain difference
    p: float = 1.0  # corrected over the whole comparison

    @property
    def change(self) -> float:
        return (fmean(self.having) - fmean(self.lacking)) / self._unit

    @property
    def error(self) -> float:
        """The change's standard error, to first order."""
        lever = 1 + self.change if self.relative else 1
        errors = standard_error(self.having), lever * standard_error(self.lacking)
        return math.hypot(*errors) / self._unit

    @property
    def by_seed(self) -> list[float]:
        return [(a - b) / self._unit for a, b in zip(self.having, self.lacking, strict=False)]

    @property
    def form(self) -> str:
        return "+.2%" if self.relative else "+.4f"

    @property
    def significant(self) -> bool:
        return self.p < LEVEL

    @property
    def _unit(self) -> float:
        return (fmean(self.lacking) or 1.0) if self.relative else 1.0


class Comparison:
    def __init__(self, names: tuple[str, str], having: Runs, lacking: Runs, *, equal_time: bool):
        self.names = names
        self.measures = [TIME, COST, FRESHNESS, HYPERVOLUME, TIME_TO_TARGET][equal_time:]
        self.cases = {
            case: self._differences(runs, lacking[case])
            for case, runs in having.items()
            if case in lacking
        }
        family = [found for case in self.cases.values() for found in case.values()]
        p_values = holm([rank_test(found.having, found.lacking) for found in family])
        for found, p in zip(family, p_values, strict=True):
            found.p = p
        self.seeds = min((min(len(f.having), len(f.lacking)) for f in family), default=0)
        self.conclusive = can_tell(self.seeds, len(family))

    def _differences(self, having: list[Scored], lacking: list[Scored]) -> dict[str, Difference]:
        # The target is the worst final front of either variant, so every run reaches it.
        target = min(_quality(run, len(run.steps) - 1) for run in having + lacking)
        ours, theirs = ([_measure(run, target) for run in runs] for runs in (having, lacking))
        return {
            key: Difference([m[key] for m in ours], [m[key] for m in theirs], key != HYPERVOLUME)
            for key in self.measures
        }


def _measure(run: Scored, target: float) -> dict[str, float]:
    reached = next(n for n in range(len(run.steps)) if _quality(run, n) >= target - 1e-9)
    return {
        TIME: run.record.seconds or 0.0,
        COST: run.cheapest_cost,
        FRESHNESS: run.best_freshness,
        HYPERVOLUME: run.hypervolume or 0.0,
        TIME_TO_TARGET: run.steps[reached].seconds,
    }


def _quality(run: Scored, step: int) -> float:
    found = run.steps[step]
    return -found.cheapest_cost if found.hypervolume is None else found.hypervolume
