"""A figure over several seeds, set against its target."""

from collections.abc import Iterable
from statistics import median


def figure(values: Iterable[float], form: str) -> str:
    """The median, and the range if the seeds differ."""
    ordered = sorted(values)
    low, middle, high = (format(v, form) for v in (ordered[0], median(ordered), ordered[-1]))
    return middle if low == high else f"{middle} ({low} to {high})"


def verdict(passed: Iterable[bool]) -> str:
    passed = list(passed)
    if all(passed):
        return "met"
    return f"MISSED by {passed.count(False)} of {len(passed)}" if any(passed) else "MISSED"


def at_least(values: Iterable[float], target: float, form: str) -> list[str]:
    """The cells for the figure and for its target."""
    values = list(values)
    return [
        figure(values, form),
        f"≥ {_short(target, form)}: {verdict(v >= target for v in values)}",
    ]


def at_most(values: Iterable[float], target: float, form: str) -> list[str]:
    values = list(values)
    return [
        figure(values, form),
        f"≤ {_short(target, form)}: {verdict(v <= target for v in values)}",
    ]


def _short(target: float, form: str) -> str:
    return f"{100 * target:g}%" if form.endswith("%") else f"{target:g}"
