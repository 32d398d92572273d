"""A sheet's times, as minutes since the first day's midnight."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.keys import NODE_FIELDS
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.bare_times import are_dotted, likely_unit, sentinels
from gpu_vrp.reading.sheet.clock_times import ANY_YEAR, Clock, calendars, read_clock
from gpu_vrp.reading.sheet.numbers import read_amount
from gpu_vrp.reading.sheet.sheet import BLANK, Sheet
from gpu_vrp.reading.sheet.titles import CLOCK_DIGITS, TIMES

Times = dict[str, Floats]  # for each of TIMES, with NaN where it is blank
Dated = dict[str, Bools]  # which of them carry a date

_TIME = units.DURATION._replace(example="a time, such as 06:50")
_ENDS = ("due", "latest")
# Dates beyond these only fill a cell: programs write them for "none" and for "never".
_LONG_AGO, _NEVER = datetime.date(1971, 1, 1), datetime.date(2099, 1, 1)


def read_times(sheet: Sheet) -> tuple[Times, Dated]:
    nothing = np.full(len(sheet.rows), np.nan)
    times = {name: nothing.copy() for name in TIMES}
    dated = {name: np.zeros(len(nothing), bool) for name in TIMES}
    names = [name for name in TIMES if name in sheet.cells]
    if not sheet.real_units:
        times |= {name: sheet.measure(name) for name in names}
    elif names:
        clocks = {name: list(map(read_clock, sheet.cells[name])) for name in names}
        shown, has_date = _clock_minutes(sheet, clocks)
        bare, is_since = _bare_minutes(sheet, clocks)
        times |= {name: np.where(np.isnan(shown[name]), bare[name], shown[name]) for name in names}
        dated |= {name: has_date[name] | is_since[name] for name in names}
    for name in names:
        sheet.check(name, times[name], NODE_FIELDS["due" if name in _ENDS else "ready"])
    return times, dated


def _clock_minutes(sheet: Sheet, clocks: dict[str, list[Clock | None]]) -> tuple[Times, Dated]:
    found = dict.fromkeys(clock for column in clocks.values() for clock in column if clock)
    days = _days(sheet, clocks, {clock.date for clock in found if clock.date})
    zone = zone_of(found)
    if zone is not None:
        sheet.notes.append(f"All times are in the zone {zone_name(zone)}.")

    def minutes(clock: Clock | None) -> float:
        if clock is None:
            return np.nan
        shift = 0 if zone is None or clock.offset is None else zone - clock.offset
        return DAY * days.get(clock.date or "", 0) + clock.minutes + shift

    return (
        {name: np.array(list(map(minutes, column))) for name, column in clocks.items()},
        {name: np.array([bool(c and c.date in days) for c in clocks[name]]) for name in clocks},
    )


def zone_of(clocks: Iterable[Clock | None]) -> int | None:
    """The first that any of them states."""
    return next((clock.offset for clock in clocks if clock and clock.offset is not None), None)


def zone_name(offset: int) -> str:
    return f"UTC{offset / 60:+g}"


def _days(sheet: Sheet, clocks: dict[str, list[Clock | None]], dates: set[str]) -> dict[str, float]:
    """How many days after the first each date is."""
    alone = {date: found[0][date] for date in dates if (found := calendars([date]))}
    never = {date: np.inf for date, day in alone.items() if day >= _NEVER}
    dates = dates - never.keys() - {date for date, day in alone.items() if day < _LONG_AGO}
    if not dates:
        return never
    if not (readings := calendars(dates)):
        wrong = dates - alone.keys() or dates
        for name, column in clocks.items():
            nodes = np.array([clock is not None and clock.date in wrong for clock in column])
            sheet.reject(nodes, name, "its date is not clear; write it as 2025-03-14")
        return never
    # Goods may be released on the day before, which must not become the first.
    planned = {c.date for name in clocks if name != "release" for c in clocks[name] if c}
    days = [readings[0][date] for date in dates & planned or dates]
    first, last = min(days), max(days)
    if last > first:
        form = "%d %b" if first.year == ANY_YEAR else "%d %b %Y"
        sheet.notes.append(f"The dates were read as {first:{form}} to {last:{form}}.")
    return never | {text: (date - first).days for text, date in readings[0].items()}


def _bare_minutes(sheet: Sheet, clocks: dict[str, list[Clock | None]]) -> tuple[Times, Dated]:
    """The cells that are numbers, perhaps with a unit."""
    cells = {
        name: ["" if clock else cell for clock, cell in zip(column, sheet.cells[name], strict=True)]
        for name, column in clocks.items()
    }
    rest = replace(sheet, cells=sheet.cells | cells)
    amounts = {name: _amounts(rest, name) for name in cells}
    bare = {name: np.where(np.isnan(sizes), v, np.nan) for name, (v, sizes) in amounts.items()}
    never = _sentinels(bare)
    telling = {n: np.isfinite(bare[n]) & (bare[n] != 0) & ~never[n] for n in bare}
    common, times = _common_unit(rest, bare, telling), {}
    for name, (values, sizes) in amounts.items():
        unit = sheet.unit(name) or common
        if telling[name].any():
            sheet.units_used[name] = unit
        is_far = bare[name] >= (
            4800 if unit.lower() == CLOCK_DIGITS else 3 * DAY / sheet.size(name, unit, _TIME)
        )
        is_open = never[name] & (is_far | (not sheet.unit(name) and unit == "s"))
        for number in np.unique(bare[name][is_open]).tolist():
            sheet.notes.append(f"{number:.15g} in {sheet.label(name)} is taken as no end.")
        minutes = _in_minutes(sheet, name, np.where(is_open, np.inf, bare[name]), unit)
        times[name] = np.where(np.isnan(sizes), minutes, values * sizes)
    return _since_first_day(sheet, times)


def _sentinels(bare: Times) -> Dated:
    ends = [name for name in bare if name in _ENDS]
    never = {name: np.zeros(len(values), bool) for name, values in bare.items()}
    if ends:
        starts = np.concatenate([[], *(bare[name] for name in bare if name not in ends)])
        found = sentinels(np.concatenate([bare[name] for name in ends]), starts)
        never |= zip(ends, np.split(found, len(ends)), strict=True)
    return never


def _common_unit(sheet: Sheet, bare: Times, telling: Dated) -> str:
    """That of the columns which state none: another's, or else the one that the numbers show."""
    numbers = np.concatenate([bare[name][telling[name]] for name in bare])
    texts = {text_of(c) for name in bare for c in set(compress(sheet.cells[name], telling[name]))}
    stated = next(filter(None, (sheet.unit(name) for name in TIMES if name != "release")), None)
    if stated:
        is_in_hours = units.unit_size(stated, _TIME) == 60 and not sheet.config.units.times
        if is_in_hours and len(numbers) and are_dotted(numbers, texts):
            sheet.doubt(
                "The times are read as hours, so that 7.30 is 07:18. "
                f"`units: {{times: {CLOCK_DIGITS}}}` reads it as 07:30."
            )
        return stated
    if not any(telling[name].any() and not sheet.unit(name) for name in bare):
        return "min"
    try:
        unit = likely_unit(numbers, texts)
    except ValueError as doubt:
        raise InputError(
            f"{sheet.table.where}: the unit of its times is not clear: {doubt}. Set units.times "
            f"to ms, s, min, h, days or {CLOCK_DIGITS}, or write times as 06:50."
        ) from None
    sheet.note_unit("The times that are bare numbers", unit, "ready")
    return unit


def _since_first_day(sheet: Sheet, times: Times) -> tuple[Times, Dated]:
    """A spreadsheet's dates and Unix times count from long ago."""
    dated = {name: np.isfinite(t) & (t > 365 * DAY) for name, t in times.items()}
    firsts = {name: t[dated[name]].min() for name, t in times.items() if dated[name].any()}
    planned = [first for name, first in firsts.items() if name != "release"]
    midnight = min(planned or firsts.values(), default=0.0) // DAY * DAY
    if any(sheet.units_used.get(name, "days") in ("s", "ms") for name in firsts):
        sheet.notes.append("Unix times know no zone, so all times are in UTC.")
    return {name: np.where(dated[name], t - midnight, t) for name, t in times.items()}, dated


def _amounts(sheet: Sheet, name: str) -> Floats:
    return sheet.parse(name, partial(read_amount, dimension=_TIME, mark=sheet.mark(name)), BLANK).T


def _in_minutes(sheet: Sheet, name: str, values: Floats, unit: str) -> Floats:
    if unit.lower() != CLOCK_DIGITS:
        size = sheet.size(name, unit, units.DURATION)
        # A fraction of a day is saved with few digits, but means a whole second, as ms do.
        is_rounded = size == DAY or size < 1 / 60
        return np.round(values * size * 60) / 60 if is_rounded else values * size
    finite = np.where(np.isinf(values), 0.0, values)
    hours, minutes = np.divmod(np.round(finite * (1 if (finite > 48).any() else 100)), 100)
    sheet.reject(minutes >= 60, name, f"it must be {_TIME.example}")
    return np.where(np.isinf(values), values, 60 * hours + minutes)
