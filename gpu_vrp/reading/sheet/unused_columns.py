"""Doubts about the columns, captions and other sheets that no rule reads."""

import re
from itertools import product
from pathlib import Path

from gpu_vrp.model.units import unit_size
from gpu_vrp.model.wording import first_few
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.clock_times import mentions_window
from gpu_vrp.reading.sheet.faults import named_rows
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.numbers import number_in
from gpu_vrp.reading.sheet.sheet import Sheet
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
_UNIT_WEIGHT = re.compile(r"(?:unit|item|piece) weight|(?:weight|kg) (?:per|/) (?:unit|item|piece)")
_IN_UNIT = re.compile(r"\bin ([^\W\d]+)")
_NO_DELIVERY = re.compile(
    r"cancell?ed|void(?:ed)?|deleted|on hold|storniert|annul[eé]e?|cancelad[oa]|已取消"
    r"|pick[- ]?up|collection|return|abholung",
    re.IGNORECASE,
)
_NO_PART = {*WHOLE_LOAD, "unit", "per", "/", "max", "min", "avg", "price", "volume"}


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


def doubt_unused(sheet: Sheet) -> None:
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
    if sheet.config.has_roads:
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
