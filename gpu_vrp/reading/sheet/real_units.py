"""Whether a sheet is in real units, or has none and takes the preset."""

import re

from gpu_vrp.model import units
from gpu_vrp.model.keys import DIMENSIONS, PRESETS
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.reading.sheet.coordinates import spread_in_degrees
from gpu_vrp.reading.sheet.roads import is_osrm
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import TIMES, dimension_of

_TIMED = (*TIMES, "service", "shelf_life", "half_life")
_UNIT_IN_CELL = re.compile(r"[-+]?[\d.,]+ ?([a-z]+)", re.IGNORECASE)


def has_real_units(sheet: Sheet) -> bool:
    config = sheet.config
    if "lat" in sheet.cells or config.units.model_fields_set - {"demand", "unit_value"}:
        return True
    if any(is_osrm(file) for files in config.road_files for file in files if file):
        return True
    if (
        sheet.unit("x")
        or sheet.unit("y")
        or any(_cells_state_units(sheet, f) for f in (*_TIMED, "x"))
    ):
        return True
    # Minutes alone convert nothing, and the preset's times make sense as minutes.
    stated = {
        units.unit_size(unit, units.DURATION) for unit in filter(None, map(sheet.unit, _TIMED))
    }
    if stated - {1} or (
        _model_states_units(sheet) and (stated or spread_in_degrees(sheet) is not None)
    ):
        return True
    times = {cell for name in TIMES for cell in sheet.cells.get(name, ())}
    times |= {end or "" for depot in config.each_depot.values() for end in (depot.ready, depot.due)}
    return any(map(read_clock, times))


def _cells_state_units(sheet: Sheet, field: str) -> bool:
    cells = (cell for cell in set(sheet.cells.get(field, ())) if isinstance(cell, str))
    found = filter(None, map(_UNIT_IN_CELL.fullmatch, cells))
    return any(units.unit_size(match[1], dimension_of(field)) for match in found)


def _model_states_units(sheet: Sheet) -> bool:
    keys = ("speed", "distance_cost", "decay_rate", "service")
    sections = sheet.config.vehicles.sections.values()
    return any(isinstance(getattr(section, key, None), str) for section in sections for key in keys)


def preset_note(sheet: Sheet, filled: set[str]) -> str:
    """`filled` holds the keys that the sheet's columns give."""
    config = sheet.config
    given = filled | config.model.model_dump(exclude_none=True).keys()
    if config.fleet:
        of_types = [set(kind.model_dump(exclude_none=True)) for kind in config.fleet]
        given |= {"vehicles", *set.intersection(*of_types)}
    values = [
        f"{key} {value:g}".replace(" inf", " unlimited")
        for key, value in PRESETS[config.preset].items()
        if key in DIMENSIONS and key not in given
    ]
    applies = f"The sheet has no units, so the preset {config.preset} applies"
    return f"{applies}: {', '.join(values)}." if values else f"{applies}."
