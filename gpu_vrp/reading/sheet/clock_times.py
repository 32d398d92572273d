"""Clock times as people write them: `6:50`, `6:50 AM`, `6h50` and `2025-03-14 06:50`."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.glossary import english

_CLOCK = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/.]\ ?\d\d?[-/.]\ ?\d{1,4}\.?|[^:]*[a-z]{3}[^:]*\b\d{2,4}
        |\d\d?[-/.]\d\d?\.?(?=\ \d\d?:[\d:]+(?:\ ?[ap]m)?$))(?:t|,?\ ))??
    (?P<hour>\d{1,3})
    (?:(?P<mark>[:.hu])(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?
    \ ?(?:(?P<half>[ap])\.?\ ?(?:m\.?)?|(?P<word>h|hrs|uhr|uur))?
    \ ?(?P<zone>z|utc|gmt|[cew]es?t|bst|[emp][sd]t
        |(?(date)[-+]\d\d(?::?\d\d)?|\+(?:0\d|1[0-3]):[03]0))?
    (?:\ ?\(?\+(?P<days>\d)\)?)?""",
    re.VERBOSE,
)
_ZONES = {"cet": 1, "cest": 2, "eet": 2, "eest": 3, "west": 1, "bst": 1}  # hours ahead of UTC
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_EAST_ASIAN = re.compile(r"(上午|下午|午前|午後)? ?(\d\d?)(?:[时時点](?:(\d\d?)分?)?|:(\d\d))")
_DASH = re.compile(
    r" ?(?:[-\u2010-\u2015~/\u301c\uff5e至到→]|\.\.+| (?:to|till|until|bis|tot|à|a|às|alle) ) ?",
    re.IGNORECASE,
)
_FROM = re.compile(r"(?:from|von|van|de|das|dalle) (.+)", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:between|zwischen|tussen|entre) (.+) (?:and|und|en|et|y|e) (.+)", re.I)
_PAIR = re.compile(r"""[\[(]+["']?([^,."']+)["']?, ?["']?([^,."'\])]+)["']?[\])]+""")
_ONE_END = re.compile(
    r"(?:(after|from|nach|apres|>=?)|before|by|until|to|vor|avant|<=?) ?(\d.*|noon)", re.IGNORECASE
)
_IN_TEXT = r"\d\d?(?::\d\d(?: ?[ap]m)?| ?[ap]m\b)"
_WINDOW_IN_TEXT = re.compile(
    rf"\b(?:{_IN_TEXT}{_DASH.pattern}|(?:before|after|by|until) ){_IN_TEXT}", re.IGNORECASE
)
_BETWEEN_WINDOWS = re.compile(r"[,;&|+/\n]| (?:and|or) |(?<=\d) +(?=\d)", re.IGNORECASE)
_WORDS = {"noon": "12:00", "midnight": "00:00"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LONGEST = 80  # characters
ANY_YEAR = 2000  # for a date that has none; a leap year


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
    if not text.isascii():
        text = _western(unicodedata.normalize("NFKC", text))
    match = _CLOCK.fullmatch(_WORDS.get(text, text))
    if not match or not (match["mark"] in (":", "h", "u") or match["half"] or match["word"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = round(float((match["second"] or "0").replace(",", ".")))
    minutes = 60 * (24 * int(match["days"] or 0) + hour) + int(match["minute"] or 0) + seconds / 60
    return Clock(minutes, match["date"], _offset(match["zone"]))


def _western(text: str) -> str:
    if not (match := _EAST_ASIAN.fullmatch(text)):
        return text
    half = "" if not match[1] else " am" if match[1] in ("上午", "午前") else " pm"
    return f"{match[2]}:{int(match[3] or match[4] or 0):02}{half}"


def mentions_window(cell: Cell) -> bool:
    """As `Deliver 07:00 - 09:00, back door` does, or `only after 2 pm`."""
    return bool(_WINDOW_IN_TEXT.search(text_of(cell)[: 4 * _LONGEST]))


def _offset(zone: str | None) -> int | None:
    if zone is None:
        return None
    if zone in _ZONES:
        return 60 * _ZONES[zone]
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (60 * int(digits[:2]) + int(digits[2:])) * (-1 if zone[0] == "-" else 1)


def split_window(cell: Cell) -> tuple[str, str] | None:
    """The two ends of `06:50-07:50`, `6-8 am` or `[410, 470]`."""
    if not isinstance(cell, str) or len(cell) > 2 * _LONGEST:
        return None
    if match := _BETWEEN.fullmatch(cell) or _PAIR.fullmatch(cell) or _FROM.fullmatch(cell):
        cell = "-".join(match.groups())
    for dash in _DASH.finditer(cell):
        start, end = cell[: dash.start()].strip(), cell[dash.end() :].strip()
        is_one_date = start.isdigit() and (last := read_clock(end)) and last.date
        if is_time(start) and is_time(end) and not is_one_date:
            if read_clock(start) and re.fullmatch(r"1?\d", end):  # as in 11am-1
                end += ":00"
            return _complete(start, end), _with_date(end, start)
    return None


def open_window(cell: Cell) -> tuple[str, str] | None:
    """The same for `before 10:00`, `after 2 pm` or `14:00-`, whose other end is blank."""
    match = _ONE_END.fullmatch(re.sub(r"(.+?) ?[-~+]$", r"from \1", english(text_of(cell))))
    if not match or not read_clock(match[2]):
        return None
    return (match[2], "") if match[1] else ("", match[2])


def has_two_windows(cell: Cell) -> bool:
    """As `7-9, 14-16` has, and so has `07:00; 14:00` in a column of starts."""
    if not isinstance(cell, str) or read_clock(cell):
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
    if len(numbers) == 2:
        numbers.append(str(ANY_YEAR))
    first, middle, last = (int(number[:5]) for number in numbers)
    if len(numbers[0]) == 4:
        return datetime.date(first, middle, last)
    day, month = (first, middle) if day_first else (middle, first)
    return datetime.date(last + 2000 if last < 100 else last, month, day)
