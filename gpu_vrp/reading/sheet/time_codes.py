"""Times as programs export them, such as 20250314063000, rewritten as people write them."""

import re
from functools import cache

from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import TIMES

# Only in a column of times are these times: elsewhere they may be an order's number.
_STAMP = re.compile(r"(20\d\d)([01]\d)([0-3]\d)[T ]?([0-2]\d)([0-5]\d)([0-5]\d)?(Z|[-+]\d{4})?")
_SIX_DIGITS = re.compile(r"([0-2]?\d)([0-5][05])00|(\d\d)(59)(?:59|00)")
_FINER_THAN_MS = re.compile(r"([1-3]\d{12})(?:\d{3}){1,2}")  # Unix times
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+(?:09|1\d)", re.IGNORECASE)


def rewrite_time_codes(sheet: Sheet) -> None:
    names = [name for name in TIMES if name in sheet.cells]
    unstated = [name for name in names if not sheet.unit(name)]
    texts = {text_of(cell) for name in unstated for cell in set(sheet.cells[name])} - {"", "0"}
    has_seconds = _are_hhmmss(texts)
    if has_seconds:
        sheet.notes.append("Times such as 73000 are taken as 07:30:00. units.times sets a unit.")
    for name in names:
        cells = sheet.cells[name]
        for cell in filter(_is_rounded, set(cells)):
            for node in (node for node, own in enumerate(cells) if own == cell):
                reason = "a spreadsheet has rounded it; export it again with all its digits"
                sheet.fault(node, name, reason)
        rewrite = _clock if has_seconds and name in unstated else _rewritten
        sheet.cells[name] = list(map(cache(rewrite), cells))


def _is_rounded(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ROUNDED.fullmatch(cell))


def _are_hhmmss(texts: set[str]) -> bool:
    """113000 is round on a clock, and as seconds it would lie past midnight."""
    if len(texts) < 2 or not all(map(_SIX_DIGITS.fullmatch, texts)):
        return False
    are_odd_seconds = max(map(int, texts)) > 86_400 and any(int(text) % 300 for text in texts)
    return are_odd_seconds or any(text[0] == "0" for text in texts)


def _clock(cell: Cell) -> Cell:
    match = _SIX_DIGITS.fullmatch(text_of(cell))
    return ":".join(filter(None, match.groups())) if match else cell


def _rewritten(cell: Cell) -> Cell:
    text = cell if isinstance(cell, str) else f"{cell:.0f}"
    if match := _STAMP.fullmatch(text):
        year, month, day, hour, minute, second, zone = match.groups("")
        return f"{year}-{month}-{day} {hour}:{minute}:{second or '00'}{zone}"
    return match[1] if (match := _FINER_THAN_MS.fullmatch(text)) else cell
