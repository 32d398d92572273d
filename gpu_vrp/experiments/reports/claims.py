"""What Wang, Wang, Ruan and Li (2018) claim, and whether a comparison bears it out."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from gpu_vrp.experiments import markdown
from gpu_vrp.experiments.reports.comparison import COST, FRESHNESS, TIME, TIME_TO_TARGET, Comparison
from gpu_vrp.experiments.statistics import LEVEL, can_tell, holm, rank_test

START, VNS = "the spatio-temporal start", "VNS"
UNDECIDED = "too few seeds to tell"

CLASSES, SIZES = ("R", "C", "RC"), (25, 50, 100)
NARROW = [f"{kind}101_{size}" for kind in CLASSES for size in SIZES]
LARGE = [f"{kind}{series}01_100" for kind in CLASSES for series in (1, 2)]

Comparisons = Mapping[tuple[str, str], Comparison]  # by part and budget


class Effect(NamedTuple):
    """The least and the largest change that the paper reports. A saving is negative."""

    part: str
    measure: str
    least: float
    largest: float


class Trend(NamedTuple):
    part: str
    measures: tuple[str, ...]
    words: str
    favoured: list[str]
    others: list[str]


EFFECTS = [
    Effect(START, TIME, -0.15, -0.54),
    Effect(START, TIME_TO_TARGET, -0.15, -0.54),
    Effect(START, COST, -0.02, -0.07),
    Effect(START, FRESHNESS, 0.012, 0.045),
    Effect(VNS, COST, -0.014, -0.062),
    Effect(VNS, FRESHNESS, 0.0075, 0.053),
    Effect(VNS, TIME, 0.13, 0.30),
]
_SAVINGS = (TIME, TIME_TO_TARGET, COST)
_BY_SIZE = [[f"{kind}101_{size}" for kind in CLASSES] for size in (100, 25)]
_BY_WINDOWS = [[f"{kind}{series}01_100" for kind in CLASSES] for series in (1, 2)]
_BY_LAYOUT = [[case for case in NARROW if (case[0] == "C") == is_c] for is_c in (False, True)]
TRENDS = [
    Trend(START, _SAVINGS, "100 orders than with 25", *_BY_SIZE),
    Trend(START, _SAVINGS, "narrow windows than with wide", *_BY_WINDOWS),
    Trend(START, _SAVINGS, "scattered customers than with clustered", *_BY_LAYOUT),
    Trend(VNS, (COST,), "100 orders than with 25", *_BY_SIZE),
]


def effects_table(comparisons: Comparisons) -> str:
    rows = [
        [effect.part, effect.measure, budget, *_effect_cells(effect, comparison)]
        for effect in EFFECTS
        for budget, comparison in _measuring(comparisons, effect.part, effect.measure)
    ]
    header = ["part", "changes the", "at equal", "paper", "measured", "mean"]
    return markdown.table([*header, "cases for, against", "verdict"], rows)


def _effect_cells(effect: Effect, comparison: Comparison) -> list[str]:
    found = [case[effect.measure] for case in comparison.cases.values()]
    changes = sorted((f.change for f in found), reverse=effect.least < 0)
    mean = fmean(changes)
    backing = sum(f.significant and f.change * effect.least > 0 for f in found)
    opposing = sum(f.significant for f in found) - backing
    if not comparison.conclusive:
        verdict = UNDECIDED
    elif backing <= len(found) / 2:
        verdict = "seen in some cases only" if backing > opposing else "does not hold"
    elif mean / effect.least < 1:
        verdict = "real, but smaller"
    else:
        verdict = "real, but larger" if mean / effect.largest > 1 else "holds"
    return [
        f"{100 * effect.least:+.3g}% to {100 * effect.largest:+.3g}%",
        f"{changes[0]:+.2%} to {changes[-1]:+.2%}",
        f"{mean:+.2%}",
        f"{backing}, {opposing} of {len(found)}",
        verdict,
    ]


def trends_table(comparisons: Comparisons) -> str:
    samples = {
        (trend.part, measure, trend.words, budget): [
            _mean_by_seed(comparison, measure, cases) for cases in (trend.favoured, trend.others)
        ]
        for trend in TRENDS
        for measure in trend.measures
        for budget, comparison in _measuring(comparisons, trend.part, measure)
        if {*trend.favoured, *trend.others} <= set(comparison.cases)
    }
    p_values = holm([rank_test(*pair) for pair in samples.values()])
    rows = []
    for (claim, (favoured, others)), p in zip(samples.items(), p_values, strict=True):
        verdict = (
            "holds" if p < LEVEL and fmean(favoured) < min(fmean(others), 0) else "does not hold"
        )
        changes = f"{fmean(favoured):+.2%} against {fmean(others):+.2%}"
        conclusive = can_tell(len(favoured), len(samples))
        rows.append([*claim, changes, f"{p:.2g}", verdict if conclusive else UNDECIDED])
    header = ["part", "saves more", "with", "at equal", "mean change", "p", "verdict"]
    return markdown.table(header, rows) if rows else ""


def _measuring(
    comparisons: Comparisons, part: str, measure: str
) -> Iterator[tuple[str, Comparison]]:
    for (compared, budget), comparison in comparisons.items():
        if compared == part and measure in comparison.measures:
            yield budget, comparison


def _mean_by_seed(comparison: Comparison, measure: str, cases: list[str]) -> list[float]:
    changes = [comparison.cases[case][measure].by_seed for case in cases]
    return [fmean(one_seed) for one_seed in zip(*changes, strict=False)]
