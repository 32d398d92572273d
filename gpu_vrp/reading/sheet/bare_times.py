"""What times mean that are bare numbers, where no unit is stated."""

import re

import numpy as np

from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.sheet.titles import CLOCK_DIGITS

_PADDED = re.compile(r"0\d[0-5]\d")
_DOTTED = re.compile(r"[0-2]?\d(?:[.,][0-5]\d)?")
_UNIT_UP_TO = {1.5: "days", 48: "h", 7 * DAY: "min", 2 * 86_400: "s"}  # by the largest number
# A spreadsheet's dates, and Unix times, from the year 2000 to about 2065.
_SINCE_LONG_AGO = {"days": (36_000, 60_000), "s": (9e8, 4e9), "ms": (9e11, 4e12)}
_ROUND_THIRDS = {8, 17, 33, 42, 58}  # the hundredths of 5, 10, 20, 25 and 35 minutes


def sentinels(ends: Floats, starts: Floats) -> Bools:
    """The ends such as 99999 that stand for "never", and so say nothing of the unit."""
    numbers = np.unique(np.concatenate([ends, starts]))
    numbers, found = numbers[np.isfinite(numbers) & (numbers > 0)].tolist(), []
    while numbers and _is_sentinel(numbers[-1], numbers[-2] if len(numbers) > 1 else None):
        found.append(numbers.pop())
    return np.isin(ends, found)


def _is_sentinel(number: float, next_largest: float | None) -> bool:
    digits = f"{number:.0f}"
    if re.fullmatch("9{4,}", digits) or number in (2**31 - 1, 2**32 - 1) or number >= 2**53 - 1:
        return True
    is_round = re.fullmatch("9{2,}|10{3,}|32767|65535", digits)
    return bool(is_round and next_largest and number > 4 * next_largest)


def likely_unit(numbers: Floats, texts: set[str]) -> str:
    """`numbers` are finite and not 0. Raises ValueError, with why no one unit makes sense."""
    if not len(numbers):
        return "min"
    if any(map(_PADDED.fullmatch, texts)) or are_dotted(numbers, texts):
        return CLOCK_DIGITS
    # 800 and 1130 are round on a clock, and odd as minutes.
    on_quarters = np.isin(numbers % 100, (0, 15, 30, 45)).all() and (numbers % 15).any()
    if on_quarters and numbers.min() >= 300 and numbers.max() <= 2400:
        return CLOCK_DIGITS
    for unit, (low, high) in _SINCE_LONG_AGO.items():
        is_within = low < numbers.min() and numbers.max() < high
        if is_within and (unit != "days" or np.ptp(numbers) < 31):
            return unit
    if numbers.min() >= 1e6 and numbers.max() <= 2 * 86_400_000:
        return "ms"
    return _by_size(np.unique(numbers))


def are_dotted(numbers: Floats, texts: set[str]) -> bool:
    """Whether 7.30 is half past seven. A workbook stores it as 7.3."""
    hundredths = set(np.round(numbers % 1 * 100, 6).tolist()) - {0}
    if numbers.max() > 48 or not hundredths <= set(range(60)) or hundredths <= {25, 50}:
        return False
    if all(map(_DOTTED.fullmatch, texts)) and not hundredths <= {*_ROUND_THIRDS, 25, 50}:
        return True
    return numbers.max() > 1.5 and hundredths <= {15, 30, 45}


def _by_size(numbers: Floats) -> str:
    """`numbers` are sorted, and each stands once."""

    def unit_up_to(largest: float) -> str | None:
        return next((unit for most, unit in _UNIT_UP_TO.items() if largest <= most), None)

    largest, unit = numbers[-1], unit_up_to(numbers[-1])
    if unit is None:
        raise ValueError(f"{largest:.15g} is no time of a day in any unit")
    are_hours = len(numbers) > 2 and numbers[0] >= 4 and numbers[-2] <= 24
    stands_apart = len(numbers) > 2 and (
        largest >= 8 * numbers[-2] if are_hours else DAY != largest > 20 * numbers[-2]
    )
    if stands_apart and unit_up_to(numbers[-2]) != unit:
        raise ValueError(
            f"only {largest:g} speaks for {unit}, as the others end at {numbers[-2]:g}"
        )
    if unit == "min" and largest > 2 * DAY and not (numbers % 300).any():
        raise ValueError(f"{largest:g} may be seconds, or minutes over several days")
    hundredths = np.round(numbers % 1 * 100, 6)
    if unit == "h" and np.isin(hundredths, range(60)).all() and (odd := hundredths % 25 != 0).any():
        raise ValueError(f"{numbers[odd][0]:.2f} may be hours and minutes (hhmm), or hours (h)")
    return unit
