"""Whether a sheet's columns are clear. One that is not used must not look as if it mattered."""

import re
from itertools import product
from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.model.units import unit_size
from gpu_vrp.model.wording import first_few, listed
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.clock_times import mentions_window
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.faults import named_rows
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.layout import road_files
from gpu_vrp.reading.sheet.numbers import number_in
from gpu_vrp.reading.sheet.suspects import suspects
from gpu_vrp.reading.sheet.titles import WHOLE_LOAD, dimension_of, plain, stated_unit, words_of

_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ t]00:00(?::00)?)?|20[2-9]\d[01]\d[0-3]\d"
    r"|(?:\d\d?[- ][a-z]{3,9}[- ]|[a-z]{3,9} \d\d?, )\d{2,4}"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?",
    re.IGNORECASE,
)
_OTHER_DATE = re.compile(
    r"order|creat|placed|invoice|expir|best|use by|produc|batch|lot|since|updat|last|clos|pay"
)
_MORE_TIME = re.compile(r"service|unload|handling|set ?up|parking")
_LOAD = re.compile("demand|weight|quantity|qty")
_UNIT_WEIGHT = re.compile(r"(?:unit|item|piece) weight|(?:weight|kg) (?:per|/) (?:unit|item|piece)")
_IN_UNIT = re.compile(r"\bin ([^\W\d]+)")
_NO_DELIVERY = re.compile(
    r"cancell?ed|void(?:ed)?|deleted|on hold|storniert|annul[eé]e?|cancelad[oa]|已取消"
    r"|pick[- ]?up|collection|return|abholung",
    re.IGNORECASE,
)
_NO_PART = {*WHOLE_LOAD, "unit", "per", "/", "max", "min", "avg", "price", "volume"}


def check_header(sheet: Sheet) -> None:
    header, config = sheet.header, sheet.config
    if not sheet.rows:
        raise InputError(f"{sheet.table.where}: there are no orders. Add a row for each.")
    faults = list(dict.fromkeys(header.faults.values()))
    known = header.columns.keys() | header.faults.keys()
    if not ({"lat", "lon"} <= known or {"x", "y"} <= known or any(map(any, road_files(config)))):
        faults.append("no columns hold lat and lon, or x and y.")
    if known.isdisjoint(("ready", "due", "window")) and (row := _heading_with_window(sheet)):
        faults.append(
            f"row {row} gives a window to the orders below it. Write it in a column called "
            "window, or set `columns: {window: none}`."
        )
    if "demand" not in known and config.columns.demand is None:
        faults.append(f"no column holds the demand.{_offer_sum(header)}")
    asked = list(suspects(sheet))
    faults += [
        f"the column {header.label(column)} {question} If not, set "
        f"`columns: {{ignore: [{header.reference(column)}]}}`."
        for column, _, question in asked
    ]
    if len(ends := [header.reference(s.column) for s in asked if s.field == "ready"]) == 2:
        faults.append("`columns: {{ready: {}, due: {}}}` reads the two as a window.".format(*ends))
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: its columns are not clear:", faults)
            + f"\nThe header is: {', '.join(header.titles[:40])[:1000] or 'missing'}."
            + "\nName them under `columns:` in a config. `gpu-vrp init` writes one for a sheet."
        )


def _heading_with_window(sheet: Sheet) -> int | None:
    if sheet.config.columns.model_fields_set & {"ready", "due", "window"}:
        return None
    others = sorted(set(range(sheet.header.end + 1, sheet.rows[-1])) - set(sheet.rows))
    return next((n for n in others if any(map(mentions_window, sheet.table.rows[n - 1]))), None)


def _offer_sum(header: Header) -> str:
    titles = {column: header.full_title(column) for column in header.free_columns()}
    weights = [c for c, t in titles.items() if stated_unit(t, "demand") or _LOAD.search(english(t))]
    weights = [column for column in weights if WHOLE_LOAD.isdisjoint(words_of(titles[column]))]
    columns = ", ".join(map(header.reference, weights[:10]))
    return f" `columns: {{demand: [{columns}]}}` adds up several." * (len(weights) > 1)


def dated_columns(sheet: Sheet) -> list[int]:
    """The unused columns that may hold the day of delivery, and hold more than one."""
    header = sheet.header
    return [
        column
        for column in header.free_columns()
        if not _OTHER_DATE.search(plain(header.title(column)))
        and header.holds(column, lambda cell: _DATE.fullmatch(text_of(cell)))
        and len(set(sheet.cells_below(column)) - {""}) > 1
    ]


def doubt_ignored(sheet: Sheet) -> None:
    header = sheet.header
    for column in dated_columns(sheet):
        sheet.doubt(
            f"The column {header.label(column)} holds several dates, but all orders are planned "
            "together. If they are for several days, give each day its own sheet."
        )
    _doubt_captions(sheet)
    _doubt_remarks(sheet)
    _doubt_more_service(sheet)
    _doubt_kinds(sheet)
    _doubt_vehicles(sheet)
    _doubt_other_sheets(sheet)
    is_counted = plain(sheet.label("demand")) in ("quantity", "qty") and not header.unit("demand")
    for column in header.free_columns() if is_counted else ():
        if _UNIT_WEIGHT.match(plain(header.title(column))):
            sheet.doubt(
                f"{sheet.label('demand')} is not multiplied by {header.label(column)}, so the "
                "capacity counts pieces. To plan by weight, add a column with each row's."
            )
    if sheet.config.columns.demand is None and (parts := _further_parts(header)):
        columns = ", ".join(map(header.reference, [header.columns["demand"], *parts[:10]]))
        sheet.doubt(
            f"{first_few([*map(header.label, parts)])} is not carried. "
            f"`columns: {{demand: [{columns}]}}` adds it to {sheet.label('demand')}."
        )


def _doubt_captions(sheet: Sheet) -> None:
    """A line above the header, such as `Weights in tonnes`."""
    fields = [f for f in ("demand", "service") if f in sheet.cells and not sheet.unit(f)]
    for number, row in enumerate(sheet.table.rows[: max(sheet.header.end - 1, 0)], start=1):
        text = " ".join(
            english(text_of(cell)) for cell in row if text_of(cell) not in sheet.header.titles
        )
        for unit, field in product(_IN_UNIT.findall(text), fields):
            if unit not in ("kg", "min", "minutes", "m") and unit_size(unit, dimension_of(field)):
                sheet.doubt(
                    f"Row {number} speaks of {unit}, but is not read. If that is the unit of "
                    f"{sheet.label(field)}, set `units: {{{field}: {unit}}}`."
                )


def _doubt_remarks(sheet: Sheet) -> None:
    """A remark may hold the only window of an order."""
    ends = list(zip(sheet.column("ready"), sheet.column("due"), strict=True))
    for column in sheet.header.free_columns() if ("", "") in ends else ():
        cells = zip(sheet.rows, sheet.cells_below(column), ends, strict=True)
        if rows := [row for row, cell, own in cells if own == ("", "") and mentions_window(cell)]:
            sheet.doubt(
                f"The column {sheet.header.label(column)} gives hours to orders that have no "
                f"window, and is not read: {named_rows(rows)}."
            )


def _doubt_more_service(sheet: Sheet) -> None:
    """As `Parking time` is beside `Unloading time`."""
    header = sheet.header
    for column in header.free_columns() if "service" in sheet.cells else ():
        title = header.title(column)
        is_time = _MORE_TIME.search(english(title)) and (
            "time" in words_of(title) or stated_unit(title, "service")
        )
        if is_time and sheet.config.columns.service is None and header.holds(column, number_in):
            sheet.doubt(f"{title} is not added to {sheet.label('service')}, and takes no time.")


def _doubt_kinds(sheet: Sheet) -> None:
    """A status or a type may say that a row is no delivery."""
    for column in sheet.header.free_columns():
        cells = sheet.cells_below(column)
        if words := {cell for cell in set(cells) if _NO_DELIVERY.fullmatch(text_of(cell))}:
            rows = [row for row, cell in zip(sheet.rows, cells, strict=True) if cell in words]
            sheet.doubt(
                f"The column {sheet.header.label(column)} says {first_few(sorted(words), 3)}, but "
                f"is not read, so these are planned as deliveries: {named_rows(rows)}."
            )


def _doubt_vehicles(sheet: Sheet) -> None:
    """A column may be titled with a skill, or hold skills or the names of vehicle types."""
    header, config = sheet.header, sheet.config
    names = {*config.vehicles.skills, *(kind.name.casefold() for kind in config.fleet or ())}
    for column in filter(header.sample, header.free_columns() if names else ()):
        texts = [header.title(column), *map(text_of, header.sample(column))]
        if found := sorted(names.intersection(map(str.casefold, texts))):
            sheet.doubt(
                f"The column {header.label(column)} speaks of {first_few(found, 3)}, but is not "
                "read. Only skills in a column `requires` tie an order to a vehicle."
            )


def _doubt_other_sheets(sheet: Sheet) -> None:
    if any(map(any, road_files(sheet.config))):
        return
    for name in sheet.table.others:
        if re.search(r"\bdistances?\b", english(plain(name))):
            file = Path(sheet.config.instance).name
            sheet.doubt(f"The sheet {name} is not read. `distances: {file}#{name}` uses it.")


def _further_parts(header: Header) -> list[int]:
    """As `weight frozen` may be one beside `weight`."""
    stem = set(words_of(header.title(header.columns["demand"])))
    titles = {column: set(words_of(header.title(column))) for column in header.free_columns()}
    longer = (c for c, words in titles.items() if words > stem and _NO_PART.isdisjoint(words))
    return [column for column in longer if header.holds(column, number_in)]
