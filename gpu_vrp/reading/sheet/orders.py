"""An order sheet as an Instance, or all of its faults at once."""

import math
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import LARGEST, NODE_FIELDS, Range
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.files.cells import Unsaved, text_of
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet import layout
from gpu_vrp.reading.sheet.clock_times import read_clock, split_window
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.depots import place_depots
from gpu_vrp.reading.sheet.goods import read_goods
from gpu_vrp.reading.sheet.header import LOAD_PREFIX, TIMES
from gpu_vrp.reading.sheet.numbers import read_degrees
from gpu_vrp.reading.sheet.roads import is_osrm, read_roads
from gpu_vrp.reading.sheet.unmet import check_unmet
from gpu_vrp.reading.sheet.windows import read_windows

_PRODUCT = ("service", "unit_value", "decay_rate", "min_freshness", "shelf_life")


def read_orders(config: Config) -> Instance:
    sheet = layout.open_sheet(config)
    check_unmet(sheet)
    layout.check_header(sheet)
    layout.check_widths(sheet)
    sheet.real_units = has_real_units(sheet)
    sheet.notes += _describe(sheet)
    numbered = "id" not in sheet.cells
    place_depots(sheet)

    ids, coordinates = _ids(sheet), _coordinates(sheet)
    goods, (times, tolerances), loading = read_goods(sheet), read_windows(sheet), _loading(sheet)
    columns = _products(sheet) | tolerances
    sheet.raise_faults()
    instance = Instance(
        name=Path(config.instance).stem,
        file=sheet.table.where,
        ids=ids,
        names=tuple(" ".join(text_of(cell).split()) for cell in sheet.column("name")),
        coordinates=coordinates,
        geographic="lat" in sheet.cells and coordinates is not None,
        real_units=sheet.real_units,
        titles=tuple(sheet.header.titles),
        details=_details(sheet),
        numbered=numbered,
        extra_depots=len(sheet.depots) - 1,
        loading=loading,
        columns=columns,
        **goods,
        **times,
    )
    roads = read_roads(sheet, instance)
    return replace(instance, **roads, notes=tuple(dict.fromkeys(sheet.notes)))


def has_real_units(sheet: Sheet) -> bool:
    config = sheet.config
    if "lat" in sheet.cells or config.units.model_fields_set:
        return True
    if any(is_osrm(file) for files in layout.road_files(config) for file in files if file):
        return True
    stated = filter(None, map(sheet.header.unit, (*TIMES, "service", "shelf_life", "half_life")))
    if len({units.unit_size(unit, units.DURATION) for unit in stated}) > 1:
        return True
    times = {cell for name in TIMES for cell in sheet.cells.get(name, ())}
    times |= {end for cell in set(sheet.column("window")) for end in split_window(cell) or ()}
    times |= {end or "" for depot in config.each_depot.values() for end in (depot.ready, depot.due)}
    return any(map(read_clock, times))


def _describe(sheet: Sheet) -> list[str]:
    header = sheet.header
    fields = sorted(header.columns, key=header.columns.__getitem__)
    mapping = [
        f if sheet.label(f) == f.removeprefix(LOAD_PREFIX) else f"{f} = {sheet.label(f)}"
        for f in fields
    ]
    notes = [f"Columns: {', '.join(mapping)}."]
    if unused := layout.unused_columns(sheet):
        notes.append(f"Columns not used: {', '.join(map(header.label, unused[:40]))}.")
    notes += [
        f"The column {header.label(column)} holds several dates, but all orders are planned "
        "together. If they are for several days, give each day its own sheet."
        for column in layout.unused_dates(sheet)
    ]
    if not header.columns.keys() & {"ready", "due", "window"}:
        notes.append("No column holds windows, so every order has the depot's hours.")
    if not sheet.real_units:
        notes.append(f"The sheet has no units, so the preset {sheet.config.preset} applies.")
    elif sheet.config.preset != "perishable":
        notes.append(
            f"The sheet is in real units, so the preset {sheet.config.preset} is not used."
        )
    return notes


def _details(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """The columns that no rule reads, for the route sheets."""
    texts = {
        sheet.header.label(column): tuple(map(text_of, layout.cells_below(sheet, column)))
        for column in layout.unused_columns(sheet)
    }
    return {title: cells for title, cells in texts.items() if any(cells)}


def _ids(sheet: Sheet) -> tuple[str, ...]:
    ids = tuple(map(text_of, sheet.cells["id"]))
    first_rows: dict[str, int] = {}
    for node, (text, row) in enumerate(zip(ids, sheet.rows, strict=True)):
        if not text or isinstance(text, Unsaved):
            sheet.fault(node, "id", "every order needs an id")
        elif node not in sheet.depots and text.casefold() == "depot":
            sheet.fault(node, "id", "there can be only one depot, unless `depots:` lists several")
        elif first_rows.setdefault(text, row) != row:
            sheet.fault(node, "id", f"row {first_rows[text]} has it too; give each order its own")
    for node, name in enumerate(sheet.column("name")):
        if isinstance(name, Unsaved):
            sheet.notes.append(f"The name in row {sheet.rows[node]} is a formula with no value.")
    sheet.cells["id"] = list(ids)
    return ids


def _coordinates(sheet: Sheet) -> Floats | None:
    if {"lat", "lon"} <= sheet.cells.keys():
        axes = {"lon": _degrees(sheet, "lon", "ew", 180), "lat": _degrees(sheet, "lat", "ns", 90)}
        at_zero = (axes["lon"] == 0) & (axes["lat"] == 0)
        if (np.hypot(*axes.values())[~at_zero] > 5).all() and not at_zero.all():
            sheet.reject(at_zero, "lat", "0, 0 lies at sea; look the address up again")
    elif {"x", "y"} <= sheet.cells.keys():
        axes = {name: sheet.check(name, sheet.measure(name), Range(-LARGEST)) for name in "xy"}
    else:
        return None
    for name, values in axes.items():
        sheet.reject(np.isnan(values), name, "every row needs its place")
    return np.column_stack(list(axes.values()))


def _degrees(sheet: Sheet, name: str, hemispheres: str, most: int) -> Floats:
    degrees = sheet.parse(name, partial(read_degrees, hemispheres=hemispheres))
    hint = "; are lat and lon swapped" if name == "lat" else ""
    sheet.reject(np.abs(degrees) > most, name, f"it must be from -{most} to {most}{hint}")
    return degrees


def _loading(sheet: Sheet) -> tuple[float, ...]:
    """A service time in a depot's own row."""
    cells = sheet.column("service")
    if all(cells[node] == "" for node in sheet.depots):
        return ()
    times = np.nan_to_num(sheet.check("service", sheet.measure("service"), Range())[sheet.depots])
    for node in compress(sheet.depots, times):
        sheet.notes.append(f"The service time of {sheet.id(node)} is its loading time.")
    return tuple(times.tolist())


def _products(sheet: Sheet) -> dict[str, Floats]:
    columns = {}
    for name in (name for name in (*_PRODUCT, "half_life") if name in sheet.cells):
        sheet.clear_depots(name)
        values = sheet.measure(name)
        if name == "half_life":
            sheet.reject(values < 1 / LARGEST, name, "it must be above 0")
            key, values = "decay_rate", math.log(2) / np.maximum(values, 1 / LARGEST)
        else:
            key, values = name, sheet.check(name, values, NODE_FIELDS[name])
        blank = np.isnan(values) & sheet.is_order
        if np.isnan(values).all():
            continue
        is_needed = sheet.real_units and key in ("unit_value", "decay_rate")
        if is_needed and getattr(sheet.config.model, key) is None:
            sheet.reject(blank, name, f"fill it in, or set model.{key} for all orders")
        values[sheet.depots] = 0.0
        columns[key] = values
    return columns
