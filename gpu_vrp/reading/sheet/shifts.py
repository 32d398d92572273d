"""The config's shifts, as further rows of the sheet, so that all times are read in one way."""

from dataclasses import replace

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.reading.files.cells import match_id
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import TIMES

_ENDS = ("ready", "due")


def with_shifts(sheet: Sheet) -> tuple[Sheet, dict[int, int]]:
    """A sheet with those rows, whose ids are key paths, and each such row's depot."""
    vehicles = sheet.config.vehicles
    sections = vehicles.sections
    if not sheet.real_units or all(s.ready is None and s.due is None for s in sections.values()):
        return sheet, {}
    if vehicles.fleet:  # each type takes the ends that it lacks from the model
        del sections["model"]
    fields = [name for name in ("id", *TIMES) if name in sheet.cells or name in _ENDS]
    cells = sheet.cells | {name: list(sheet.column(name)) for name in fields}
    depots, shifts = {sheet.id(node): node for node in sheet.depots}, {}
    for node, (path, keys) in enumerate(sections.items(), start=len(sheet.rows)):
        row = {"id": path}
        for end in _ENDS:
            source = "model" if getattr(keys, end) is None else path
            row[end] = getattr(vehicles.sections[source], end)
            sheet.given[node, end] = f"{source}.{end}"
        for name in fields:
            cells[name].append("" if row.get(name) is None else row[name])
        depot = match_id(getattr(keys, "depot", None) or "", list(depots))
        shifts[node] = depots[depot] if depot else 0
    return replace(sheet, rows=sheet.rows + [0] * len(shifts), cells=cells), shifts


def checked_shifts(
    sheet: Sheet, times: dict[str, Floats], shifts: dict[int, int]
) -> dict[str, dict[str, float]]:
    """The ends that each shift has, by its key path."""
    ready, due = times["ready"], times["due"]
    for node, depot in shifts.items():
        if due[node] < ready[depot]:
            sheet.fault(node, "due", f"the shift ends before {sheet.id(depot)} opens")
        elif ready[node] > due[depot]:
            sheet.fault(node, "ready", f"the shift starts after {sheet.id(depot)} closes")
    return {
        sheet.id(node): {end: times[end][node] for end in _ENDS if not np.isnan(times[end][node])}
        for node in shifts
    }
