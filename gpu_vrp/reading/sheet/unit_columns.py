"""Columns that give each row's unit, as `unit` does beside `quantity`."""

import re
from collections import Counter
from collections.abc import Sequence

from gpu_vrp.model import units
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.numbers import is_amount, number_in
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import (
    DIMENSIONS,
    LOAD_PREFIX,
    PART_PREFIX,
    TIMES,
    UNIT_PREFIX,
    dimension_of,
    field_of,
    words_of,
)

_TITLE = re.compile(r"\b(?:units?(?: (?:of|the)(?: measure\w*| medida| mesure)?)?|uom|u / ?m)\b")
_COUNTED = re.compile(
    r"pc|pce|piece|ea|each|box|crate|case|carton|ctn|pallet|pal|l|ltr|litre|liter"
)
_WITH_WORD = re.compile(r"([\d.,]+) ?([^\W\d]+)\.?")
_WEIGHTS = "a weight"
_GROUPS = {
    "time": (*TIMES, "service"),
    "window": TIMES,
    "coordinate": ("x", "y"),
    "price": ("unit_value",),
}


def apply_unit_columns(sheet: Sheet) -> None:
    """Write each row's unit behind its bare numbers, as if the cells had stated it."""
    header = sheet.header
    for column in header.free_columns():
        fields = [field for field in _fields_of(header, column) if field in sheet.cells]
        if not fields or not _holds_units(header, column, fields):
            continue
        header.columns[UNIT_PREFIX + fields[0]] = column
        stated = [_unit_in(cell, fields[0]) for cell in sheet.cells_below(column)]
        for field in fields:
            if dimension_of(field) is not units.LOAD or _are_weights(sheet, field, stated):
                _append(sheet, field, stated)
        if "demand" in fields and len({_size(unit, "demand") for unit in set(stated)} - {None}) > 1:
            _price_by_row(sheet, stated)


def drop_counted_unit(sheet: Sheet) -> None:
    """`3 pallets` is 3, where the column counts nothing else."""
    cells = sheet.column("demand")
    found = {cell: match for cell in set(cells) if (match := _WITH_WORD.fullmatch(text_of(cell)))}
    words = {_singular(english(match[2])) for match in found.values()}
    if len(words) != 1 or not _COUNTED.fullmatch(words.pop()) or sheet.unit("demand"):
        return
    if not any(map(number_in, set(cells) - found.keys())):
        sheet.cells["demand"] = [found[cell][1] if cell in found else cell for cell in cells]


def _title(header: Header, column: int) -> str:
    return english(" ".join(words_of(header.title(column))))


def _unit_in(cell: Cell, field: str) -> str:
    text = text_of(cell).strip("-")
    return english(text) if _size(english(text), field) else text


def _fields_of(header: Header, column: int) -> Sequence[str]:
    """Those whose unit a column would hold: by its title, or else by the column on its left."""
    title = _title(header, column)
    if _TITLE.search(title) and (about := _TITLE.sub("", title).strip()):
        return _GROUPS.get(about.removesuffix("s")) or _fields_titled(header, about)
    demand = ["demand", *(field for field in header.columns if field.startswith(PART_PREFIX))]
    left = next((field for field, at in header.columns.items() if at == column - 1), "")
    if left in demand:
        return demand
    if not left or not any(_size(_unit_in(cell, left), left) for cell in header.sample(column)):
        is_anothers = header.unit("demand") or field_of(header.title(column - 1)) == "demand"
        return [] if is_anothers else demand
    if left == "unit_value":
        return [left] if header.unit("demand") else [*demand, left]
    return TIMES if left in (*TIMES, "window") else ("x", "y") if left == "y" else [left]


def _holds_units(header: Header, column: int, fields: list[str]) -> bool:
    """A column called Unit may hold flats or departments, and a single letter may be any code."""
    cells = {_unit_in(cell, fields[0]) for cell in header.sample(column)} - {""}
    if not cells or any(cell[0].isdigit() for cell in cells):
        return False
    known = [cell for cell in cells if _size(cell, fields[0])]
    counted = [cell for cell in cells if _COUNTED.fullmatch(_singular(english(cell)))]
    is_beside = header.columns.get(fields[0]) == column - 1
    if _TITLE.search(_title(header, column)):
        return bool(known or counted or (is_beside and max(map(len, cells)) > 1))
    if is_beside and _title(header, column - 1) in ("quantity", "qty"):  # 9 crates, 2 pallets
        known += counted * (len(known) + len(counted) == len(cells))
    return 2 * len(known) >= len(cells) and any(len(cell) > 1 for cell in known)


def _fields_titled(header: Header, about: str) -> tuple[str, ...]:
    """`weight unit` is about the column `weight`, whatever field that holds."""
    titled = [field for field, at in header.columns.items() if _title(header, at) == about]
    if not titled and not any(_title(header, at) == about for at in range(header.width)):
        titled = [field_of(about) or ""]
    return tuple(f for f in titled if f in DIMENSIONS or f.startswith(LOAD_PREFIX))


def _size(unit: str, field: str) -> float | None:
    dimension = units.DURATION if field == "window" else dimension_of(field)
    return units.unit_size(_spelled(unit, field), dimension)


def _singular(unit: str) -> str:
    return re.sub(r"(?<=x)es$|(?<=..)s$", "", unit.lower().rstrip("."))


def _are_weights(sheet: Sheet, field: str, stated: list[str]) -> bool:
    """Rejects the rows whose unit cannot be turned into that of the others."""
    kinds = {unit: _WEIGHTS if _size(unit, field) else _singular(unit) for unit in set(stated)}
    loaded = {cell for cell in set(sheet.cells[field]) if _is_bare(cell) and number_in(cell)}
    nodes = [node for node, cell in enumerate(sheet.cells[field]) if cell in loaded]
    counts = Counter(kinds[stated[node]] for node in nodes if stated[node])
    usual = _WEIGHTS if sheet.unit(field) else max(counts, key=counts.__getitem__, default="")
    needs_own = len({_size(unit, field) for unit in kinds} - {None}) > 1 and not sheet.unit(field)
    for node in nodes:
        if kinds[stated[node]] != usual and (stated[node] or needs_own):
            own = stated[node][:20] or "none"
            reason = f"the rows have different units: {own} here, and {usual} in others. Use one"
            sheet.fault(node, field, reason, "unit")
    return usual == _WEIGHTS


def _price_by_row(sheet: Sheet, stated: list[str]) -> None:
    if "unit_value" in sheet.cells and not sheet.unit("unit_value"):
        _append(sheet, "unit_value", stated)
        sheet.doubt(
            f"{sheet.label('unit_value')} is taken as the price of each row's own unit. "
            "`units: {unit_value: /kg}` sets one for all."
        )


def _is_bare(cell: Cell) -> bool:
    return cell != "" and is_amount(cell) and text_of(cell)[-1].isdigit()


def _append(sheet: Sheet, field: str, stated: list[str]) -> None:
    spelled = {unit: _spelled(unit, field) for unit in set(stated) if unit}
    if dimension_of(field) in (units.LOAD, units.PER_LOAD):  # others have their fault already
        spelled = {unit: text for unit, text in spelled.items() if _size(unit, field)}
    cells = sheet.cells[field]
    for node, unit in enumerate(stated):
        if unit in spelled and _is_bare(cells[node]):
            cells[node] = f"{text_of(cells[node])} {spelled[unit]}"


def _spelled(unit: str, field: str) -> str:
    if field == "unit_value":
        return "/" + re.sub(r".*(?:/|per )", "", unit)
    return "hours" if unit.lower() in ("h", "hrs") else unit  # 7.25 h would be a clock time
