"""Finding a sheet's header, and which of its columns holds what."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from gpu_vrp.model import units
from gpu_vrp.model.wording import did_you_mean
from gpu_vrp.reading.config.schema import Config
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.files.table import Table

# Each field's common headers, as bare letters. One before a | wins over those after it.
_HEADERS = {
    "id": "id | orderid orderno ordernumber ordernr | stopid jobid deliveryid order reference ref"
    " | customerid customerno customernumber custno clientid locationid nodeid node"
    " | no nr number # code",
    "name": "name | customername shopname storename clientname locationname"
    " | customer shop store client company | location address label description",
    "x": "x | xcoord xcoordinate coordx easting",
    "y": "y | ycoord ycoordinate coordy northing",
    "lat": "lat latitude | gpslat customerlat customerlatitude deliverylat deliverylatitude",
    "lon": "lon lng long longitude | gpslon gpslng customerlon customerlng customerlongitude"
    " deliverylon deliverylng deliverylongitude",
    "demand": "demand | weight quantity qty load volume size orderweight orderquantity totalweight"
    " kg litres liters crates cases boxes pallets units",
    "ready": "ready readytime | start starttime from timefrom open opens opening opentime"
    " openingtime windowstart windowfrom windowopen timewindowstart timewindowfrom twstart twfrom"
    " twopen twearly deliveryfrom deliverystart deliverywindowstart after notbefore",
    "due": "due duetime | end endtime to timeto until close closes closing closetime closingtime"
    " windowend windowto windowclose timewindowend timewindowto twend twto twclose twlate"
    " deliveryto deliveryend deliverywindowend deliverby before deadline | duedate",
    "window": "window timewindow deliverywindow | timeslot slot deliveryslot openinghours tw",
    "service": "service servicetime serviceduration | stoptime stopduration duration unloading"
    " unloadingtime unloadtime dwell dwelltime",
    "earliest": "earliest earliesttime earliestarrival earlieststart",
    "latest": "latest latesttime latestarrival lateststart",
    "unit_value": "unitvalue | unitprice valueperunit priceperunit valueperkg priceperkg",
    "decay_rate": "decayrate | decay spoilagerate spoilage",
    "half_life": "halflife",
    "min_freshness": "minfreshness minimumfreshness freshnessfloor",
    "shelf_life": "shelflife",
    "requires": "requires | skills skill requiredskills requiredskill",
    "release": "release | releasetime",
    "pickup": "pickup | pickups pickupquantity pickupqty pickupweight pickupamount",
    "skip_cost": "skipcost | skippenalty dropcost droppenalty",
}
# Their other headers often mean something else, and count only where the config has a fleet.
FLEET_FIELDS = ("requires", "release", "pickup", "skip_cost")
LOAD_PREFIX = "load "  # before its name, as the field of a further load
_MEANINGS = {
    header: (field, rank)
    for field, ranks in _HEADERS.items()
    for rank, headers in enumerate(ranks.split("|"))
    for header in headers.split()
}
TIMES = ("ready", "due", "earliest", "latest", "release")
DIMENSIONS = dict.fromkeys((*TIMES, "service", "half_life", "shelf_life"), units.DURATION) | {
    "x": units.DISTANCE,
    "y": units.DISTANCE,
    "demand": units.LOAD,
    "pickup": units.LOAD,
    "decay_rate": units.DECAY,
    "min_freshness": units.FRACTION,
}
_LATEST_HEADER = 50  # rows
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Header(NamedTuple):
    end: int  # the number of its last row, or 0 where there is no header
    titles: list[str]
    subtitles: list[str]  # a row of units below the titles
    columns: dict[str, int]  # each field's position, from 0
    faults: dict[str, str]  # by field

    def label(self, column: int) -> str:
        title = self.titles[column] if column < len(self.titles) else ""
        return title if title and self.titles.count(title) == 1 else f"{column + 1} {title}".strip()

    def unit(self, field: str) -> str | None:
        """The unit that a title states, as `Service (min)` and `weight_kg` do."""
        if field not in self.columns:
            return None
        at, dimension = slice(self.columns[field], self.columns[field] + 1), dimension_of(field)
        title = " ".join(self.titles[at] + self.subtitles[at])
        words = words_of(title)
        endings = [" ".join(words[first:]) for first in range(len(words))]
        stated = (unit.removeprefix("in ") for unit in _BRACKETS.findall(title) + endings)
        return next((unit for unit in stated if units.unit_size(unit, dimension)), None)


def dimension_of(field: str) -> units.Dimension:
    return units.LOAD if field.startswith(LOAD_PREFIX) else DIMENSIONS.get(field, units.NUMBER)


def field_of(title: str) -> str | None:
    """What a title commonly means."""
    meaning = _meaning(title)
    return meaning[0] if meaning else None


def has_orders(table: Table, config: Config) -> bool:
    return len(find_header(table, config).columns) >= 3


def find_header(table: Table, config: Config) -> Header:
    given = config.columns.model_dump(exclude_none=True)
    named = {_plain(title) for title in given.values() if isinstance(title, str)}
    top = [[" ".join(text_of(c).split()) for c in row] for row in table.rows[:_LATEST_HEADER]]
    known = [sum(_plain(t) in named or _meaning(t) is not None for t in row if t) for row in top]
    if max(known, default=0) >= 3:
        row = known.index(max(known)) + 1
    else:
        row = _first_wide_row(table.rows[:_LATEST_HEADER])
    subtitles = top[row] if 0 < row < len(top) and _are_units(top[row]) else []
    header = Header(row + bool(subtitles), top[row - 1] if row else [], subtitles, {}, {})
    for field, column in given.items():
        _map(header, field, column, max(map(len, top), default=0))
    vehicles = config.vehicles
    loads = _find_loads(header, vehicles.loads)
    _recognise(header, set(given), loads.values(), vehicles.are_a_fleet)
    if "demand" not in {*given, *header.columns, *header.faults} and not vehicles.name_demand:
        _take_demand_from(loads.values(), header)
    header.columns.update(loads)
    return header


def _are_units(row: list[str]) -> bool:
    def is_unit(text: str) -> bool:
        return any(units.unit_size(text, dimension) for dimension in DIMENSIONS.values())

    if any(re.search(r"\d", text) for text in row):
        return False
    only_signs = any(row) and not any(map(str.isalnum, "".join(row)))  # such as - and $
    return only_signs or any(_BRACKETS.fullmatch(text) or is_unit(text) for text in row)


def _first_wide_row(rows: list[list[Cell]]) -> int:
    """The number of the first full row if it holds words, and else of the row above it."""
    filled = [[text_of(cell) for cell in row if cell != ""] for row in rows]
    for above, cells in enumerate(filled):
        if 2 * len(cells) > max(map(len, filled)):
            is_data = sum(bool(re.fullmatch(r"[-+\d.,: ]+", cell)) for cell in cells) >= 2
            return 0 if is_data else above + 1
    return 0


def _map(header: Header, field: str, column: int | str, width: int) -> None:
    if isinstance(column, int):
        found = [column - 1] if 1 <= column <= width else []
    else:
        found = [i for i, title in enumerate(header.titles) if _plain(title) == _plain(column)]
        if not found and re.fullmatch(r"[1-9]\d{0,4}", column) and int(column) <= width:
            found = [int(column) - 1]  # a position in quotes
    if len(found) == 1:
        header.columns[field] = found[0]
    elif found:
        header.faults[field] = _ambiguity(header, field, found)
    elif str(column).lower() != "none":
        hint = did_you_mean(str(column), header.titles)
        header.faults[field] = f"columns.{field} is {column}, but there is no such column.{hint}"


def _find_loads(header: Header, names: Sequence[str]) -> dict[str, int]:
    """The column of each load that has one. Its title is the load's name, perhaps with a unit."""

    def is_titled(title: str, name: list[str]) -> bool:
        words = words_of(title)
        unit = " ".join(words[len(name) :]).removeprefix("in ")
        return words[: len(name)] == name and bool(not unit or units.unit_size(unit, units.LOAD))

    loads, titles = {}, list(enumerate(header.titles))
    for name in names:
        found = [column for column, title in titles if title and _plain(title) == _plain(name)]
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


def _recognise(header: Header, skipped: set[str], loads: Collection[int], has_fleet: bool) -> None:
    candidates: dict[str, dict[int, list[int]]] = {}
    for column, title in enumerate(header.titles):
        if (meaning := _meaning(title)) and column not in header.columns.values():
            field, rank = meaning
            if column not in loads and (has_fleet or not rank or field not in FLEET_FIELDS):
                candidates.setdefault(field, {}).setdefault(rank, []).append(column)
    for field in (field for field in candidates if field not in skipped):
        best = candidates[field][min(candidates[field])]
        if len(best) == 1 or field == "name":
            header.columns[field] = best[0]
        else:
            header.faults[field] = _ambiguity(header, field, best)
    _drop_rivals(header.columns, skipped)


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


def _ambiguity(header: Header, field: str, columns: list[int]) -> str:
    both = " and ".join(f"{column + 1} ({header.titles[column]})" for column in columns[:10])
    return (
        f"the columns {both} could each be the {field}. "
        f"Choose one in the config, as in `columns: {{{field}: {columns[0] + 1}}}`."
    )


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", title[:100]))
    return re.findall(r"[^\W_]+|[%/#]", _plain(spaced))


def _plain(title: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", title).casefold().replace("_", " ").split())


def _meaning(title: str) -> tuple[str, int] | None:
    """The field and rank of a title, which may end in a unit."""
    words = words_of(title)
    for end in range(len(words), 0, -1):
        if meaning := _MEANINGS.get("".join(words[:end])):
            unit = " ".join(words[end:]).removeprefix("in ")
            if unit in ("", "#") or units.unit_size(unit, dimension_of(meaning[0])):
                return meaning
    return None
