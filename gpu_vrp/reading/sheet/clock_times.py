"""Clock times as people write them: `6:50`, `6:50 AM`, `6h50` and `2025-03-14 06:50`."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from gpu_vrp.reading.files.cells import Cell, text_of

_CLOCK = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/.]\ ?\d\d?[-/.]\ ?\d{1,4}\.?|[^:]*[a-z]{3}[^:]*\b\d{2,4})(?:t|,?\ ))??
    (?P<hour>\d{1,3})
    (?:(?P<mark>[:.h])(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?
    \ ?(?:(?P<half>[ap])\.?\ ?(?:m\.?)?|(?P<word>h|hrs|uhr))?
    \ ?(?P<zone>z|utc|gmt|(?(date)[-+]\d\d(?::?\d\d)?|z))?
    (?:\ ?\(?\+(?P<days>\d)\)?)?""",
    re.VERBOSE,
)
_DASH = re.compile(r" ?(?:[-\u2010-\u2015~/]| to ) ?", re.IGNORECASE)
_BETWEEN_WINDOWS = re.compile(r"[,;&|+/\n]| (?:and|or) |(?<=\d) +(?=\d)", re.IGNORECASE)
_WORDS = {"noon": "12:00", "midnight": "00:00"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LONGEST = 80  # characters


class Clock(NamedTuple):
    minutes: float  # since midnight
    date: str | None = None  # as it was written
    offset: int | None = None  # minutes ahead of UTC


@lru_cache(maxsize=4096)
def read_clock(cell: Cell) -> Clock | None:
    """None for anything else, a bare number included."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = " ".join(cell.lower().split())
    match = _CLOCK.fullmatch(_WORDS.get(text, text))
    if not match or not (match["mark"] in (":", "h") or match["half"] or match["word"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    minutes = 60 * (24 * int(match["days"] or 0) + hour) + int(match["minute"] or 0) + seconds / 60
    return Clock(minutes, match["date"], _offset(match["zone"]))


def _offset(zone: str | None) -> int | None:
    if zone is None:
        return None
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if zone[0] == "-" else 1)


def split_window(cell: Cell) -> tuple[str, str] | None:
    """The two ends of `06:50-07:50`, or of `6-8 am`."""
    if not isinstance(cell, str) or len(cell) > 2 * _LONGEST:
        return None
    for dash in _DASH.finditer(cell):
        start, end = cell[: dash.start()].strip(), cell[dash.end() :].strip()
        if is_time(start) and is_time(end):
            return _complete(start, end), _with_date(end, start)
    return None


def has_two_windows(cell: Cell) -> bool:
    """As `7-9, 14-16` has, and so has `07:00; 14:00` in a column of starts."""
    if not isinstance(cell, str):
        return False
    parts = [part.strip(" []()") for part in _BETWEEN_WINDOWS.split(cell[: 4 * _LONGEST])]
    return sum(bool(split_window(part) or read_clock(part)) for part in parts) > 1


def is_time(cell: Cell) -> bool:
    """A clock time, or a bare number."""
    return read_clock(cell) is not None or bool(re.fullmatch(r"\d+(?:[.,]\d+)?", text_of(cell)))


def _complete(start: str, end: str) -> str:
    """Lend the end's pm to the start, as in `2-4 pm` but not in `11-1 pm`."""
    later, last = read_clock(f"{start} pm"), read_clock(end)
    if later and last and re.search(r"[\d ][ap]\.? ?m?\.?$", end, re.IGNORECASE):
        options = [(later.minutes, "pm"), (later.minutes - 720, "am")]
        return f"{start} {min(options, key=lambda o: (last.minutes - o[0]) % 1440)[1]}"
    return start


def _with_date(end: str, start: str) -> str:
    first, last = read_clock(start), read_clock(end)
    return f"{first.date} {end}" if first and first.date and last and not last.date else end


def calendars(dates: Iterable[str]) -> list[dict[str, datetime.date]]:
    """Each way to read all the dates, with the day or the month first. The shortest span leads."""
    dates, found = set(dates), []
    for day_first in (True, False):
        with suppress(ValueError):
            found.append({text: _date(text, day_first) for text in dates})
    return sorted(found, key=lambda days: max(days.values()) - min(days.values()))


def _date(text: str, day_first: bool) -> datetime.date:
    numbers = re.findall(r"\d+", text)
    if named := [number for number, month in enumerate(_MONTHS, start=1) if month in text]:
        numbers.insert(1, str(named[0]))
        day_first = True
    first, middle, last = (int(number[:5]) for number in numbers)
    if len(numbers[0]) == 4:
        return datetime.date(first, middle, last)
    day, month = (first, middle) if day_first else (middle, first)
    return datetime.date(last + 2000 if last < 100 else last, month, day)
