"""Numbers, times and lists as people read them."""

import difflib
import math
from collections.abc import Iterable, Sequence

from gpu_vrp.model.units import DAY, format_clock

_MOST_LISTED = 50


def did_you_mean(word: str, options: Iterable[str]) -> str:
    """A sentence that suggests the nearest option, with a space before it, or nothing."""
    spelled = {option.lower(): option for option in options}
    nearest = difflib.get_close_matches(word.lower()[:100], spelled, n=1)
    return f" Did you mean {spelled[nearest[0]]}?" if nearest else ""


def listed(heading: str, items: Sequence[str]) -> str:
    lines = [heading, *items[:_MOST_LISTED]]
    if len(items) > _MOST_LISTED:
        lines.append(f"... and {len(items) - _MOST_LISTED:,} more.")
    return "\n  ".join(lines)


def money(amount: float) -> str:
    return f"{amount:,.2f}"


def percent(share: float) -> str:
    return f"{share:.2%}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def first_few(words: Sequence[object], most: int = 20) -> str:
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(map(str, words[:most])) + rest


def clock(minutes: float) -> str:
    """To the nearest minute, and short enough for a column: 06:50, or 01:30 +1 the next day."""
    day, minute = divmod(math.floor(minutes + 0.5), int(DAY))
    return format_clock(minute) + (f" {day:+}" if day else "")
