"""What each order is worth, how it spoils, and how long its stop takes."""

import math
import re
from itertools import compress

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import LARGEST, NODE_FIELDS
from gpu_vrp.reading.conversion import weight_word
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import COUNTED

_PRODUCT = ("unit_value", "decay_rate", "min_freshness", "shelf_life", "half_life")


def read_service(sheet: Sheet) -> tuple[dict[str, Floats], tuple[float, ...]]:
    """The orders' column, if they fill it; and each depot's loading time, if any has one."""
    if "service" not in sheet.cells:
        return {}, ()
    values = sheet.measure("service", _likely_service_unit(sheet))
    loading = sheet.check("service", values, NODE_FIELDS["service"])[sheet.depots]
    for node in compress(sheet.depots, loading > 0):
        sheet.notes.append(f"The service time of {sheet.id(node)} is its loading time.")
    values[sheet.depots] = 0.0
    return (
        {} if np.isnan(values[sheet.is_order]).all() else {"service": values},
        () if np.isnan(loading).all() else tuple(np.nan_to_num(loading).tolist()),
    )


def _likely_service_unit(sheet: Sheet) -> str:
    """Minutes, unless the usual stop would then take hours, or seconds."""
    if not sheet.real_units or sheet.unit("service"):
        return ""
    values, sizes = sheet.amounts("service")
    bare = values[np.isnan(sizes) & (values > 0) & np.isfinite(values) & sheet.is_order]
    if not len(bare):
        return ""
    used = [sheet.units_used.get(end, "") for end in ("ready", "due")]
    of_times = {units.unit_size(unit, units.DURATION) for unit in used}
    usual = np.median(bare)
    if usual >= 240 or (usual >= 60 and 1 / 60 in of_times):
        return "s"
    if bare.max() < 0.05:  # a spreadsheet's times, which have lost their format
        return "days"
    return "h" if usual < 1 and bare.max() <= 3 and 60 in of_times else "min"


def read_products(sheet: Sheet, load_unit: float | None) -> dict[str, Floats]:
    """`load_unit` is the kilograms of a unit of demand, where known."""
    columns = {}
    for name in (name for name in _PRODUCT if name in sheet.cells):
        sheet.clear_depots(name)
        values = _prices(sheet, load_unit) if name == "unit_value" else sheet.measure(name)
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


def _doubt_price_title(sheet: Sheet, load_unit: float | None) -> None:
    label = sheet.label("unit_value")
    if re.search(r"\b(?:cents?|ct|pence)\b", label, re.IGNORECASE):
        sheet.doubt(f"{label} is taken to be in the currency of the costs, and is not divided.")
    if load_unit and COUNTED.search(label) and not sheet.unit("unit_value"):
        sheet.doubt(f"{label} is taken as the price of one {weight_word(load_unit)}.")


def _prices(sheet: Sheet, load_unit: float | None) -> Floats:
    """For a unit of demand, whatever weight they are written for."""
    name = "unit_value"
    values, sizes = sheet.amounts(name)
    if stated := sheet.unit(name):
        sizes = np.where(np.isnan(sizes), sheet.size(name, stated, units.PER_LOAD), sizes)
        sheet.units_used[name] = stated
    _doubt_price_title(sheet, load_unit)
    per_kilogram = np.unique(sizes[~np.isnan(sizes) & ~np.isnan(values)])
    if not len(per_kilogram):
        return values
    label, demand = sheet.label(name), sheet.label("demand")
    if load_unit is None:
        load_unit = 1 / per_kilogram[0] if len(per_kilogram) == 1 else 1.0
        if load_unit != 1 or COUNTED.search(demand) or "demand" not in sheet.cells:
            sheet.doubt(
                f"{label} is a price by weight, but {demand} states no weight: each of its units "
                f"is priced as {load_unit:g} kg. units.demand sets another."
            )
    elif not np.allclose(per_kilogram * load_unit, 1):
        sheet.notes.append(f"{label} was converted to a price per {weight_word(load_unit)}.")
    with np.errstate(over="ignore"):
        return values * np.where(np.isnan(sizes), 1.0, sizes * load_unit)
