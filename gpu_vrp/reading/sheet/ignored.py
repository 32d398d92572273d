"""Whether a sheet's columns are clear. One that is not used must not look as if it mattered."""

import re

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import first_few, listed
from gpu_vrp.reading.files.cells import text_of
from gpu_vrp.reading.sheet.columns import Sheet
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.layout import road_files
from gpu_vrp.reading.sheet.numbers import number_in
from gpu_vrp.reading.sheet.suspects import suspects
from gpu_vrp.reading.sheet.titles import plain, stated_unit, words_of

_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_OTHER_DATE = re.compile(r"order|creat|placed|invoice|expir|best|use by|produc|batch|since|updat")
_NO_PART = {"gross", "net", "total", "unit", "per", "/", "max", "min", "avg", "price", "volume"}


def check_header(sheet: Sheet) -> None:
    header, config = sheet.header, sheet.config
    if not sheet.rows:
        raise InputError(f"{sheet.table.where}: there are no orders. Add a row for each.")
    faults = list(dict.fromkeys(header.faults.values()))
    known = header.columns.keys() | header.faults.keys()
    if not ({"lat", "lon"} <= known or {"x", "y"} <= known or any(map(any, road_files(config)))):
        faults.append("no columns hold lat and lon, or x and y.")
    if "demand" not in known and config.columns.demand is None:
        faults.append(f"no column holds the demand.{_offer_sum(header)}")
    faults += [
        f"the column {header.label(column)} {question} If not, set "
        f"`columns: {{ignore: [{header.reference(column)}]}}`."
        for column, _, question in suspects(sheet)
    ]
    if faults:
        raise InputError(
            listed(f"{sheet.table.where}: its columns are not clear:", faults)
            + f"\nThe header is: {', '.join(header.titles[:40])[:1000] or 'missing'}."
            + "\nName them under `columns:` in a config. `gpu-vrp init` writes one for a sheet."
        )


def _offer_sum(header: Header) -> str:
    weights = [c for c in header.free_columns() if stated_unit(header.title(c), "demand")]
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
    if sheet.config.columns.demand is None and (parts := _further_parts(header)):
        columns = ", ".join(map(header.reference, [header.columns["demand"], *parts[:10]]))
        sheet.doubt(
            f"{first_few([*map(header.label, parts)])} is not carried. "
            f"`columns: {{demand: [{columns}]}}` adds it to {sheet.label('demand')}."
        )


def _further_parts(header: Header) -> list[int]:
    """As `weight frozen` may be one beside `weight`."""
    stem = set(words_of(header.title(header.columns["demand"])))
    titles = {column: set(words_of(header.title(column))) for column in header.free_columns()}
    longer = (c for c, words in titles.items() if words > stem and _NO_PART.isdisjoint(words))
    return [column for column in longer if header.holds(column, number_in)]
