"""Windows, releases and depots' hours: their blank ends, and the tolerated window."""

from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.midnight import cross_midnight, has_date
from gpu_vrp.reading.sheet.shifts import checked_shifts, with_shifts
from gpu_vrp.reading.sheet.times import read_times


def read_windows(sheet: Sheet) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The fields of an Instance that hold times, and the tolerances that the sheet gives."""
    nodes, depots, has_release = len(sheet.rows), sheet.depots, "release" in sheet.cells
    if has_release:
        sheet.clear_depots("release")
    sheet, shifts = with_shifts(sheet)
    times = read_times(sheet)
    ready, due, release = times["ready"], times["due"], times["release"]
    _fill_hours(sheet, ready, due)
    if sheet.real_units:
        cross_midnight(sheet, times, shifts)
    sheet.reject(due < ready, "due", "the window must not end before it starts")
    fields: dict[str, Any] = {"shifts": checked_shifts(sheet, times, shifts)}
    ready = np.where(np.isnan(ready), np.fmin(ready[depots].min(), due), ready)
    due = np.where(np.isnan(due), np.maximum(due[depots].max(), ready), due)
    fields |= {"ready": ready[:nodes], "due": due[:nodes]}
    if has_release:
        fields["release"] = np.where(np.isnan(release), -np.inf, release)[:nodes]
    return fields, {key: gap[:nodes] for key, gap in _tolerances(sheet, times, ready, due).items()}


def _fill_hours(sheet: Sheet, ready: Floats, due: Floats) -> None:
    for node, path in zip(sheet.depots, sheet.config.each_depot, strict=True):
        if np.isnan(ready[node]):
            ready[node] = min(0.0, np.nanmin(ready, initial=0.0))
        if np.isnan(due[node]):
            name = f" {sheet.id(node)}" * (len(sheet.depots) > 1)
            sheet.notes.append(f"The depot{name} never closes. {path}.due sets a time.")
            due[node] = np.inf


def _tolerances(
    sheet: Sheet, times: dict[str, Floats], ready: Floats, due: Floats
) -> dict[str, Floats]:
    tolerances = {}
    if "earliest" in sheet.cells:
        early = _tolerance(sheet, "earliest", ready - times["earliest"], "after the window's start")
        tolerances["early_tolerance"] = early
    if "latest" in sheet.cells:
        gap = times["latest"] - np.where(np.isinf(due), np.nan, due)
        tolerances["late_tolerance"] = _tolerance(sheet, "latest", gap, "before the window's end")
    return tolerances


def _tolerance(sheet: Sheet, name: str, gap: Floats, wrong_side: str) -> Floats:
    if sheet.real_units:  # the nearest such time of day: 00:30 is an hour after 23:30
        wraps = np.isfinite(gap) & (np.abs(gap) > DAY / 2) & ~has_date(sheet, name)
        gap[wraps] %= DAY
    gap[sheet.depots] = 0.0
    sheet.reject(gap < 0, name, f"it must not lie {wrong_side}")
    return gap
