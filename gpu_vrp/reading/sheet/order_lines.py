"""Several rows that are the lines of one order: they share its id, its place and its window."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.reading.files.cells import Cell, Unsaved, cell_at, loose_id, text_of
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import PLACE, WINDOW_FIELDS, dimension_of, words_of
from gpu_vrp.reading.sheet.unused_columns import dated_columns


def find_lines(sheet: Sheet) -> None:
    """Fill `first_lines`. Any other id that is blank or stands twice is a fault."""
    ids = [text_of(cell) for cell in sheet.cells["id"]]
    sheet.cells["id"] = list(ids)
    for node, text in enumerate(ids):
        if isinstance(text, Unsaved):
            sheet.fault(node, "id", "every order needs an id")
    if all(ids) and len(set(ids)) == len(ids):
        return
    shared, is_order = _shared(sheet), sheet.is_order.tolist()
    orders: dict[str, list[int]] = {ids[node]: [node] for node in sheet.depots}
    seen = set()
    for node in compress(range(len(ids)), is_order):
        if not ids[node] and is_order[node - 1] and _continues(sheet, node, shared):
            ids[node] = sheet.cells["id"][node] = ids[node - 1]
        lines = orders.setdefault(ids[node], [])
        row = (ids[node], *sheet.table.rows[sheet.rows[node] - 1])
        if not ids[node]:
            sheet.fault(node, "id", "every order needs an id")
        elif not lines:
            lines.append(node)
        elif not is_order[lines[0]]:
            sheet.fault(node, "id", "a depot has it too; give each order its own")
        elif other := _difference(shared, lines[0], node):
            reason = f"row {sheet.rows[lines[0]]} has it too, with another {other}"
            sheet.fault(node, "id", f"{reason}; give each order its own", other)
        elif row in seen:
            reason = "an earlier row is the same in every cell; remove one, or add their amounts up"
            sheet.fault(node, "id", reason)
        else:
            lines.append(node)
            sheet.first_lines[sheet.rows[node]] = sheet.rows[lines[0]]
        seen.add(row)
    for lines in (lines for lines in orders.values() if len(lines) > 1):
        _share_cells(sheet, lines)


def share_merged_amounts(sheet: Sheet) -> None:
    """An amount that is merged over the lines of an order counts once."""
    fields = {c: f for f, c in sheet.header.columns.items() if dimension_of(f) is units.LOAD}
    areas = [area for area in sheet.table.merged if area.columns.start in fields]
    nodes = {row: node for node, row in enumerate(sheet.rows)} if areas else {}
    for area in areas:
        rows = [row + 1 for row in area.rows[: len(sheet.table.rows)] if row + 1 in nodes]
        field, orders = fields[area.columns.start], set()
        for row in rows:
            if (order := sheet.first_lines.get(row, row)) in orders:
                for name, column in sheet.header.columns.items():
                    if column == area.columns.start and name in sheet.cells:
                        sheet.cells[name][nodes[row]] = 0.0
            orders.add(order)
        if len(orders) > 1:
            sheet.doubt(
                f"Rows {rows[0]} to {rows[-1]} share one merged {sheet.label(field)}, and each "
                "order gets all of it. If it is their sum, give each its own."
            )


def _shared(sheet: Sheet) -> list[tuple[str, list[Cell]]]:
    """The columns in which the lines of one order agree, each with a word for it."""
    place = [("place", sheet.cells[name]) for name in PLACE if name in sheet.cells]
    window = [("window", sheet.cells[name]) for name in WINDOW_FIELDS if name in sheet.cells]
    dates = [("date", sheet.cells_below(column)) for column in dated_columns(sheet)]
    return (place or [("name", sheet.column("name"))]) + window + dates


def _continues(sheet: Sheet, node: int, shared: list[tuple[str, list[Cell]]]) -> bool:
    """Whether a row holds only a product and its amounts, as under an order's first line."""
    row = sheet.table.rows[sheet.rows[node] - 1]
    has_product = any(cell_at(row, column) != "" for column in sheet.header.free_columns())
    is_bare = all(cells[node] == "" for _, cells in shared) and sheet.column("name")[node] == ""
    return has_product and is_bare and sheet.rows[node] == sheet.rows[node - 1] + 1


def _difference(shared: list[tuple[str, list[Cell]]], first: int, node: int) -> str | None:
    for what, cells in shared:
        pair = cells[first], cells[node]
        if (
            pair[0] != pair[1]
            and "" not in pair
            and len({read_clock(c) or loose_id(c) for c in pair}) > 1
        ):
            return what
    return None


def _share_cells(sheet: Sheet, lines: list[int]) -> None:
    """What one line says of the whole order holds for those that leave it blank."""
    for name in sheet.cells.keys() & {*PLACE, *WINDOW_FIELDS, "name", "skip_cost"}:
        cells = sheet.cells[name]
        filled = next((cells[node] for node in lines if cells[node] != ""), "")
        for node in (node for node in lines if cells[node] == ""):
            cells[node] = filled


class _Orders:
    """Turns a value for each line into one for each order."""

    def __init__(self, sheet: Sheet):
        nodes = {row: node for node, row in enumerate(sheet.rows)}
        self.later: Ints = np.array([nodes[row] for row in sheet.first_lines if row in nodes], int)
        self.firsts = np.array([nodes[sheet.first_lines[sheet.rows[n]]] for n in self.later], int)
        self.kept = np.setdiff1d(np.arange(len(sheet.rows)), self.later)
        self.joined = np.searchsorted(self.kept, self.firsts)  # the order of each later line

    def join(self, how: np.ufunc, values: Floats) -> Floats:
        joined = values[self.kept]
        how.at(joined, self.joined, values[self.later])
        return joined

    def mean(self, values: Floats, weights: Floats) -> Floats:
        weights = np.where(np.isnan(values), 0.0, weights)
        total, means = self.join(np.add, weights), self.join(np.fmax, values)
        differ = (means > self.join(np.fmin, values)) & (total > 0)
        return np.divide(
            self.join(np.add, np.nan_to_num(values) * weights), total, means, where=differ
        )

    def gather(self, values: tuple) -> list[list]:
        """The different values of each order."""
        gathered = [{values[node]: None} for node in self.kept.tolist()]
        for order, node in zip(self.joined.tolist(), self.later.tolist(), strict=True):
            gathered[order][values[node]] = None
        return [list(filter(None, own)) for own in gathered]


def join_lines(sheet: Sheet, lines: Instance) -> Instance:
    """Amounts add up, and of all else the strictest holds. The sheet loses the later lines."""
    if not sheet.first_lines or not len((orders := _Orders(sheet)).later):
        return lines
    joined = lines.only(orders.kept)
    ids = [joined.ids[order] for order in np.unique(orders.joined).tolist()]
    sheet.notes.append(
        f"{counted(len(orders.later) + len(ids), 'row')} that share their ids were joined to "
        f"{counted(len(ids), 'order')}: {first_few(ids, 10)}."
    )
    columns = {
        key: orders.join(np.fmin if key.endswith(("life", "tolerance")) else np.fmax, values)
        for key, values in lines.columns.items()
    }
    if "unit_value" in columns:
        columns["unit_value"] = orders.mean(lines.columns["unit_value"], lines.demand)
    fields: dict[str, Any] = {
        key: orders.join(how, values)
        for key, how in (("pickup", np.add), ("release", np.fmax), ("skip_cost", np.fmax))
        if (values := getattr(lines, key)) is not None
    }
    needs = orders.gather(lines.requires) if lines.requires else []
    joined = replace(
        joined,
        demand=_demand(sheet, orders, lines.demand),
        loads={name: orders.join(np.add, values) for name, values in lines.loads.items()},
        requires=tuple(tuple(dict.fromkeys(sum(own, ()))) for own in needs),
        details={
            title: tuple(map(", ".join, orders.gather(cells)))
            for title, cells in lines.details.items()
        },
        columns=columns,
        **fields,
    )
    sheet.keep(orders.kept.tolist())
    return joined


def _demand(sheet: Sheet, orders: _Orders, demand: Floats) -> Floats:
    """Each line may also repeat the whole order's weight."""
    if "demand" not in sheet.cells:
        return demand[orders.kept]
    if (demand[orders.later] == demand[orders.firsts]).all() and demand[orders.later].any():
        label = sheet.label("demand")
        if {"total", "order"} & set(words_of(label)) and "weight" in words_of(label):
            sheet.notes.append(f"Each line repeats its order's {label}, which counts once.")
            return demand[orders.kept]
        sheet.doubt(
            f"The lines of each order have the same {label}, and were added up. "
            "If that is the whole order's, keep it in one line and write 0 in the others."
        )
    return orders.join(np.add, demand)
