"""What each order weighs and needs: its loads, its pickup, its skills and its price if left out."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpu_vrp.fleet import DEMAND
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import FLEET_NODE_FIELDS, Range
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.conversion import HEAVIEST_LOAD, weight_word
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import COUNTED, LOAD_PREFIX, PART_PREFIX

_SEPARATORS = re.compile(r"[,;|+/&\n\[\]{}'\"]| and ", re.IGNORECASE)
_NO_SKILL = ("none", "no", "any")


def read_goods(sheet: Sheet) -> dict[str, Any]:
    """The fields of an Instance that these columns fill."""
    demand, unit = _demand(sheet)
    fields = {"demand": demand, "requires": _requirements(sheet)}
    loads, load_units, demand_names = {}, {DEMAND: unit}, []
    for field, column in sheet.header.columns.items():
        if (load := field.removeprefix(LOAD_PREFIX)) == field:
            continue
        if column == sheet.header.columns.get("demand"):
            demand_names.append(load)
        else:
            values, load_units[load] = _weights(sheet, field)
            loads[load] = np.nan_to_num(values)
    if "pickup" in sheet.cells:
        fields["pickup"] = np.nan_to_num(_weights(sheet, "pickup", unit)[0])
    if "skip_cost" in sheet.cells:
        sheet.clear_depots("skip_cost")
        costs = sheet.check("skip_cost", sheet.measure("skip_cost"), FLEET_NODE_FIELDS["skip_cost"])
        fields["skip_cost"] = np.where(np.isnan(costs), np.inf, costs)
        if free := int((costs == 0).sum()):
            sheet.notes.append(
                f"Orders with a skip_cost of 0, which are left out for free: {free:,}. "
                "A blank cell means that an order must be served."
            )
    return fields | {"loads": loads, "load_units": load_units, "demand_names": tuple(demand_names)}


def _demand(sheet: Sheet) -> tuple[Floats, float | None]:
    if "demand" not in sheet.cells:
        return sheet.is_order.astype(float), None
    values, unit = _weights(sheet, "demand")
    for part in (field for field in sheet.cells if field.startswith(PART_PREFIX)):
        more, unit = _weights(sheet, part, unit)
        if unit and not sheet.unit(part) and COUNTED.search(sheet.label(part)):
            sheet.doubt(f"{sheet.label(part)} is added up as {weight_word(unit)}.")
        values = np.where(np.isnan(values), more, values + np.nan_to_num(more))
    sheet.reject(np.isnan(values), "demand", "every order needs one; write 0 for none")
    return values, unit


def _weights(sheet: Sheet, name: str, unit: float | None = None) -> tuple[Floats, float | None]:
    """A column in `unit`, or else in the header's or its cells'; and that unit's kilograms."""
    values, sizes = sheet.amounts(name)
    for node in (node for node in sheet.depots if values[node] > 0 and name == "demand"):
        sheet.doubt(f"Row {sheet.rows[node]} is the depot, so its demand is not delivered.")
    values[sheet.depots] = 0.0
    stated = sheet.unit(name)
    own = sheet.size(name, stated, units.LOAD) if stated else None
    unit = unit or own or _unit_of_cells(sheet, name, values, sizes)
    if unit:
        values = values * (np.where(np.isnan(sizes), own or unit, sizes) / unit)
        sheet.units_used[name] = weight_word(own or unit)
    return sheet.check(name, values, Range()), unit


def _unit_of_cells(sheet: Sheet, name: str, values: Floats, sizes: Floats) -> float | None:
    """The commonest in which a bare capacity makes sense."""
    found = [size for size, _ in Counter(sizes[~np.isnan(sizes)].tolist()).most_common()]
    if len(found) < 2:
        return next(iter(found), None)
    given = (keys.capacity for keys in sheet.config.vehicles.sections.values())
    each = (c.get(name.removeprefix(LOAD_PREFIX)) if isinstance(c, dict) else c for c in given)
    most = max((capacity for capacity in each if isinstance(capacity, float)), default=0.0)
    heaviest = np.fmax.reduce(values * sizes)
    unit = next((size for size in found if heaviest <= most * size < HEAVIEST_LOAD), found[0])
    sheet.notes.append(
        f"The weights of {sheet.label(name)} were converted to {weight_word(unit)}, "
        "which is then the unit of a bare capacity and price."
    )
    return unit


def _requirements(sheet: Sheet) -> tuple[tuple[str, ...], ...]:
    offered = sheet.config.vehicles.skills
    if "requires" not in sheet.cells:
        if offered:
            sheet.notes.append("No column holds `requires`, so any vehicle may serve any order.")
        return ()
    sheet.clear_depots("requires")
    needs = {cell: skills_in(cell, offered) for cell in set(sheet.cells["requires"])}
    for node, cell in enumerate(sheet.cells["requires"]):
        for skill in (skill for skill in needs[cell] if skill.casefold() not in offered):
            hint = did_you_mean(skill, offered.values())
            fix = hint or " Add it to a type's skills, or set `columns: {requires: none}`"
            sheet.fault(node, "requires", f"no vehicle type has the skill {skill[:40]}.{fix}")
    return tuple(needs[cell] for cell in sheet.cells["requires"])


def skills_in(cell: Cell, offered: Mapping[str, str]) -> tuple[str, ...]:
    """A space parts two skills only where both are on offer: `tail lift` may be one."""
    text = " ".join(text_of(cell).replace("\n", ";").split())
    parts = [text] if text.casefold() in offered else map(str.strip, _SEPARATORS.split(text))
    names = []
    for part in filter(None, parts):
        if part.casefold() in offered:
            names.append(part)
        elif all(word in offered for word in part.casefold().split()):
            names += part.split()
        elif part.casefold() not in _NO_SKILL:
            names.append(part)
    return tuple(offered.get(name.casefold(), name) for name in names)
