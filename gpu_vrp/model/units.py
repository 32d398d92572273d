"""Amounts with units, such as `30 km/h` or `1 h 30 min`, converted to kilometres and minutes."""

import math
import re
from typing import NamedTuple

DAY = 1440.0  # minutes
UNLIMITED = frozenset({"unlimited", "inf", "+inf", "infinity", "infinite", "none", "∞"})

CURRENCIES = "$€£¥₹"


class Dimension(NamedTuple):
    units: dict[str, float]  # each spelling's size in kilometres, minutes and kilograms
    assumed: str  # the unit of a bare number in a problem with real units
    example: str


class Amount(NamedTuple):
    number: float
    size: float | None = None  # of its unit; None for a bare number


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


def _per(units: dict[str, float], top: str = "", size: float = 1.0) -> dict[str, float]:
    return {f"{top}/{word}": size / below for word, below in units.items()}


_TIMES = _spelled(
    {
        "ms millisecond milliseconds": 1 / 60_000,
        "s sec secs second seconds": 1 / 60,
        "min mins m minute minutes": 1.0,
        "h hr hrs hour hours": 60.0,
        "d day days": DAY,
        "wk week weeks": 7 * DAY,
        "month months": 30 * DAY,
    }
)
_LENGTHS = _spelled(
    {
        "m metre metres meter meters": 0.001,
        "km kilometre kilometres kilometer kilometers": 1.0,
        "mi mile miles": 1.609344,
        "ft foot feet": 0.0003048,
    }
)
_MASSES = _spelled(
    {
        "g gram grams": 0.001,
        "kg kgs kilo kilos kilogram kilograms": 1.0,
        "t mt tonne tonnes": 1000.0,
        "lb lbs pound pounds": 0.45359237,
        "oz ounce ounces": 0.45359237 / 16,
    }
)
_SPEEDS = {
    unit: size
    for word, length in _LENGTHS.items()
    for unit, size in _per(_TIMES, word, length).items()
} | _spelled({"kmh kph kmph": 1 / 60, "mph": _LENGTHS["mi"] / 60})

NUMBER = Dimension({}, "", "a number")
FRACTION = Dimension({"%": 0.01}, "", "a fraction, such as 0.85 or 85%")
LOAD = Dimension(_MASSES, "", "a number in the unit of the demands")
DURATION = Dimension(_TIMES, "min", "a duration, such as 45 min or 8 h")
DISTANCE = Dimension(_LENGTHS, "km", "a distance, such as 2.5 km")
SPEED = Dimension(_SPEEDS, "km/h", "a speed, such as 30 km/h")
PER_DISTANCE = Dimension(_per(_LENGTHS), "/km", "a price, such as 0.45/km")
PER_LOAD = Dimension(
    _per(_MASSES | {"100g": 0.1, "100kg": 100.0}), "", "a price, such as 1.2 or 1.2/kg"
)
PER_TIME = Dimension(_per(_TIMES), "/min", "a price, such as 0.01/min")
WAGE = Dimension(_per(_TIMES), "/h", "a price, such as 24/h")
CLOCK = Dimension(_TIMES, "min", "a time of day, such as 06:30")
DECAY = Dimension(
    _per(_TIMES) | _per(_TIMES, "%", 0.01) | _per(_TIMES, "1"),
    "/h",
    "a rate, such as 0.02/h or half-life 36 h",
)

_DIGITS = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?"
_AMOUNT = re.compile(rf"({_DIGITS}) ?(.*)")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?(?:h|hrs?|hours?) ?(\d\d?) ?(?:m|mins?|minutes?)?")
_STOPWATCH = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d\d?\b|\d{4})|(?<=\b0),")  # but 1,200 is ambiguous
_HALF_LIFE = re.compile(r"half[-_ ]?life(?: of|:)?")
_LONGEST = 100  # characters


def unit_size(unit: str, dimension: Dimension) -> float | None:
    """The size of a unit however it is spelled, or None if the dimension has no such unit."""
    spelling = re.sub(r"\bper\b", "/", unit.lower()).replace(" ", "").rstrip(".").lstrip(CURRENCIES)
    return dimension.units.get(spelling)


def parse_amount(value: str, dimension: Dimension) -> Amount:
    """Raises ValueError with what was expected."""
    text = _DECIMAL_COMMA.sub(".", " ".join(value.lower().split()))
    amount = _parse(text, dimension) if len(text) <= _LONGEST else None
    if amount is None:
        hint = ", with no comma between thousands" if re.search(r"\d,\d{3}", text) else ""
        raise ValueError(f"it must be {dimension.example}{hint}")
    return amount


def _parse(text: str, dimension: Dimension) -> Amount | None:
    if text in UNLIMITED:
        return Amount(math.inf)
    if dimension.units is DECAY.units and _HALF_LIFE.search(text):
        life = _parse(_HALF_LIFE.sub("", text).strip(), DURATION)
        if life is None or life.size is None or life.number <= 0:
            return None
        return Amount(math.log(2) / life.number, 1 / life.size)
    match = _STOPWATCH.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text)
    if match and dimension.units is _TIMES:
        hours, minutes, seconds = map(float, (*match.groups("0"), "0")[:3])
        return Amount(60 * hours + minutes + seconds / 60, 1.0)
    if not (match := _AMOUNT.fullmatch(text.strip(CURRENCIES + " "))):
        return None
    number, unit = float(match[1]), match[2]
    if not unit:
        return Amount(number)
    if unit == "%" and unit in dimension.units:
        return Amount(number / 100)  # no real unit, so it suits any problem
    size = unit_size(unit, dimension)
    return None if size is None else Amount(number, size)


def format_clock(minutes: int) -> str:
    day, minute = divmod(minutes, int(DAY))
    return f"{minute // 60:02}:{minute % 60:02}" + (f" on day {day + 1}" if day else "")
