"""Which rows of a sheet are depots. The first becomes node 0, and the others the last nodes."""

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config.schema import Depot
from gpu_vrp.reading.files.cells import loose_id, match_id, text_of
from gpu_vrp.reading.sheet import depot_rows
from gpu_vrp.reading.sheet.depot_rows import are_together, place_in_config, place_of_row
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import ORIGIN, PLACE, field_of, may_be_id, words_of


def find_depot(sheet: Sheet, path: str, depot: Depot, marked: list[int]) -> int | None:
    """Its index among the rows. `marked` holds those that look like a depot's."""
    ids = [text_of(cell) for cell in sheet.column("id")]
    if depot.id in ids:
        return ids.index(depot.id)
    if depot.id is not None and not _is_placed(depot):
        if found := match_id(depot.id, ids):
            return ids.index(found)
        raise InputError(
            f"{sheet.table.where}: {path}.id is {depot.id}, but no row has that id."
            + (did_you_mean(depot.id, ids[:1000]) or " Correct it, or give the depot's place.")
        )
    if len(sheet.config.each_depot) == 1:
        return _row_of_only_depot(sheet, depot, marked)
    place = place_in_config(sheet, depot)
    return next((i for i in marked if are_together(sheet, place_of_row(sheet, i), place)), None)


def _is_placed(depot: Depot) -> bool:
    return any(getattr(depot, field) is not None for field in PLACE)


def _row_of_only_depot(sheet: Sheet, depot: Depot, marked: list[int]) -> int | None:
    """Where the config gives a place, a row that lies elsewhere must leave no doubt."""
    if marked and loose_id(sheet.column("id")[marked[0]]) == "depot":
        return marked[0]
    zero = [index for index, cell in enumerate(sheet.column("id")) if loose_id(cell) == "0"][:1]
    named = [i for i, cell in enumerate(sheet.column("name")) if text_of(cell).lower() == "depot"]
    idle = depot_rows.idle_rows(sheet) if "demand" in sheet.cells else []
    idle_zero = [index for index in zero if index in idle]
    if not _is_placed(depot):
        return next(iter([*idle_zero, *marked, *zero, *named]), None)
    place = place_in_config(sheet, depot)
    outer = (0, len(sheet.rows) - 1) if len(idle) == 1 else (0,)
    unnamed = [index for index in idle if index in outer or sheet.cells["demand"][index] == ""]
    there = [
        index
        for index in (*marked, *(idle_zero if "demand" in sheet.cells else zero), *unnamed)
        if are_together(sheet, place_of_row(sheet, index), place)
    ]
    unplaced = [index for index in marked if place_of_row(sheet, index) is None]
    return next(iter([*there, *idle_zero, *named, *unplaced]), None)


def depot_in_columns(sheet: Sheet) -> dict[str, int]:
    """The columns, such as `depot_lat`, in which each row repeats a cell of the depot."""
    header, found = sheet.header, {}
    for column in header.free_columns():
        title = " ".join(words_of(header.title(column)))
        field = field_of(ORIGIN.sub("", title)) if ORIGIN.search(title) else None
        is_its_own = field in ("ready", "due") or (field in PLACE and field in sheet.cells)
        if field and is_its_own and len(set(sheet.cells_below(column)) - {""}) == 1:
            found[field] = column
    return found


def place_depots(sheet: Sheet) -> None:
    """The config's keys take the place of a depot's cells, or stand for its row."""
    depots, marked = sheet.config.each_depot, depot_rows.marked_rows(sheet)
    found = [find_depot(sheet, path, depot, marked) for path, depot in depots.items()]
    repeated = depot_in_columns(sheet) if len(depots) == 1 else {}
    _check_found(sheet, found, is_in_columns=not repeated.keys().isdisjoint(PLACE))
    pairs = list(zip(found, depots.values(), strict=True))
    copies = _copies(sheet, [index for index in marked if index not in found], pairs)
    for index, depot in pairs:
        _doubt_move(sheet, index, depot)
    if found == [None]:
        _doubt_idle(sheet, pairs[0][1])
    sheet.left_out = {sheet.rows[index] for index in copies}
    no_orders = {*found, *copies}
    orders = [index for index in range(len(sheet.rows)) if index not in no_orders]
    indices = [found[0], *orders, *found[1:]]
    sheet.rows = [0 if index is None else sheet.rows[index] for index in indices]
    for field, cells in sheet.cells.items():
        sheet.cells[field] = ["" if index is None else cells[index] for index in indices]
    sheet.depots = [0, *range(len(orders) + 1, len(indices))]
    if "id" not in sheet.cells:
        sheet.notes.append(
            f"No column holds ids, so the orders are numbered from 1.{_offer_id(sheet)}"
        )
        sheet.cells["id"] = ["", *map(str, range(1, len(sheet.rows)))]
    sheet.cells["id"][0] = text_of(sheet.cells["id"][0]) or "depot"
    for field, column in repeated.items():
        cells = sheet.cells[field] = sheet.column(field)
        if cells[0] == "" and getattr(pairs[0][1], field) is None:
            cells[0] = sheet.header.sample(column)[0]
            sheet.notes.append(f"The depot's {field} is taken from {sheet.header.label(column)}.")
    for node, (path, depot) in zip(sheet.depots, depots.items(), strict=True):
        _fill(sheet, node, path, depot)


def _offer_id(sheet: Sheet) -> str:
    header = sheet.header
    for column in header.free_columns():
        if may_be_id(header.title(column)):
            return f" `columns: {{id: {header.reference(column)}}}` takes that column's."
    return ""


def _check_found(sheet: Sheet, found: list[int | None], is_in_columns: bool) -> None:
    first = next(iter(sheet.config.each_depot.values()))
    if found[0] is None and first.id is None and not _is_placed(first) and not is_in_columns:
        place = "lat: 52.52, lon: 13.40" if "lat" in sheet.cells else "x: 40, y: 50"
        raise InputError(
            f"{sheet.table.where}: the depot is missing. Give its row the id depot, or write "
            f"`depot: {{{place}}}` or `depot: {{id: ITS_ID}}` in a config. "
            "`gpu-vrp init` writes one for a sheet."
        )
    for index in (index for index in found if index is not None and found.count(index) > 1):
        raise InputError(f"{sheet.table.where}: two depots pick row {sheet.rows[index]}. Keep one.")


def _copies(sheet: Sheet, others: list[int], depots: list[tuple[int | None, Depot]]) -> list[int]:
    """The other rows that look like a depot must repeat one, as a row for the way home does."""
    places = [place_in_config(sheet, depot) for _, depot in depots]
    places += [place_of_row(sheet, index) for index, _ in depots if index is not None]
    for index in others:
        if not any(are_together(sheet, place_of_row(sheet, index), place) for place in places):
            entry = text_of(sheet.column("id")[index]) or "ITS_ID"
            raise InputError(
                f"{sheet.table.where}: row {sheet.rows[index]} is a depot, but `depots:` does not "
                f"list it. Add {{id: {entry}}} there, or remove the row. If it is an order, "
                "give it a demand or another name."
            )
        sheet.notes.append(f"Row {sheet.rows[index]} repeats a depot, and was left out.")
    return others


def _doubt_move(sheet: Sheet, index: int | None, depot: Depot) -> None:
    if index is None or depot.id is not None:
        return
    here, there = place_of_row(sheet, index), place_in_config(sheet, depot)
    if here and there and not are_together(sheet, here, there):
        sheet.doubt(
            f"Row {sheet.rows[index]} is taken as the depot, and moved by "
            f"{depot_rows.gap(sheet, here, there)} to the config's place. "
            "If it is an order, give it another id or name."
        )
    elif loose_id(sheet.column("id")[index]) not in ("depot", "0"):
        sheet.notes.append(f"Row {sheet.rows[index]} is the depot.")


def _doubt_idle(sheet: Sheet, depot: Depot) -> None:
    place = place_in_config(sheet, depot)
    for index in depot_rows.idle_rows(sheet) if "demand" in sheet.cells else ():
        if are_together(sheet, place_of_row(sheet, index), place):
            sheet.doubt(
                f"Row {sheet.rows[index]} lies at the depot and orders nothing, but is planned as "
                "a stop. If it is the depot, give it the id or the name depot."
            )
            return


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
