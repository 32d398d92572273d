"""Windows, releases and depots' hours: their blank ends, and the tolerated window."""

import re
from typing import Any

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.units import DAY
from gpu_vrp.model.wording import clock, first_few
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.reading.sheet.midnight import cross_midnight
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.shifts import checked_shifts, with_shifts
from gpu_vrp.reading.sheet.times import Dated, Times, read_times, zone_name, zone_of

_FILLER = re.compile(r"-1|0+(?:[:.,]0+)*")


def read_windows(sheet: Sheet) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The fields of an Instance that hold times, and the tolerances that the sheet gives."""
    nodes, depots, has_release = len(sheet.rows), sheet.depots, "release" in sheet.cells
    if has_release:
        sheet.clear_depots("release")
    _clear_fillers(sheet)
    sheet, shifts = with_shifts(sheet)
    times, dated = read_times(sheet)
    ready, due, release = times["ready"], times["due"], times["release"]
    _doubt_negative(sheet, ready[:nodes])
    _fill_hours(sheet, ready, due)
    if sheet.real_units:
        cross_midnight(sheet, times, dated, shifts)
    hint = "; are ready and due swapped?" * bool((due < ready).sum() > (due > ready).sum())
    sheet.reject(due < ready, "due", f"the window must not end before it starts{hint}")
    fields: dict[str, Any] = {"shifts": checked_shifts(sheet, times, shifts)}
    ready = np.where(np.isnan(ready), np.fmin(ready[depots].min(), due), ready)
    due = np.where(np.isnan(due), np.maximum(due[depots].max(), ready), due)
    fields |= {"ready": ready[:nodes], "due": due[:nodes]}
    if has_release:
        fields["release"] = np.where(np.isnan(release), -np.inf, release)[:nodes]
    tolerances = _tolerances(sheet, times, dated, ready, due)
    return fields, {key: gap[:nodes] for key, gap in tolerances.items()}


def _clear_fillers(sheet: Sheet) -> None:
    """Programs write 0 to 0, or -1, where a row has no window."""
    if "due" not in sheet.cells:
        return
    ready, due = sheet.column("ready"), sheet.cells["due"]
    fillers = {cell for cell in set(due) if _FILLER.fullmatch(text_of(cell))}
    if not fillers:
        return
    for node in (n for n, end in enumerate(due) if sheet.real_units and end in ("-1", -1)):
        due[node] = due[node] if _FILLER.fullmatch(text_of(ready[node])) else ""
    works_at_night = any(_is_night(ready[n], due[n]) for n in sheet.depots)
    nodes = range(len(due)) if sheet.real_units and not works_at_night else sheet.depots
    cleared = [
        node
        for node in nodes
        if due[node] in fillers
        and (
            _FILLER.fullmatch(text_of(ready[node]))
            or (ready[node] == "" and not read_clock(due[node]))
        )
    ]
    for node in cleared:
        ready[node] = due[node] = ""
    if cleared:
        ids = first_few([sheet.id(node) for node in cleared], 10)
        sheet.notes.append(
            f"Windows such as 0 to 0, which only fill their cells, are blank: {ids}."
        )


def _doubt_negative(sheet: Sheet, ready: Floats) -> None:
    if sheet.real_units and (ids := sheet.ids_of(ready < 0)):
        sheet.doubt(f"These windows start at a negative time, and so on the day before: {ids}.")


def _is_night(ready: Cell, due: Cell) -> bool:
    start, end = read_clock(ready), read_clock(due)
    return bool(start and end and end.minutes < start.minutes)


def local_windows(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """Columns for the route sheets, where the clocks change or the orders lie in several zones."""
    ends = [sheet.column(end) for end in ("ready", "due")]
    if len({c.offset for cell in {*ends[0], *ends[1]} if (c := read_clock(cell))} - {None}) < 2:
        return {}

    def local(cell: Cell) -> str:
        found = read_clock(cell)
        return clock(found.minutes) if found else "any time"

    zone = zone_name(zone_of(map(read_clock, ends[0] + ends[1])) or 0)
    windows = tuple(
        "" if start == end == "" else f"{local(start)} to {local(end)}"
        for start, end in zip(*ends, strict=True)
    )
    sheet.doubt(
        f"The windows are written in several zones, and all times are shown in {zone}. "
        "Route sheets also give each window as its own clock shows it."
    )
    return {"zone of these times": (zone,) * len(windows), "window in local time": windows}


def _fill_hours(sheet: Sheet, ready: Floats, due: Floats) -> None:
    starts = [kind.ready is not None for kind in sheet.config.fleet or ()]
    has_shifts = sheet.config.model.ready is not None or (bool(starts) and all(starts))
    for node, path in zip(sheet.depots, sheet.config.each_depot, strict=True):
        name = f" {sheet.id(node)}" * (len(sheet.depots) > 1)
        if sheet.real_units and ready[node] == due[node]:
            sheet.notes.append(f"The depot{name} closes when it opens, so after 24 hours.")
            due[node] += DAY
        if np.isnan(ready[node]):
            ready[node] = min(0.0, np.nanmin(ready, initial=0.0))
            if sheet.real_units and not has_shifts:
                sheet.notes.append(
                    f"Vehicles may leave the depot{name} from {clock(ready[node])}. "
                    f"{path}.ready sets another time."
                )
        if np.isnan(due[node]):
            sheet.notes.append(f"The depot{name} never closes. {path}.due sets a time.")
            due[node] = np.inf


def _tolerances(sheet: Sheet, times: Times, dated: Dated, ready: Floats, due: Floats) -> Times:
    ends = np.where(np.isinf(due), np.nan, due)
    tolerances = {}
    for name, key, gap, wrong_side in (
        ("earliest", "early_tolerance", ready - times["earliest"], "after the window's start"),
        ("latest", "late_tolerance", times["latest"] - ends, "before the window's end"),
    ):
        if name not in sheet.cells:
            continue
        if sheet.real_units:  # the nearest such time of day: 00:30 is an hour after 23:30
            gap[np.isfinite(gap) & (np.abs(gap) > DAY / 2) & ~dated[name]] %= DAY
        gap[sheet.depots] = 0.0
        sheet.reject(gap < 0, name, f"it must not lie {wrong_side}")
        tolerances[key] = gap
    return tolerances
