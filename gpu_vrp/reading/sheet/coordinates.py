"""Where each row lies: in degrees, or on a plane in kilometres."""

import re
from functools import cache, partial

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import LARGEST, Range
from gpu_vrp.reading.config.schema import Depot
from gpu_vrp.reading.files.cells import Cell, text_of
from gpu_vrp.reading.sheet.numbers import is_amount, number_in, read_degrees
from gpu_vrp.reading.sheet.place_cells import first_axis, split_place
from gpu_vrp.reading.sheet.sheet import Sheet

_SAMPLE = 1000  # rows, to tell what the numbers are
_TOWN, _REGION, _COUNTRY = 0.8, 2, 20  # degrees across
_LONGEST_WAY = 1000  # km; a usual order that lies farther is in metres


def split_places(sheet: Sheet) -> None:
    """Give each axis its own cells, where one column holds both."""
    columns = sheet.header.columns
    if {"lat", "lon"} <= sheet.cells.keys() and columns["lat"] != columns["lon"]:
        _split_pasted(sheet.cells["lat"], sheet.cells["lon"])
    for axes in (("lat", "lon"), ("x", "y")):
        if axes[0] not in columns or columns[axes[0]] != columns.get(axes[1]):
            continue
        first = first_axis(sheet.header.title(columns[axes[0]]))
        pairs = list(
            map(cache(partial(split_place, lon_first=first == "lon")), sheet.cells[axes[0]])
        )
        for node, pair in enumerate(pairs):
            for axis in axes if pair is None and sheet.cells[axes[0]][node] != "" else ():
                sheet.fault(node, axis, "it must be a place, such as 52.5163, 13.3777")
        for side, axis in enumerate(axes):
            sheet.cells[axis] = [pair[side] if pair else "" for pair in pairs]
        if "lat" in axes and first is None:
            _settle_axes(sheet)


def _settle_axes(sheet: Sheet) -> None:
    """People write the lat first, and GeoJSON writes [lon, lat]."""
    header, is_lon = sheet.header, _is_lon(sheet, "lat", "lon")
    column = f"The column {sheet.label('lat')}"
    if is_lon:
        sheet.cells["lat"], sheet.cells["lon"] = sheet.cells["lon"], sheet.cells["lat"]
        sheet.notes.append(f"{column} was read as lon, lat.")
    elif is_lon is None and header.holds(header.columns["lat"], lambda c: str(c)[0] == "["):
        sheet.doubt(f"{column} was read as [lat, lon]. For the reverse, call it lon_lat.")


def _split_pasted(lat: list[Cell], lon: list[Cell]) -> None:
    """A map's `48.25, 11.52`, pasted into the first of the two columns."""
    for node, cell in enumerate(lat):
        is_alone = lon[node] in ("", cell) and text_of(cell).count(".") == 2
        if is_alone and (pair := split_place(cell)):
            lat[node], lon[node] = pair


def _sample(sheet: Sheet, first: str, second: str) -> Floats:
    """(rows, 2), of the rows that have two plain numbers."""
    pairs = zip(sheet.cells[first][:_SAMPLE], sheet.cells[second], strict=False)
    points = [[*map(number_in, pair)] for pair in pairs if all(map(is_amount, pair))]
    return np.array([point for point in points if any(point)]).reshape(-1, 2)


def _is_lon(sheet: Sheet, first: str, second: str) -> bool | None:
    """Whether the first holds the longitude, if its size or the config's depot tells."""
    if not len(points := _sample(sheet, first, second)):
        return None
    middle = np.median(points, axis=0)
    if np.abs(middle).max() > 90:
        return bool(abs(middle[0]) > 90)
    for depot in sheet.config.each_depot.values():
        if depot.lat is not None and depot.lon is not None:
            gaps = [np.hypot(*(way - [depot.lon, depot.lat])) for way in (middle, middle[::-1])]
            if min(gaps) < _REGION < max(gaps):
                return bool(gaps[0] < gaps[1])
    return None


def spread_in_degrees(sheet: Sheet) -> float | None:
    """How far x and y spread, if they look like degrees: many decimals, close and far from 0, 0."""
    if not {"x", "y"} <= sheet.cells.keys() or sheet.unit("x") or sheet.unit("y"):
        return None
    points = _sample(sheet, "x", "y")
    if not len(points) or not np.isfinite(points).all():
        return None
    if re.search(r"°|\bdeg|wgs", sheet.label("x"), re.IGNORECASE):
        return 0.0
    middle = np.median(points, axis=0)
    spread = 2 * float(np.quantile(np.abs(points - middle).max(axis=1), 0.75, method="lower"))
    whole = points[(points % 1 == 0).all(axis=1)]  # as the depot of a plane often is
    if (whole[:, 0] == whole[:, 1]).any():
        return None
    is_close = spread <= (_TOWN / 2 if len(whole) else _REGION)
    decimals = re.compile(r"[.,]\d{2}" if is_close else r"[.,]\d{4}")
    cells = sheet.cells["x"][:_SAMPLE] + sheet.cells["y"][:_SAMPLE]
    is_exact = 2 * sum(bool(decimals.search(text_of(cell))) for cell in cells) >= points.size
    small, large = np.sort(np.abs(middle))
    fits = small <= 90 and max(3 * spread, 3) < large <= 180 and spread <= _COUNTRY
    return spread if is_exact and fits else None


def settle_degrees(sheet: Sheet) -> None:
    """Map programs export longitude and latitude as X and Y."""
    if (spread := spread_in_degrees(sheet)) is None:
        return
    header, x_is_lon = sheet.header, _is_lon(sheet, "x", "y")
    axes = {"x": "lat", "y": "lon"} if x_is_lon is False else {"x": "lon", "y": "lat"}
    looks = f"{sheet.label('x')} and {sheet.label('y')} look like degrees"
    x, y = (header.reference(header.columns[axis]) for axis in "xy")
    mapping = f"`columns: {{{axes['x']}: {x}, {axes['y']}: {y}}}`"
    if not sheet.real_units:
        sheet.doubt(f"{looks}, but are taken as a plane. {mapping} reads them as degrees.")
        return
    otherwise = "`units: {coordinates: km}` if they lie on a plane"
    if spread > _TOWN:
        raise InputError(
            f"{sheet.table.where}: {looks}. Set {mapping} if they are, or {otherwise}."
        )
    say = sheet.doubt if x_is_lon is None else sheet.notes.append
    say(f"{looks}, and were read as {mapping}. Set that, or the reverse, or {otherwise}.")
    for old, new in axes.items():
        sheet.cells[new], header.columns[new] = sheet.cells.pop(old), header.columns.pop(old)

    def renamed(depot: Depot) -> Depot:
        return Depot(**{axes.get(k, k): v for k, v in depot.model_dump(exclude_none=True).items()})

    config = sheet.config
    depots = config.depots and list(map(renamed, config.depots))
    sheet.config = config.model_copy(update={"depot": renamed(config.depot), "depots": depots})


def read_coordinates(sheet: Sheet) -> Floats | None:
    """(nodes, 2): x and y, or lon and lat."""
    if {"lat", "lon"} <= sheet.cells.keys():
        axes = _degrees(sheet)
    elif {"x", "y"} <= sheet.cells.keys():
        assumed = sheet.unit("x") or sheet.unit("y") or _likely_unit(sheet)
        axes = {n: sheet.check(n, sheet.measure(n, assumed), Range(-LARGEST)) for n in "xy"}
    else:
        return None
    for name, values in axes.items():
        sheet.reject(np.isnan(values), name, "every row needs its place")
    return np.column_stack(list(axes.values()))


def _likely_unit(sheet: Sheet) -> str:
    """A map's grid counts metres from far away, and no day's orders lie 1,000 km apart."""
    points = np.array([[*map(number_in, sheet.cells[axis][:_SAMPLE])] for axis in "xy"]).T
    if len(points) < 2 or not np.isfinite(points).all():
        return "km"
    usual_way = np.median(np.abs(points[1:] - points[0]).max(axis=1))
    is_on_grid = np.median(np.abs(points).max(axis=1)) > 40 * _LONGEST_WAY
    return "m" if usual_way > _LONGEST_WAY or is_on_grid else "km"


def _degrees(sheet: Sheet) -> dict[str, Floats]:
    lon = sheet.parse("lon", partial(read_degrees, hemispheres="ew"))
    lat = sheet.parse("lat", partial(read_degrees, hemispheres="ns"))
    cause = _cause(sheet, np.abs(lat), np.abs(lon))
    for name, values, most in (("lat", lat, 90), ("lon", lon, 180)):
        hint = cause or "; are lat and lon swapped?" * (name == "lat")
        sheet.reject(np.abs(values) > most, name, f"it must be from -{most} to {most}{hint}", cause)
    at_zero = (lon == 0) & (lat == 0)
    if (np.hypot(lon, lat)[~at_zero] > 5).all() and not at_zero.all():
        sheet.reject(at_zero, "lat", "0, 0 lies at sea; look the address up again")
    return {"lon": lon, "lat": lat}


def _cause(sheet: Sheet, lat: Floats, lon: Floats) -> str:
    """Why most rows lie off the globe, if they do."""
    if 2 * ((lat > 90) | (lon > 180)).sum() <= len(lat):
        return ""
    header = sheet.header
    first, second = (header.reference(header.columns[axis]) for axis in ("lat", "lon"))
    if 2 * ((lat <= 180) & (lon <= 90)).sum() > len(lat):
        return f"; lat and lon seem swapped, so set `columns: {{lat: {second}, lon: {first}}}`"
    return (
        "; the numbers may have lost their decimal mark, or be a map's metres: "
        f"then set `columns: {{x: {second}, y: {first}}}`"
    )
