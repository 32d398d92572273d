"""A workbook's number as its cell shows it: a time, a date, a percentage, a unit, a padded id."""

import datetime
import re
from collections.abc import Callable
from functools import cache, partial

from gpu_vrp.reading.files.cells import Cell

Shown = Callable[[str], Cell]  # from the digits that the workbook holds

# Workbooks give these formats by number alone. Only their kind matters here.
BUILT_IN = (
    {9: "0%", 10: "0%", 46: "[h]:mm"}
    | dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "d/m/y")
    | dict.fromkeys((*range(18, 23), *range(32, 36), 45, 47), "h:mm")
)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
# Minutes are left out: they are assumed anyway, and would put a sheet in real units.
_UNIT = re.compile(r'[#0,.]+ *" ?(kg|t|g|lbs?|km|mi|m|h|s)\.?"')
_FIRST_YEAR = 367  # days; a smaller number is a time, perhaps past 24:00, and no date


def shown_by(code: str, is_1904: bool) -> Shown:
    marks = _LITERALS.sub("", code.lower()).partition(";")[0]
    if re.search("[dmyhs]", marks):
        day_zero = datetime.datetime(1904, 1, 1) if is_1904 else datetime.datetime(1899, 12, 30)
        is_date = not re.search("[hs]", marks)
        return cache(partial(_time, day_zero=None if "[" in marks else day_zero, is_date=is_date))
    if "%" in marks:
        return percentage
    if match := _UNIT.fullmatch(code.lower().replace("\\", "").partition(";")[0]):
        unit = "hours" if match[1] == "h" else match[1]  # 7.25 h would be a clock time
        return lambda digits: f"{float(digits):.15g} {unit}"
    if len(code) > 1 and not code.strip("0"):  # as the id 007 is
        return lambda digits: digits.zfill(len(code)) if digits.isdigit() else float(digits)
    return plain


def plain(digits: str) -> Cell:
    return digits if len(digits) > 15 and digits.isdigit() else float(digits)  # a long id


def percentage(digits: str) -> str:
    return f"{100 * float(digits):.15g}%"


def clock_text(seconds: float) -> str:
    sign, whole = "-" * (round(seconds) < 0), abs(round(seconds))
    return f"{sign}{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _time(digits: str, day_zero: datetime.datetime | None, is_date: bool) -> str:
    days = float(digits)
    if not -_FIRST_YEAR < days < 2e6:
        return "####"  # as a spreadsheet shows it
    seconds = round(days * 86_400)
    if day_zero and days >= _FIRST_YEAR:
        moment = day_zero + datetime.timedelta(seconds=seconds)
        return str(moment.date() if is_date and days.is_integer() else moment)  # not midnight
    return clock_text(seconds)
