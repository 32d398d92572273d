"""Which rows of a sheet are depots. The first becomes node 0, and the others the last nodes."""

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config.schema import Depot
from gpu_vrp.reading.files.cells import loose_id, match_id, text_of
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.layout import PLACE, number_in, split_windows


def find_depot(sheet: Sheet, path: str, depot: Depot) -> int | None:
    """Its index among the rows. An only depot may also be the row that calls itself so."""
    ids = [text_of(cell) for cell in sheet.column("id")]
    if depot.id in ids:
        return ids.index(depot.id)
    is_placed = any(getattr(depot, field) is not None for field in PLACE)
    if depot.id is not None and not is_placed:
        if found := match_id(depot.id, ids):
            return ids.index(found)
        raise InputError(
            f"{sheet.table.where}: {path}.id is {depot.id}, but no row has that id."
            + (did_you_mean(depot.id, ids[:1000]) or " Correct it, or give the depot's place.")
        )
    return _marked_row(sheet, is_placed) if len(sheet.config.each_depot) == 1 else None


def _marked_row(sheet: Sheet, is_placed: bool) -> int | None:
    folded = list(map(loose_id, sheet.column("id")))
    if "depot" in folded:
        return folded.index("depot")
    if "0" in folded:
        has_demand = number_in(sheet.column("demand")[folded.index("0")]) > 0
        return None if is_placed and has_demand else folded.index("0")
    names = [text_of(cell).casefold() for cell in sheet.column("name")]
    return names.index("depot") if "depot" in names else None


def place_depots(sheet: Sheet) -> None:
    """The config's keys take the place of a depot's cells, or stand for its row."""
    depots = sheet.config.each_depot
    found = [find_depot(sheet, path, depot) for path, depot in depots.items()]
    _check_found(sheet, found)
    orders = [index for index in range(len(sheet.rows)) if index not in found]
    limits.check_orders(len(orders), sheet.table.where)
    indices = [found[0], *orders, *found[1:]]
    sheet.rows = [0 if index is None else sheet.rows[index] for index in indices]
    for field, cells in sheet.cells.items():
        sheet.cells[field] = ["" if index is None else cells[index] for index in indices]
    sheet.depots = [0, *range(len(orders) + 1, len(indices))]
    if "id" not in sheet.cells:
        sheet.notes.append("No column holds ids, so the orders are numbered from 1.")
        sheet.cells["id"] = ["", *map(str, range(1, len(sheet.rows)))]
    sheet.cells["id"][0] = text_of(sheet.cells["id"][0]) or "depot"
    split_windows(sheet)
    for node, (path, depot) in zip(sheet.depots, depots.items(), strict=True):
        _fill(sheet, node, path, depot)


def _check_found(sheet: Sheet, found: list[int | None]) -> None:
    first = next(iter(sheet.config.each_depot.values()))
    if found[0] is None and all(getattr(first, field) is None for field in ("id", *PLACE)):
        place = "lat: 52.52, lon: 13.40" if "lat" in sheet.cells else "x: 40, y: 50"
        raise InputError(
            f"{sheet.table.where}: the depot is missing. Give its row the id depot, or write "
            f"`depot: {{{place}}}` or `depot: {{id: ITS_ID}}` in a config. "
            "`gpu-vrp init` writes one for a sheet."
        )
    marked = _marked_row(sheet, is_placed=True) if len(found) > 1 else None
    if marked is not None and marked not in found:
        raise InputError(
            f"{sheet.table.where}: row {sheet.rows[marked]} is a depot, but `depots:` does not "
            f"list it. Add {{id: {text_of(sheet.column('id')[marked])}}} there, or remove the row."
        )
    for index in (index for index in found if index is not None and found.count(index) > 1):
        raise InputError(f"{sheet.table.where}: two depots pick row {sheet.rows[index]}. Keep one.")


def _fill(sheet: Sheet, node: int, path: str, depot: Depot) -> None:
    for field, value in depot.model_dump(exclude_none=True).items():
        if field in PLACE and field not in sheet.cells:
            raise InputError(
                f"{sheet.table.where}: has no column {field}, but {path}.{field} is set."
            )
        sheet.cells[field] = sheet.column(field)
        sheet.cells[field][node] = value
        sheet.given[node, field] = f"{path}.{field}"
    if not sheet.rows[node]:
        sheet.given |= {(node, field): f"{path}.{field}" for field in sheet.cells}
