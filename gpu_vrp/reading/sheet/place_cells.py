"""A place that is written in one cell, or under one title."""

import re
from collections.abc import Collection
from itertools import permutations

from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.numbers import is_amount, read_degrees
from gpu_vrp.reading.sheet.titles import ORIGIN, plain

_TITLE = re.compile(r"gps|[ck]oord|geo|posi|location|point|wkt|lat.*l(?:on|ng)|l(?:on|ng).*lat")
_LON_FIRST = re.compile(r"l(?:on|ng).*lat")
_LAT_FIRST = re.compile(r"lat.*l(?:on|ng)")
_PLANE = re.compile(r"\bx\W*y\b")
_IN_LINK = re.compile(r"(?:^geo:|[@=]|map=\d+/)(-?\d+\.\d+)(?:[,/]|%2c|&m?lon=)\+?(-?\d+\.\d+)")
_WKT = re.compile(r"(?:srid=\d+;)?point ?z? ?\((\S+) (\S+)[^()]*\)")
_GEOJSON = re.compile(r"\{.*coordinates\W+?\[ ?([-\d.]+), ?([-\d.]+)[^\[]*\}")
_HEIGHT = re.compile(r"(?<=\.)(\d+, ?-?\d+\.\d+), ?-?[\d.]+(?=\W*$)")  # a third number
_COMMAS = re.compile(r"(-?\d+,\d+),(-?\d+,\d+)")
_NAMES = re.compile(r"""["']?\b(?:lat|lon|lng)[a-z]*["']? ?[:=]? ?""")
# From the surest to the least sure: a comma may also be a decimal mark.
_BETWEEN = [
    re.compile(mark)
    for mark in (r"[;|/]", ", ", r"(?<=[nsew]) ", r" (?=[nsew])", " ", ",", r"(?<=[ns])(?=\d)")
]
_WINDOW = re.compile(r"[012]?\d\.[0-5][05]\W+[012]?\d\.[0-5][05]")
_LONGEST = 300  # characters


def split_place(cell: Cell, lon_first: bool = False) -> tuple[str, str] | None:
    """The lat and the lon of `48.25, 11.52`, `48°15'N 11°31'E`, `POINT (11.52 48.25)` or a link."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = " ".join(cell.lower().replace("\uff0c", ",").split())
    if match := _WKT.fullmatch(text) or _GEOJSON.fullmatch(text):
        return match[2], match[1]
    if match := _IN_LINK.search(text):
        return match[1], match[2]
    text = _HEIGHT.sub(r"\1", text)
    if match := _COMMAS.fullmatch(text):
        text = ";".join(match.groups())
    if "lat" in text:
        lon_first, text = bool(_LON_FIRST.search(text)), _NAMES.sub("", text)
    for between in _BETWEEN:
        parts = [part.strip(" ,") for part in between.split(text.strip("()[]{} "))]
        if len(parts) != 2:
            continue
        for lat, lon in permutations(parts[::-1] if lon_first else parts):  # N and E may decide
            if _are_degrees(lat, "ns") and _are_degrees(lon, "ew"):
                return lat, lon
    return None


def _are_degrees(text: str, hemispheres: str) -> bool:
    try:
        read_degrees(text, hemispheres)
    except ValueError:
        return False
    return True


def first_axis(title: str) -> str | None:
    """lat or lon, if the title says which comes first."""
    words = plain(title)
    return "lon" if _LON_FIRST.search(words) else "lat" if _LAT_FIRST.search(words) else None


def find_place(header: Header, mapped: Collection[str]) -> None:
    """Map both axes, where no titles name them."""
    known = {*header.columns, *header.faults, *mapped}
    if known >= {"lat", "lon"} or known >= {"x", "y"}:
        return
    spare = [c for f, c in header.columns.items() if f in ("name", "lat", "lon")]
    found = {
        c: axes for c in sorted({*spare, *header.free_columns()}) if (axes := _axes(header, c))
    }
    found = {
        c: found[c] for c in found if c in spare or _TITLE.search(english(header.title(c)))
    } or found
    if len(found) > 1:
        first = header.reference(min(found))
        header.faults["lat"] = header.faults["lon"] = (
            f"the columns {' and '.join(map(header.label, found))} could each be the place. "
            f"Choose one in the config, as in `columns: {{lat: {first}, lon: {first}}}`."
        )
    elif found:
        column, axes = found.popitem()
        if header.columns.get("name") == column:
            del header.columns["name"]
        header.columns |= axes


def _axes(header: Header, column: int) -> dict[str, int]:
    title = plain(header.title(column))
    if ORIGIN.search(title):
        return {}
    axes = ("x", "y") if _PLANE.search(title) else ("lat", "lon")
    if header.holds(column, split_place if "x" in axes or first_axis(title) else _is_place):
        return dict.fromkeys(axes, column)
    if _TITLE.search(title) and header.runs_on(column) and header.holds(column, is_amount):
        first, second = axes[::-1] if first_axis(title) == "lon" else axes
        return {first: column, second: column + 1}
    return {}


def _is_place(cell: Cell) -> bool:
    """48,25 is one number, and 7.30/9.30 is a window."""
    parts = None if _WINDOW.fullmatch(text_of(cell)) else split_place(cell)
    return parts is not None and all(re.search(r"[.,]\d|°", part) for part in parts)
