"""Parts of error messages."""

import difflib
from collections.abc import Iterable, Sequence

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
