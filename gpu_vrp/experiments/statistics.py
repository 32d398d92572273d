"""Spreads, rank tests and power laws."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.stats import linregress, mannwhitneyu

LEVEL = 0.05
DIGITS = 10  # values that agree this far are a tie: sums in another order differ beyond it


def mean_and_spread(values: Sequence[float], form: str) -> str:
    """The mean ± the sample's standard deviation."""
    mean = format(np.mean(values), form)
    return f"{mean} ± {np.std(values, ddof=1):{form}}" if len(values) > 1 else mean


def standard_error(values: Sequence[float]) -> float:
    return float(np.std(values, ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else 0.0


def rank_test(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p-value of Mann and Whitney's U."""
    first, second = ([float(f"{v:.{DIGITS}g}") for v in values] for values in (first, second))
    return float(mannwhitneyu(first, second).pvalue) if len({*first, *second}) > 1 else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """A family's p-values, corrected by Holm's method."""
    rising = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(rising))
    factors = np.arange(len(rising), 0, -1)
    corrected[rising] = np.maximum.accumulate(np.take(p_values, rising) * factors)
    return np.minimum(corrected, 1).tolist()


def can_tell(seeds: int, tests: int) -> bool:
    """Whether samples that do not overlap at all would be significant after the correction."""
    return tests * rank_test(range(seeds), range(seeds, 2 * seeds)) < LEVEL


def exponent(sizes: Sequence[float], values: Sequence[float]) -> float | None:
    """The k of value = c * size ** k, by least squares on the logarithms."""
    points = [(size, value) for size, value in zip(sizes, values, strict=True) if value > 0]
    if len({size for size, _ in points}) < 2:
        return None
    return float(linregress(*np.log(points).T).slope)
