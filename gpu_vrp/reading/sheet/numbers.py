"""Numbers as people write them: `1,5`, `1.234,5`, `1 234` and `52°31'12"N`."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from gpu_vrp.model.units import CURRENCIES, LOAD, PER_LOAD, Amount, Dimension, parse_amount
from gpu_vrp.reading.files.cells import Cell
from gpu_vrp.reading.sheet.glossary import english

MARKS = {"point": ".", "comma": ",", None: None}

_NUMERAL = re.compile(r"[.,]?\d(?:[\d.,]|[ ']\d{3}(?!\d))*")
_AMOUNT = re.compile(rf"[-+]?{_NUMERAL.pattern} ?(?:[^\W\d]{{1,10}}\.?|°.*)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1.234: a fraction, or above a thousand
_BEYOND_DOUBT = re.compile(r"-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")  # most cells
_WELL_FORMED = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*[, ']\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?"),
}
_ASCII = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019\u2032\u2033º", "--   ''\"°")
_DEGREES = re.compile(
    r"([nsew]?) ?([-+]?)([\d.]+) ?(?:°(?: ?([\d.]+) ?'(?: ?([\d.]+) ?(?:\"|''))?)?)? ?([nsew]?)"
)
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?")
_TIMEDELTA = re.compile(r"0 days (\d\d):(\d\d):(\d\d)")  # as pandas writes one
_CURRENCY = re.compile(
    r"(?<![a-z])(?:euros?|eur|usd|gbp|chf|cad|aud|sek|nok|dkk|pln|czk|cny|rmb|jpy|inr|brl|zł|kr)\b",
    re.IGNORECASE,
)
_LONGEST = 200  # characters; more than any number has


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:_LONGEST].translate(_ASCII))


def _numeral(cell: Cell) -> str:
    match = isinstance(cell, str) and _NUMERAL.search(_plain(cell))
    return match[0] if match else ""


def _marks(numeral: str) -> list[str]:
    """The decimal marks under which it is a number."""
    return [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(numeral)]


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark that the cells show beyond doubt, if they agree."""
    shown = {marks[0] for cell in set(cells) if len(marks := _marks(_numeral(cell))) == 1}
    return shown.pop() if len(shown) == 1 else None


def is_ambiguous(cell: Cell) -> bool:
    is_plain = not isinstance(cell, str) or _BEYOND_DOUBT.fullmatch(cell)
    return not is_plain and bool(_EITHER_WAY.fullmatch(_numeral(cell)))


def read_amount(cell: Cell, dimension: Dimension, mark: str | None) -> Amount:
    """`mark` settles a number that could be read either way. Raises ValueError."""
    if not isinstance(cell, str):
        return Amount(cell)
    if _BEYOND_DOUBT.fullmatch(cell):
        return Amount(float(cell))
    text, numeral = _plain(cell), _numeral(cell)
    if _EITHER_WAY.fullmatch(numeral):
        if mark is None:
            raise ValueError("it can be read two ways; set `decimal: point` or `decimal: comma`")
    else:
        mark = next(iter(_marks(numeral)), None)
    if mark is not None:
        digits = re.sub(rf"[^\d{mark}]", "", numeral).replace(",", ".")
        text = text.replace(numeral, digits, 1)
    try:
        return parse_amount(text.strip(CURRENCIES), dimension)
    except ValueError:
        return parse_amount(_in_english(text, dimension), dimension)


def _in_english(text: str, dimension: Dimension) -> str:
    """`1 Std`, `PT1H30M` and `3 EUR/kg`, as the config would have them."""
    if match := _ISO_DURATION.fullmatch(text) or _TIMEDELTA.fullmatch(text):
        hours, minutes, seconds = map(float, match.groups("0"))
        return f"{60 * hours + minutes + seconds / 60:f} min"
    if dimension.units is PER_LOAD.units:
        text = _CURRENCY.sub("", text)
    return english(text) if len(text) < _LONGEST / 2 else text


def is_amount(cell: Cell) -> bool:
    """Whether it looks like a number, perhaps with a word for its unit."""
    return not isinstance(cell, str) or bool(_AMOUNT.fullmatch(_plain(cell)))


def number_in(cell: Cell) -> float:
    """0 for a cell that is none."""
    try:
        return read_amount(cell, LOAD, ".").number
    except ValueError:
        return 0.0


def read_degrees(cell: Cell, hemispheres: str) -> float:
    """`hemispheres` is "ns" or "ew". Raises ValueError."""
    if not isinstance(cell, str):
        return cell
    with suppress(ValueError):
        return float(cell)
    text = _plain(cell).replace(",", ".").lower()
    if match := _DEGREES.fullmatch(text):
        before, sign, *parts, after = match.groups("0")
        if before + after in ("", *hemispheres):
            with suppress(ValueError):
                degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
                return -degrees if sign == "-" or before + after == hemispheres[1] else degrees
    raise ValueError("it must be in degrees, such as 52.5163")
