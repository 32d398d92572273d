"""Unused columns that look like a window, a service time or a depot."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.clock_times import is_time, open_window, read_clock, split_window
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.numbers import is_amount, number_in
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import (
    ORIGIN,
    field_of,
    meaning_of,
    plain,
    speaks_of_time,
    words_of,
)

_WINDOW = re.compile(
    r"window|fenster|venster|slot|deadline|earliest|latest|(?:earlier|later) than"
    r"|\b(?:tw\w?|ready|due|open\w*|clos\w+|start|begin\w*|end|until|after|before|frue?h\w*|spae?t\w*)\b"
    r"|\b(?:from|to)(?: \w+)?$|^(?:time )?(?:from|to)\b"
)
_SERVICE = re.compile(
    r"service|loading|unload|dwell|handling|duration|dauer\b|entlad|\bhalt|decharg|\bon site"
    r"|(?:stop|visit|wait)\w* time"
)
_TIME = re.compile(
    r"(?<!life)(?<!over)time\b|zeit|tijd|时间|時間|\bmin(?:s|ut\w+)\b|\bsec(?:s|onds)?\b"
    r"|\bh(?:ou)?rs\b|[(\[](?:min|h|s)\.?[)\]]"
)
_OTHER = re.compile(  # words that make a title mean something else
    r"\b(?:id|no(?! earlier| later)|nr|number|code|seq\w*|level|type|class|zone|count|fee|cost"
    r"|price|charge|penalty|rating|score|date|days?|created|updated?|placed|printed|actual|last"
    r"|travel|driv\w+|transit|lead|prep\w*|dist\w*|km|temp|temperature|shelf|life|stock"
    r"|balance|amount|items?|orders|age|sku|pack|size|pay\w*|invoices?|contract|parking|value"
    r"|loading (?:dock|bay|order)|(?:ship|bill|sold)[ -]to)\b|[°%]"
)
_PAST = re.compile(
    r"\b(?:created|updated|modified|placed|printed|ordered|last (?:deliv|visit|order))"
)
# The last words of two titles that together name a window, and alone may mean anything.
_PAIRS = re.compile(
    r"(.*?)\b(?:e \1l|a \1b|lb \1ub|od \1do|van \1tot|fra \1til|\u0441 \1(?:до|по))"
    r"|t ?1 t ?2|t ?min t ?max|min ?t(?:ime)? max ?t(?:ime)?|e ?(t ?i?|i) l ?\2|a ?i b ?i"
)
_SERVICE_SYMBOL = re.compile(r"s ?t? ?i?|serv|srv")  # only straight after a window
_DEPOT = re.compile(r"(?:depot|warehouse|hub|dc)(?: id| name| code| no)?")
_MEASURE = re.compile("weight|kg|gross|net|value|qty|length|width|height|sales|order", re.I)
_PART_OF_DAY = re.compile(r"(?:early |late )?(?:morning|afternoon|evening)|[ap]\.?m\.?")
_FLAGS = {"", "0", "1", "true", "false", "yes", "no", "y", "n", "x"}
_LONGEST_STOP = 7200  # even in seconds


class Suspect(NamedTuple):
    column: int
    field: str  # what it may hold, or `ignore` if that has a column already
    question: str


def suspects(sheet: Sheet) -> Iterator[Suspect]:
    header, config = sheet.header, sheet.config
    decided = {*header.columns, *header.faults, *config.columns.model_fields_set}
    absent = [end for end in ("ready", "due") if decided.isdisjoint((end, "window"))]
    has_window = not header.columns.keys().isdisjoint(("ready", "due", "window"))
    for column in filter(header.sample, header.free_columns()):
        title = english(plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header.title(column)[:100])))
        is_loading = title.startswith("loading") and len(header.sample(column)) == 1  # the depot's
        is_wanted = "service" not in decided and (config.model.service is None or is_loading)
        if ORIGIN.search(title):
            if _names_depots(sheet, column):
                tie = "Only skills can tie an order to a depot's vehicles. Is it `requires`?"
                yield Suspect(column, "ignore", f"names several depots. {tie}")
        elif is_wanted and _may_be_service(header, column, title):
            yield Suspect(column, "service", "may hold how long a stop takes. Is it the service?")
        elif is_loading and "service" in header.columns and _may_be_service(header, column, title):
            move = f"If it is, move it to the depot's {sheet.label('service')}."
            yield Suspect(column, "ignore", f"may be the depot's loading time. {move}")
        elif absent and _may_be_window(header, column, title):
            ends = " or ".join(absent)
            yield Suspect(column, absent[0], f"holds times. Is it {ends}, or the window?")
        elif has_window and _is_rival(sheet, column, title):
            yield Suspect(column, "ignore", "holds other times than the window. Is it the window?")


def _may_be_service(header: Header, column: int, title: str) -> bool:
    def is_short(cell: Cell) -> bool:
        clock = read_clock(cell)
        if clock:
            return clock.minutes <= 120 and not clock.date
        return is_amount(cell) and number_in(cell) <= _LONGEST_STOP

    is_timed = _TIME.search(title) and not (_WINDOW.search(title) or _is_an_end(header, column))
    is_timed = is_timed and not set(map(text_of, header.sample(column))) <= _FLAGS
    follows_window = column - 1 in map(header.columns.get, ("due", "window", "latest"))
    is_symbol = follows_window and _SERVICE_SYMBOL.fullmatch(" ".join(words_of(title)))
    is_named = _SERVICE.search(title) or is_timed or is_symbol or header.holds(column, _has_minutes)
    return bool(is_named) and not _OTHER.search(title) and header.holds(column, is_short)


def _has_minutes(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d\d? ?min\w*\.?", text_of(cell)))


def _may_be_window(header: Header, column: int, title: str) -> bool:
    if header.holds(column, _shows_clock):
        return not _PAST.search(title)
    if _OTHER.search(title) and "time window" not in title:
        return False
    if header.holds(column, _spans_hours) or _names_parts_of_day(header, column):
        return True
    if _WINDOW.search(title) and not _SERVICE.search(title):
        return _holds_times(header, column) and (
            speaks_of_time(title) or _has_partner(header, column) or _are_round(header, column)
        )
    if _is_an_end(header, column):
        return True
    return _are_ends(header, column, column + 1) or _are_ends(header, column - 1, column)


def _holds_times(header: Header, column: int) -> bool:
    is_flag = set(map(text_of, header.sample(column))) <= _FLAGS
    return not is_flag and header.holds(column, lambda cell: is_time(cell) or split_window(cell))


def _are_round(header: Header, column: int) -> bool:
    """As the times of a window are: whole hours, or minutes in fives."""
    numbers = [number_in(cell) for cell in header.sample(column)]
    return all(4 <= n <= 24 and n % 0.5 == 0 for n in numbers) or not any(n % 5 for n in numbers)


def _has_partner(header: Header, column: int) -> bool:
    """Whether a neighbour could be the window's other end, or one end has its column."""
    beside = {column - 1, column + 1}.intersection(header.free_columns())
    has_end = not header.columns.keys().isdisjoint(("ready", "due"))
    return has_end or any(_holds_times(header, other) for other in beside)


def _shows_clock(cell: Cell) -> bool:
    return bool(read_clock((split_window(cell) or [cell])[-1]) or open_window(cell))


def _spans_hours(cell: Cell) -> bool:
    """As 8-12 does, or 480-720."""
    start, end = map(number_in, split_window(cell) or ("0", "0"))
    is_late_enough = 6 <= end <= 24 or (end >= 240 and end % 5 == 0)
    return start < end and is_late_enough and "/" not in str(cell)


def _names_parts_of_day(header: Header, column: int) -> bool:
    is_code = set(header.sample(column)) in ({"AM"}, {"PM"})  # of a country, or a person
    return not is_code and header.holds(column, lambda c: _PART_OF_DAY.fullmatch(english(str(c))))


def _is_an_end(header: Header, column: int) -> bool:
    return any(_are_titled_as_ends(header, first) for first in (column, column - 1))


def _are_titled_as_ends(header: Header, first: int) -> bool:
    """This column and the next, of which the second never holds less."""
    if not {first, first + 1} <= set(header.free_columns()):
        return False
    titles = header.title(first), header.title(first + 1)
    is_pair = _PAIRS.fullmatch(" ".join(words_of(" ".join(titles))))
    starts, ends = header.sample(first), header.sample(first + 1)
    return (
        bool(is_pair or tuple(map(field_of, titles)) == ("ready", "due"))
        and len(starts) == len(ends)
        and all(map(is_time, starts + ends))
        and all(number_in(a) <= number_in(b) for a, b in zip(starts, ends, strict=True))
        and any(map(number_in, ends))
    )


def _are_ends(header: Header, first: int, second: int) -> bool:
    """Two columns of which the second is always later, whatever their titles.

    They hold times of a day in fives, or else the first row spans all others, as a depot's does.
    """
    if not {first, second} <= set(header.free_columns()):
        return False
    starts, ends = ([*map(number_in, header.sample(column))] for column in (first, second))
    if not (len(starts) == len(ends) > 1 and any(starts)):
        return False
    are_round = not any(time % 5 for time in starts + ends)
    are_of_a_day = are_round and max(starts) >= 120 and 240 <= min(ends) <= max(ends) <= 2400
    first_spans_all = len(ends) > 3 and starts[0] == min(starts) and ends[0] > max(ends[1:])
    return (
        (are_of_a_day or first_spans_all)
        and all(a < b for a, b in zip(starts, ends, strict=True))
        and not _MEASURE.search(header.title(first) + header.title(second))
    )


def _is_rival(sheet: Sheet, column: int, title: str) -> bool:
    """As `Opening hours` is beside `ready` and `due`, unless the config chose between them."""
    header = sheet.header
    has_chosen = sheet.config.columns.model_fields_set & {"ready", "due", "window"}
    if _OTHER.search(title) or (has_chosen and meaning_of(header.title(column))):
        return False
    is_titled = field_of(header.title(column)) in ("ready", "due", "window")
    if not header.holds(column, _shows_clock):
        is_copy = sheet.cells_below(column) in (sheet.column("ready"), sheet.column("due"))
        has_clocks = any(map(read_clock, sheet.column("due")[:100]))  # then these may repeat them
        is_new = is_titled and not (is_copy or has_clocks or has_chosen)
        return is_new and _is_an_end(header, column)
    if not (is_titled or _WINDOW.search(title) or header.holds(column, split_window)):
        return False
    rows = set(zip(sheet.cells_below(column), *map(sheet.column, ("ready", "due")), strict=True))
    return any(not _minutes(cell) <= _minutes(ready) | _minutes(due) for cell, ready, due in rows)


def _minutes(cell: Cell) -> set[float]:
    return {clock.minutes for end in split_window(cell) or [cell] if (clock := read_clock(end))}


def _names_depots(sheet: Sheet, column: int) -> bool:
    """Whether a column ties the orders to different depots, by name or by place."""
    title = " ".join(words_of(sheet.header.title(column)))
    if not _DEPOT.fullmatch(title) and field_of(ORIGIN.sub("", title)) not in ("lat", "x"):
        return False
    values = {text_of(cell).casefold() for cell in sheet.cells_below(column)}
    return len(values - {""}) > 1 and not values <= _FLAGS
