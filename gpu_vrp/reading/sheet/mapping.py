"""Which column holds what: as the config says, and else as the titles and cells show."""

import re
from collections.abc import Collection, Sequence
from functools import partial

from gpu_vrp.model import units
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config.schema import Config
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.files.table import Table
from gpu_vrp.reading.sheet.clock_times import is_time, read_clock, split_window
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.header_rows import read_titles
from gpu_vrp.reading.sheet.numbers import is_amount
from gpu_vrp.reading.sheet.place_cells import find_place
from gpu_vrp.reading.sheet.titles import (
    FLEET_FIELDS,
    LOAD_PREFIX,
    PART_PREFIX,
    PLACE,
    WHOLE_LOAD,
    field_of,
    meaning_of,
    plain,
    speaks_of_time,
    stated_unit,
    words_of,
)

# The fields that say what a field says, in another way.
_INSTEAD = {
    "ready": ("window", "earliest"),
    "due": ("window", "latest"),
    "window": ("ready", "due", "earliest", "latest"),
    "lat": ("x",),
    "lon": ("y",),
}


def has_orders(table: Table, config: Config) -> bool:
    return len(find_header(table, config).columns) >= 3


def find_header(table: Table, config: Config) -> Header:
    given = {
        field: columns if isinstance(columns, list) else [columns]
        for field, columns in config.columns.model_dump(exclude_none=True).items()
    }
    named = {plain(str(title)) for columns in given.values() for title in columns}
    end, titles, subtitles = read_titles(table.rows, named)
    header = Header(end, titles, subtitles, table.rows[end:])
    for column in given.pop("ignore", ()):
        header.ignored.update(_find(header, "ignore", column))
    mapped = _map_all(header, given)
    vehicles = config.vehicles
    loads = _find_loads(header, vehicles.loads)
    _recognise(header, mapped, loads.values(), vehicles.are_a_fleet)
    if "demand" not in {*mapped, *header.columns, *header.faults} and not vehicles.name_demand:
        _take_demand_from(loads.values(), header)
    header.columns.update(loads)
    _recognise_long_titles(header, mapped)
    find_place(header, mapped)
    _drop_rivals(header.columns, mapped)
    _settle_window(header)
    return header


def _map_all(header: Header, given: dict[str, list[int | str]]) -> set[str]:
    """Returns the fields that the config decides."""
    if len(given.get("window", ())) == 2:
        start, end = given.pop("window")
        given |= {"ready": [start], "due": [end]}
    for field, columns in given.items():
        for number, column in enumerate(columns, start=1):
            part = field if number == 1 else f"{PART_PREFIX}{number}"
            _choose(header, part, _find(header, field, column))
    parts = [c for f, c in header.columns.items() if f == "demand" or f.startswith(PART_PREFIX)]
    if len(set(parts)) < len(parts):
        header.faults["demand"] = "columns.demand lists a column twice. Keep one."
    return set(given)


def _find(header: Header, field: str, column: int | str) -> list[int]:
    """The columns that a config's title or position may mean."""
    titles, wanted = list(enumerate(map(plain, header.titles))), plain(str(column))
    found = [i for i, title in titles if title == wanted and isinstance(column, str)]
    if not found and re.fullmatch(r"[1-9]\d{0,4}", wanted):
        found = [int(wanted) - 1] if int(wanted) <= header.width else []
    elif not found and header.end > 1:  # the lower title of two
        found = [i for i, title in titles if title.endswith(f" {wanted}")]
    if not found and wanted != "none":
        hint = did_you_mean(str(column), header.titles)
        header.faults[field] = f"columns.{field} is {column}, but there is no such column.{hint}"
    return found


def _choose(header: Header, field: str, columns: list[int]) -> None:
    """The only one, or else a fault that asks."""
    if field == "window" and len(columns) == 2 and _has_two_ends(header, columns[0]):
        columns = columns[:1]
    if field == "window" and len(columns) == 3 and _are_ends_and_dash(header, columns):
        header.columns |= {"ready": columns[0], "due": columns[2]}
        header.ignored.add(columns[1])
    elif len(columns) == 1 or (columns and field == "name"):
        header.columns[field] = columns[0]
    elif columns:
        both = " and ".join(f"{column + 1} ({header.titles[column]})" for column in columns[:10])
        summed = f", or add them up with `demand: {[column + 1 for column in columns[:10]]}`"
        are_parts = field == "demand" and not any(
            WHOLE_LOAD.intersection(words_of(header.title(column))) for column in columns
        )
        are_parts &= len({stated_unit(header.title(c), field) is None for c in columns}) == 1
        header.faults[field] = (
            f"the columns {both} could each be the {field}. Choose one in the config, as in "
            f"`columns: {{{field}: {columns[0] + 1}}}`{summed * are_parts}."
        )


def _find_loads(header: Header, names: Sequence[str]) -> dict[str, int]:
    """The column of each load that has one. Its title is the load's name, perhaps with a unit."""

    def is_titled(title: str, name: list[str]) -> bool:
        words = words_of(title)
        unit = " ".join(words[len(name) :]).removeprefix("in ")
        return words[: len(name)] == name and bool(not unit or units.unit_size(unit, units.LOAD))

    loads, titles = {}, list(enumerate(header.titles))
    for name in names:
        found = [column for column, title in titles if title and plain(title) == plain(name)]
        found = found or [c for c, title in titles if title and is_titled(title, words_of(name))]
        if len(found) > 1:
            both = " and ".join(map(header.label, found[:10]))
            header.faults[name] = f"the columns {both} could each be the load {name}. Rename one."
        elif found:
            loads[LOAD_PREFIX + name] = found[0]
    return loads


def _take_demand_from(loads: Collection[int], header: Header) -> None:
    """In `capacity: {pallets: 4, weight: 900}`, the weight is the demand."""
    fitting = [column for column in loads if field_of(header.titles[column]) == "demand"]
    weights = [c for c in fitting if re.search("weight|kg", header.titles[c], re.IGNORECASE)]
    if fitting:
        header.columns["demand"] = min(weights or fitting)


def _recognise(header: Header, mapped: set[str], loads: Collection[int], has_fleet: bool) -> None:
    candidates: dict[str, dict[int, list[int]]] = {}
    for column in header.free_columns():
        if (meaning := meaning_of(header.title(column))) and column not in loads:
            field, rank = meaning
            if field not in mapped and (has_fleet or not rank or field not in FLEET_FIELDS):
                candidates.setdefault(field, {}).setdefault(rank, []).append(column)
    for field, ranks in candidates.items():
        best = ranks[min(ranks)]
        if field == "demand":  # `Units` may hold kg and t
            best = [column for column in best if header.holds(column, is_amount)] or best
        _choose(header, field, best)


def _recognise_long_titles(header: Header, mapped: set[str]) -> None:
    """For the fields that are still missing, where the cells bear the title out."""
    known = {*header.columns, *header.faults, *mapped}
    candidates: dict[str, list[int]] = {}
    for column in header.free_columns():
        field = None if meaning_of(header.title(column)) else field_of(header.title(column))
        if field is None or not known.isdisjoint((field, *_INSTEAD.get(field, ()))):
            continue
        if header.holds(column, partial(_suits, field)):
            candidates.setdefault(field, []).append(column)
    ends = {"ready", "due"} & {*candidates, *header.columns}
    for end in ends & candidates.keys() if len(ends) == 1 else ():
        candidates[end] = [c for c in candidates[end] if _is_surely_time(header, c)]
    for field, columns in candidates.items():
        _choose(header, field, _with_siblings(header, columns) if field == "demand" else columns)


def _is_surely_time(header: Header, column: int) -> bool:
    return speaks_of_time(header.title(column)) or header.holds(column, read_clock)


def _with_siblings(header: Header, columns: list[int]) -> list[int]:
    """`demand 1` is no more the demand than `demand 2` is."""
    stems = {c: re.sub(r"\d", "", plain(header.title(c))) for c in header.free_columns()}
    return [column for column, stem in stems.items() if stem in map(stems.get, columns)]


def _suits(field: str, cell: Cell) -> bool:
    if field in ("demand", *PLACE):
        return is_amount(cell)
    is_number = is_amount(cell) and text_of(cell).count(".") < 2  # and no date
    return field == "name" or is_time(cell) or is_number or bool(split_window(cell))


def _drop_rivals(columns: dict[str, int], mapped: set[str]) -> None:
    """Of two ways to say one thing, keep the one that the config maps, or else the first."""
    rivals = ({"lat", "lon"}, {"x", "y"}), ({"ready", "due"}, {"window"})
    for first, second in (*rivals, ({"decay_rate"}, {"half_life"})):
        if second & mapped & columns.keys():
            first, second = second, first
        for field in second if first <= columns.keys() else ():
            columns.pop(field, None)
    if "window" in columns:
        columns.pop("ready", None)
        columns.pop("due", None)
    elif not {"ready", "due"} & columns.keys():  # then these are the window itself
        for tolerated, field in (("earliest", "ready"), ("latest", "due")):
            if tolerated in columns:
                columns[field] = columns.pop(tolerated)


def _are_ends_and_dash(header: Header, columns: list[int]) -> bool:
    return [header.holds(column, is_time) for column in columns] == [True, False, True]


def _has_two_ends(header: Header, column: int) -> bool:
    return header.runs_on(column) and not header.holds(column, split_window)


def _settle_window(header: Header) -> None:
    """One title may stand over both ends, and both ends may stand in one column."""
    columns = header.columns
    if "window" in columns and _has_two_ends(header, columns["window"]):
        start = columns.pop("window")
        columns |= {"ready": start, "due": start + 1}
        return
    ends = {columns[end] for end in ("ready", "due") if end in columns}
    if len(ends) == 1 and header.holds(column := ends.pop(), split_window):
        columns.pop("ready", None)
        columns.pop("due", None)
        columns["window"] = column
