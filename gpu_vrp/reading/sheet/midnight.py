"""A time with no date means the day on which vehicles can work for it."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.times import Dated, Times

_EVENING = 16 * 60
_LONGEST_NIGHT = 16 * 60  # of a window that crosses midnight; a longer one is likely swapped
_ONE_PM = 13 * 60
_TWELVE_HOUR = re.compile(r"[1-9](?:[:.]\d\d)?")  # with no 0 before it, and no am behind


def cross_midnight(sheet: Sheet, times: Times, dated: Dated, shifts: dict[int, int]) -> None:
    """Move times to their days, in place. `shifts` holds the row of each shift, and its depot."""
    ready, due, depots, drivers = times["ready"], times["due"], sheet.depots, list(shifts)
    _end_in_the_afternoon(sheet, ready, due)
    has_own_date = dated["due"] & ("window" not in sheet.cells)
    crosses = (due < ready) & (due + DAY > ready) & ~has_own_date
    due[crosses] += DAY
    _note(sheet, crosses, "Windows that end on the next day")
    rows, has_date = np.arange(len(ready)), dated["ready"] | dated["due"]
    is_order = ~np.isin(rows, depots + drivers)
    is_overlong = (due > ready + _LONGEST_NIGHT) | ((ready < _ONE_PM) & (due > DAY))
    _doubt_swapped(sheet, is_order & crosses & is_overlong, is_order & (due > ready))
    _start_the_evening_before(sheet, times, dated, is_order & has_date, ~is_order & ~has_date)
    windows = _Windows(sheet, ready, due, crosses, has_date)

    if overnight := [node for node in depots if DAY < due[node] < np.inf]:
        others = np.isin(rows, depots) & ~np.isin(rows, overnight) & (due < np.inf)
        windows.move(others, ready[overnight].min(), due[overnight].max(), "another depot opens")
    opening, closing, event = ready[depots].min(), due[depots].max(), "the depot opens"
    if shifts:
        homes = [shifts.get(row, 0) for row in range(len(rows))]
        windows.move(
            np.isin(rows, drivers) & (due[homes] < np.inf), ready[homes], due[homes], event
        )
        last = np.fmin(due, due[homes])[drivers].max()
        if DAY < last < np.inf:  # a night shift decides, where the depot is open day and night
            opening = np.fmax(ready, ready[homes])[drivers].min()
            closing, event = last, "the shifts start"
    windows.move(is_order, opening, closing, event)
    _move_releases(sheet, times["release"], dated["release"], opening, np.fmin(due, closing))


def _end_in_the_afternoon(sheet: Sheet, ready: Floats, due: Floats) -> None:
    """As `9-5` does. In two columns, such ends may as well be swapped."""
    lacks_pm = (due < ready) & (ready < _ONE_PM) & ("window" in sheet.cells)
    for node in np.flatnonzero(lacks_pm).tolist():
        lacks_pm[node] = bool(_TWELVE_HOUR.fullmatch(text_of(sheet.cells["due"][node])))
    if lacks_pm.any():
        for node, cell in enumerate(sheet.cells["window"]):
            if re.fullmatch(r"[1-4](?!\d)[\W\d]+", text_of(cell)):
                sheet.fault(node, "window", "other windows leave out their pm; write am or pm")
    due[lacks_pm] += DAY / 2
    _note(sheet, lacks_pm, "Windows that end in the afternoon, though they say no pm")


def _doubt_swapped(sheet: Sheet, overlong: Bools, has_window: Bools) -> None:
    """09:00 to 07:00 would be open for 22 hours."""
    if overlong.sum() > max(has_window.sum() / 2, 1):
        reason = (
            "the window ends before it starts; are ready and due swapped? Map them under "
            "`columns:`, or write the end as 7:00 pm, or as 07:00 +1 for the next day"
        )
        sheet.reject(overlong, "due", reason)
    elif ids := sheet.ids_of(overlong):
        sheet.doubt(
            f"These windows end before they start, and so last overnight: {ids}. "
            "Are their ends swapped, or is a pm missing?"
        )


def _start_the_evening_before(
    sheet: Sheet, times: Times, dated: Dated, orders: Bools, hours: Bools
) -> None:
    """A night's `hours` that have no date are those of the night that holds the dated `orders`."""
    ready, due = times["ready"], times["due"]
    if not orders.any():
        return
    is_evening = (ready >= _EVENING) & (ready > np.fmax(ready, due)[orders].max())
    nights = hours & (ready < DAY) & (due > DAY) & ((due < np.inf) | is_evening)
    if not nights.any():
        return
    opening, closing = ready[nights].min(), due[nights].max()
    start, end = np.fmin(ready, due)[orders], np.fmax(ready, due)[orders]
    held = [((start + shift <= closing) & (end + shift >= opening)).sum() for shift in (0, DAY)]
    if held[1] > held[0]:
        for name, values in times.items():
            values[dated[name]] += DAY
        sheet.notes.append("The night's work starts on the evening before the first date.")


@dataclass
class _Windows:
    sheet: Sheet
    ready: Floats
    due: Floats
    crosses: Bools  # midnight
    has_date: Bools

    def move(self, among: Bools, opening: Any, closing: Any, event: str) -> None:
        """By a day, where only that brings a window within the hours."""
        sheet, ready, due = self.sheet, self.ready, self.due
        among = among & ~self.has_date
        start, end = np.fmin(ready, due), np.fmax(ready, due)
        lasts = np.isnan(due) & (closing == np.inf)  # such a window has begun, and never ends
        fits = ((start + DAY <= closing) & ~lasts) | (np.isnan(ready) & (closing > DAY))
        tomorrow = among & (end < opening) & fits
        ready[tomorrow] += DAY
        due[tomorrow] += DAY
        _note(sheet, tomorrow, f"Windows that lie on the next day, as they end before {event}")

        yesterday = among & self.crosses & (ready > closing) & (due - DAY >= opening)
        ready[yesterday] = 0.0
        due[yesterday] -= DAY
        _note(sheet, yesterday, f"Windows that began the evening before {event}")


def _move_releases(
    sheet: Sheet, release: Floats, dated: Bools, opening: float, latest: Floats
) -> None:
    """In a night from 21:00 to 06:00, a release at 01:00 is still to come. One at 20:00 is past."""
    if "release" in sheet.cells:
        tomorrow = (release < opening) & (release + DAY <= latest) & (latest < opening + DAY)
        tomorrow &= ~dated
        release[tomorrow] += DAY
        _note(sheet, tomorrow, "Releases that lie on the next day")


def _note(sheet: Sheet, nodes: Bools, what: str) -> None:
    if ids := sheet.ids_of(nodes):
        sheet.notes.append(f"{what}: {ids}.")
