"""What users ask for and the model lacks. It is refused by name."""

import re

BREAKS = "breaks"
SECOND_WINDOWS = "second windows"
CHANGING_TIMES = "travel times that change over the day"

# By a pattern in a key's words.
_KEYS = {
    r"\b(breaks?|rests?|lunch|pauses?)\b": BREAKS,
    r"windows|shifts|(second|2nd) (window|shift)|(ready|due|window|tw) ?[2-9]": SECOND_WINDOWS,
    r"speed (profile|by|factors)|speeds|traffic|congestion|rush|peak|time (dependent|of day)": (
        CHANGING_TIMES
    ),
}


def refusal(what: str) -> str:
    return f"{what} are not modelled"


def hint_for_key(key: str) -> str:
    """A sentence on an unknown key that asks for one of these, with a space before it."""
    words = re.sub(r"[_-]|(?<=[a-z])(?=[A-Z])", " ", key[:100]).lower()
    asked = (what for pattern, what in _KEYS.items() if re.search(pattern, words))
    return next((f" {refusal(what).capitalize()}. Remove it." for what in asked), "")
