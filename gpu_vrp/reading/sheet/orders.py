"""An order sheet as an Instance, or all of its faults at once."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import DEMAND
from gpu_vrp.model import limits
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.files.cells import Unsaved, text_of
from gpu_vrp.reading.files.table import Table
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet import layout
from gpu_vrp.reading.sheet.coordinates import read_coordinates, settle_degrees, split_places
from gpu_vrp.reading.sheet.depots import place_depots
from gpu_vrp.reading.sheet.goods import read_goods
from gpu_vrp.reading.sheet.header_check import check_header
from gpu_vrp.reading.sheet.order_lines import find_lines, join_lines, share_merged_amounts
from gpu_vrp.reading.sheet.plausibility import check_day
from gpu_vrp.reading.sheet.products import read_products, read_service
from gpu_vrp.reading.sheet.real_units import has_real_units, preset_note
from gpu_vrp.reading.sheet.roads import read_roads
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.time_codes import rewrite_time_codes
from gpu_vrp.reading.sheet.titles import LOAD_PREFIX, PART_PREFIX
from gpu_vrp.reading.sheet.unit_columns import apply_unit_columns, drop_counted_unit
from gpu_vrp.reading.sheet.unmodelled_columns import refuse_unmodelled
from gpu_vrp.reading.sheet.unused_columns import doubt_unused
from gpu_vrp.reading.sheet.windows import local_windows, read_windows


def read_orders(config: Config, table: Table | None = None) -> Instance:
    """The orders of `table`, or else of the config's file."""
    sheet = open_orders(config, table)
    refuse_unmodelled(sheet)
    check_header(sheet)
    layout.check_widths(sheet)
    settle_degrees(sheet)
    sheet.notes[:0] = _describe(sheet)
    doubt_unused(sheet)
    place_depots(sheet)
    find_lines(sheet)
    share_merged_amounts(sheet)
    orders = len(sheet.rows) - len(sheet.depots) - len(sheet.first_lines)
    _check_any(sheet, orders)
    limits.check_orders(orders, sheet.table.where)

    skipped: dict[int, str] = {}
    while True:  # what is guessed from all rows, such as a unit, is guessed again without the bad
        attempt = sheet.copy()
        try:
            instance = _read(attempt)
        except InputError:
            sheet.faults = attempt.faults
            if not config.skip_bad_rows or not sheet.bad_rows:
                raise
            skipped |= _skip_bad_rows(sheet)
        else:
            rows = tuple(skipped[row] for row in sorted(skipped))
            return replace(instance, skipped_rows=rows)


def open_orders(config: Config, table: Table | None = None) -> Sheet:
    """Each field's own cells, none of which is checked yet."""
    sheet = layout.open_sheet(config, table)
    _check_any(sheet, len(sheet.rows))
    layout.split_windows(sheet)
    rewrite_time_codes(sheet)
    split_places(sheet)
    apply_unit_columns(sheet)
    drop_counted_unit(sheet)
    sheet.real_units = has_real_units(sheet)
    return sheet


def _check_any(sheet: Sheet, orders: int) -> None:
    if not orders:
        raise InputError(f"{sheet.table.where}: there are no orders. Add a row for each.")


def _read(sheet: Sheet) -> Instance:
    coordinates, goods = read_coordinates(sheet), read_goods(sheet)
    (times, tolerances), (service, loading) = read_windows(sheet), read_service(sheet)
    columns = service | read_products(sheet, goods["load_units"][DEMAND]) | tolerances
    sheet.raise_faults()
    if not sheet.real_units:
        sheet.notes.append(
            preset_note(sheet, {k for k in columns if not np.isnan(columns[k]).any()})
        )
    instance = Instance(
        name=Path(sheet.config.instance).stem,
        file=sheet.table.where,
        ids=tuple(map(text_of, sheet.cells["id"])),
        numbered=sheet.numbered,
        names=_names(sheet),
        coordinates=coordinates,
        geographic="lat" in sheet.cells and coordinates is not None,
        real_units=sheet.real_units,
        titles=tuple(sheet.header.titles),
        details=local_windows(sheet) | _details(sheet),
        extra_depots=len(sheet.depots) - 1,
        loading=loading,
        columns=columns,
        **goods,
        **times,
    )
    instance = join_lines(sheet, instance)
    check_day(sheet, instance)
    roads = read_roads(sheet, instance)
    return replace(
        instance, **roads, units=sheet.units_used, notes=tuple(dict.fromkeys(sheet.notes))
    )


def _skip_bad_rows(sheet: Sheet) -> dict[int, str]:
    """Drop them, and say why for each. An order goes with all its lines, or its load would lie."""
    bad, faults = sheet.bad_rows, {f.row: f for f in reversed(sheet.faults.values())}
    reasons = {}
    for node, row in enumerate(sheet.rows):
        name = text_of(sheet.column("name")[node])[:40] if sheet.numbered else ""
        if row in faults:
            reasons[row] = faults[row].sentence(name or sheet.id(node))
        elif row in bad:
            reasons[row] = f"row {row} (order {sheet.id(node)}) goes with its order's faulty line."
    sheet.keep([node for node, row in enumerate(sheet.rows) if row not in bad])
    return reasons


def _describe(sheet: Sheet) -> list[str]:
    header = sheet.header
    labels = {
        field: sheet.label(field)
        for field in sorted(header.columns, key=header.columns.__getitem__)
    }
    for part in [field for field in labels if field.startswith(PART_PREFIX)]:
        labels["demand"] += f" + {labels.pop(part)}"
    mapping = [
        f if label == f.removeprefix(LOAD_PREFIX) else f"{f} = {label}"
        for f, label in labels.items()
    ]
    notes = [f"Columns: {', '.join(mapping)}."]
    if unused := layout.unused_columns(sheet):
        titles = ", ".join(map(header.label, unused[:40]))
        notes.append(f"Columns not used: {titles}. Route sheets show them.")
    if not header.columns.keys() & {"ready", "due", "window"}:
        notes.append("No column holds windows, so every order has the depot's hours.")
    if sheet.real_units and sheet.config.preset != "perishable":
        notes.append(
            f"The sheet is in real units, so the preset {sheet.config.preset} is not used."
        )
    return notes


def _names(sheet: Sheet) -> tuple[str, ...]:
    for node, name in enumerate(sheet.column("name")):
        if isinstance(name, Unsaved):
            sheet.notes.append(f"The name in row {sheet.rows[node]} is a formula with no value.")
    return tuple(" ".join(text_of(cell).split()) for cell in sheet.column("name"))


def _details(sheet: Sheet) -> dict[str, tuple[str, ...]]:
    """The columns that no rule reads, for the route sheets."""
    texts = {
        sheet.header.label(column): tuple(map(text_of, sheet.cells_below(column)))
        for column in layout.unused_columns(sheet)
    }
    return {title: cells for title, cells in texts.items() if any(cells)}
