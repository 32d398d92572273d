"""Delivery windows: blank ends, windows that cross midnight, and the tolerated window."""

import numpy as np

from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.times import read_times


def read_windows(sheet: Sheet) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Each node's ready and due, and the tolerances that the sheet gives."""
    times = read_times(sheet)
    ready, due = times["ready"], times["due"]
    if np.isnan(ready[0]):
        ready[0] = min(0.0, np.nanmin(ready, initial=0.0))
    if np.isnan(due[0]):
        sheet.notes.append("The depot never closes. depot.due sets a time.")
        due[0] = np.inf
    if sheet.real_units:
        _cross_midnight(sheet, ready, due)
    sheet.reject(due < ready, "due", "the window must not end before it starts")
    ready = np.where(np.isnan(ready), np.fmin(ready[0], due), ready)
    due = np.where(np.isnan(due), np.maximum(due[0], ready), due)

    tolerances = {}
    if "earliest" in sheet.cells:
        early = _tolerance(sheet, "earliest", ready - times["earliest"], "after the window's start")
        tolerances["early_tolerance"] = early
    if "latest" in sheet.cells:
        gap = times["latest"] - np.where(np.isinf(due), np.nan, due)
        tolerances["late_tolerance"] = _tolerance(sheet, "latest", gap, "before the window's end")
    return ready, due, tolerances


def _has_date(sheet: Sheet, name: str) -> Bools:
    return np.array([bool((clock := read_clock(c)) and clock.date) for c in sheet.column(name)])


def _cross_midnight(sheet: Sheet, ready: Floats, due: Floats) -> None:
    """A time with no date means the day on which the depot is open for it."""
    has_own_date = _has_date(sheet, "due") & ("window" not in sheet.cells)
    crosses = (due < ready) & (due + DAY > ready) & ~has_own_date
    due[crosses] += DAY
    _note(sheet, crosses, "end on the next day")

    undated = ~_has_date(sheet, "ready") & ~_has_date(sheet, "due")
    opening, closing = ready[0], due[0]
    start, end = np.fmin(ready, due), np.fmax(ready, due)
    lasts = np.isnan(due) & (closing == np.inf)  # such a window has begun, and never ends
    tomorrow = undated & (end < opening) & (start + DAY <= closing) & ~lasts
    tomorrow |= undated & (end < opening) & np.isnan(ready) & (closing > DAY)
    ready[tomorrow] += DAY
    due[tomorrow] += DAY
    _note(sheet, tomorrow, "lie on the next day, as they end before the depot opens")

    yesterday = undated & crosses & (ready > closing) & (due - DAY >= opening)
    ready[yesterday] = 0.0
    due[yesterday] -= DAY
    _note(sheet, yesterday, "began the evening before the depot opens")


def _note(sheet: Sheet, nodes: Bools, what: str) -> None:
    ids = [str(sheet.cells["id"][node]) for node in np.flatnonzero(nodes)]
    if ids:
        more = f" and {len(ids) - 10:,} more" if len(ids) > 10 else ""
        sheet.notes.append(f"Windows that {what}: {', '.join(ids[:10])}{more}.")


def _tolerance(sheet: Sheet, name: str, gap: Floats, wrong_side: str) -> Floats:
    if sheet.real_units:  # the nearest such time of day: 00:30 is an hour after 23:30
        wraps = np.isfinite(gap) & (np.abs(gap) > DAY / 2) & ~_has_date(sheet, name)
        gap[wraps] %= DAY
    gap[0] = 0.0
    sheet.reject(gap < 0, name, f"it must not lie {wrong_side}")
    return gap
