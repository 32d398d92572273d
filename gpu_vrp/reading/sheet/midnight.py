"""A time with no date means the day on which vehicles can work for it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.model.wording import first_few
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.reading.sheet.columns import Sheet


def has_date(sheet: Sheet, name: str) -> Bools:
    return np.array([bool((clock := read_clock(c)) and clock.date) for c in sheet.column(name)])


def cross_midnight(sheet: Sheet, times: dict[str, Floats], shifts: dict[int, int]) -> None:
    """Move times to their days, in place. `shifts` holds the row of each shift, and its depot."""
    ready, due, depots, drivers = times["ready"], times["due"], sheet.depots, list(shifts)
    has_own_date = has_date(sheet, "due") & ("window" not in sheet.cells)
    crosses = (due < ready) & (due + DAY > ready) & ~has_own_date
    due[crosses] += DAY
    _note(sheet, crosses, "Windows that end on the next day")
    windows, rows = _Windows(sheet, ready, due, crosses), np.arange(len(ready))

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
    windows.move(~np.isin(rows, depots + drivers), opening, closing, event)
    _move_releases(sheet, times["release"], opening, np.fmin(due, closing))


@dataclass
class _Windows:
    sheet: Sheet
    ready: Floats
    due: Floats
    crosses: Bools  # midnight

    def move(self, among: Bools, opening: Any, closing: Any, event: str) -> None:
        """By a day, where only that brings a window within the hours."""
        sheet, ready, due = self.sheet, self.ready, self.due
        among = among & ~has_date(sheet, "ready") & ~has_date(sheet, "due")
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


def _move_releases(sheet: Sheet, release: Floats, opening: float, latest: Floats) -> None:
    """In a night from 21:00 to 06:00, a release at 01:00 is still to come. One at 20:00 is past."""
    if "release" in sheet.cells:
        tomorrow = (release < opening) & (release + DAY <= latest) & (latest < opening + DAY)
        tomorrow &= ~has_date(sheet, "release")
        release[tomorrow] += DAY
        _note(sheet, tomorrow, "Releases that lie on the next day")


def _note(sheet: Sheet, nodes: Bools, what: str) -> None:
    if ids := [sheet.id(node) for node in np.flatnonzero(nodes).tolist()]:
        sheet.notes.append(f"{what}: {first_few(ids, 10)}.")
