"""A sheet's times, as minutes since the first day's midnight."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import NODE_FIELDS
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.clock_times import Clock, calendars, read_clock
from gpu_vrp.reading.sheet.columns import BLANK, Sheet
from gpu_vrp.reading.sheet.header import TIMES
from gpu_vrp.reading.sheet.numbers import read_amount

_TIME = units.DURATION._replace(example="a time, such as 06:50")
_CLOCK_DIGITS = "hhmm"  # 650, 0650 or 6.50 for ten to seven
_PADDED = re.compile(r"0\d[0-5]\d")
_DOTTED = re.compile(r"[0-2]?\d\.[0-5]\d")
# A bare number's unit, by the largest of them. The last two count from a date long ago.
_UNIT_UP_TO = {1.5: "days", 48: "h", 7 * DAY: "min", 2 * 86_400: "s"}
_SERIAL_DATES, _UNIX_TIMES = (36_000, 60_000), (1e9, 4e9)


def read_times(sheet: Sheet) -> dict[str, Floats]:
    """Each of TIMES, with NaN where it is blank."""
    if not sheet.real_units:
        times = {name: sheet.measure(name) for name in TIMES}
    else:
        clocks = {name: [read_clock(cell) for cell in sheet.column(name)] for name in TIMES}
        shown, bare = _clock_minutes(sheet, clocks), _bare_minutes(sheet)
        times = {name: np.where(np.isnan(shown[name]), bare[name], shown[name]) for name in TIMES}
    for name, values in times.items():
        sheet.check(name, values, NODE_FIELDS["due" if name in ("due", "latest") else "ready"])
    return times


def _clock_minutes(sheet: Sheet, clocks: dict[str, list[Clock | None]]) -> dict[str, Floats]:
    found = dict.fromkeys(clock for column in clocks.values() for clock in column if clock)
    days = _days(sheet, clocks, {clock.date for clock in found if clock.date})
    zone = next((clock.offset for clock in found if clock.offset is not None), None)
    if zone is not None:
        sheet.notes.append(f"All times are in the zone UTC{zone / 60:+g}.")

    def minutes(clock: Clock | None) -> float:
        if clock is None:
            return np.nan
        shift = 0 if zone is None or clock.offset is None else zone - clock.offset
        return DAY * days.get(clock.date or "", 0) + clock.minutes + shift

    return {name: np.array(list(map(minutes, column))) for name, column in clocks.items()}


def _days(sheet: Sheet, clocks: dict[str, list[Clock | None]], dates: set[str]) -> dict[str, int]:
    """How many days after the first each date is."""
    if not dates:
        return {}
    if not (readings := calendars(dates)):
        wrong = {date for date in dates if not calendars([date])} or dates
        for name, column in clocks.items():
            nodes = np.array([clock is not None and clock.date in wrong for clock in column])
            sheet.reject(nodes, name, "its date is not clear; write it as 2025-03-14")
        return {}
    # Goods may be released on the day before, which must not become the first.
    planned = {c.date for name in clocks if name != "release" for c in clocks[name] if c and c.date}
    days = [readings[0][date] for date in planned or dates]
    first, last = min(days), max(days)
    if last > first:
        sheet.notes.append(f"The dates were read as {first:%d %b %Y} to {last:%d %b %Y}.")
    return {text: (date - first).days for text, date in readings[0].items()}


def _bare_minutes(sheet: Sheet) -> dict[str, Floats]:
    """The cells that are numbers, perhaps with a unit."""
    cells = {name: ["" if read_clock(c) else c for c in sheet.column(name)] for name in TIMES}
    rest = replace(sheet, cells=sheet.cells | cells)
    amounts = {name: _amounts(rest, name) for name in TIMES}
    bare = np.concatenate([values[np.isnan(sizes)] for values, sizes in amounts.values()])
    bare = bare[np.isfinite(bare) & (bare != 0)]
    assumed = _likely_unit(bare, {text_of(c) for column in cells.values() for c in column} - {""})
    stated = [sheet.unit(name) for name in TIMES if sheet.unit(name) and name != "release"]
    unstated = (v[np.isnan(sizes)] for name, (v, sizes) in amounts.items() if not sheet.unit(name))
    if not stated and any((np.isfinite(values) & (values != 0)).any() for values in unstated):
        sheet.note_unit("The times that are bare numbers", assumed, "ready")
    times = {}
    for name, (values, sizes) in amounts.items():
        unit = sheet.unit(name) or next(iter(stated), None) or assumed
        times[name] = np.where(
            np.isnan(sizes), _in_minutes(sheet, name, values, unit), values * sizes
        )
    dated = {name: np.isfinite(t) & (t > 365 * DAY) for name, t in times.items()}
    firsts = {name: t[dated[name]].min() for name, t in times.items() if dated[name].any()}
    planned = [first for name, first in firsts.items() if name != "release"]
    midnight = min(planned or firsts.values(), default=0.0) // DAY * DAY
    return {name: np.where(dated[name], t - midnight, t) for name, t in times.items()}


def _amounts(sheet: Sheet, name: str) -> Floats:
    return sheet.parse(name, partial(read_amount, dimension=_TIME, mark=sheet.mark(name)), BLANK).T


def _likely_unit(numbers: Floats, texts: set[str]) -> str:
    if not len(numbers):
        return "min"
    odd_minutes = any(not text.endswith(("00", "25", "50")) for text in texts)
    if any(map(_PADDED.fullmatch, texts)) or (all(map(_DOTTED.fullmatch, texts)) and odd_minutes):
        return _CLOCK_DIGITS
    # 800 and 1130 are round on a clock, and odd as minutes.
    on_quarters = np.isin(numbers % 100, (0, 15, 30, 45)).all() and (numbers % 15).any()
    if on_quarters and numbers.min() >= 300 and numbers.max() <= 2400:
        return _CLOCK_DIGITS
    for unit, (low, high) in (("days", _SERIAL_DATES), ("s", _UNIX_TIMES)):
        if low < numbers.min() and numbers.max() < high and (unit == "s" or np.ptp(numbers) < 31):
            return unit
    return next((unit for most, unit in _UNIT_UP_TO.items() if numbers.max() <= most), "s")


def _in_minutes(sheet: Sheet, name: str, values: Floats, unit: str) -> Floats:
    if unit.lower() != _CLOCK_DIGITS:
        size = sheet.size(name, unit, units.DURATION)
        # A fraction of a day is saved with few digits, but means a whole second.
        return np.round(values * size * 60) / 60 if size == DAY else values * size
    finite = np.where(np.isinf(values), 0.0, values)
    hours, minutes = np.divmod(np.round(finite * (1 if (finite > 48).any() else 100)), 100)
    sheet.reject(minutes >= 60, name, f"it must be {_TIME.example}")
    return np.where(np.isinf(values), values, 60 * hours + minutes)
