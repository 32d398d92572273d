"""The unit of a matrix, from the detours and speeds that each unit would mean."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.reading.sheet.glossary import english
from gpu_vrp.reading.sheet.sheet import Sheet

DIMENSIONS = {"distances": units.DISTANCE, "durations": units.DURATION}

Lines = Callable[[Ints, Ints], Floats]  # the kilometres from each origin to its target

_SAMPLE = 60  # origins
_NEAR = 0.05  # km; so short a line says nothing of its road
_TRIED = {"distances": ("km", "m", "mi"), "durations": ("min", "s", "h", "d", "ms")}
# For a typical road: its length over that of its line, or its speed in km/h.
_USUAL = {"distances": (0.9, 20.0), "durations": (3.0, 110.0)}
_POSSIBLE = {"distances": (0.3, 20.0), "durations": (1.5, 160.0)}
_LONGEST = {"distances": 1000.0, "durations": units.DAY}
_FASTEST = 200  # km/h


class Sample(NamedTuple):
    origins: Ints
    targets: Ints
    entries: Floats
    lines: Floats


def unit_in(title: str, dimension: units.Dimension) -> str | None:
    """As in `Distance (m)`, `km` or `times in minutes`. A lone letter is a unit only at the end."""
    words = re.findall(r"[^\W_]+(?:/h\b)?", english(title))
    found = [word for word in words[:-1] if len(word) > 1] + words[-1:]
    found = [
        word for word in found if word in dimension.units and not re.match("d$|day|w|mo", word)
    ]
    return found[-1] if found else None


def sample_roads(matrix: Floats, lines: Lines | None, below: float = np.inf) -> Sample:
    """Usable roads between places that lie apart, from some of the origins."""
    rows = np.unique(np.linspace(0, len(matrix) - 1, _SAMPLE).astype(int))
    origins, targets = np.nonzero((matrix[rows] > 0) & (matrix[rows] < below))
    origins = rows[origins]
    lengths = lines(origins, targets) if lines else np.ones(len(origins))
    kept = (lengths > _NEAR) & np.isfinite(lengths)
    return Sample(origins[kept], targets[kept], matrix[origins, targets][kept], lengths[kept])


def unit_size(
    matrix: Floats, kind: str, where: str, stated: float | None, sheet: Sheet, lines: Lines | None
) -> float:
    """In km or minutes. `lines` are straight ones for distances, and the roads for durations."""
    dimension, sample = DIMENSIONS[kind], sample_roads(matrix, lines)
    road = _typical(sample, kind, has_line=lines is not None)
    if unit := sheet.unit(kind):
        stated = sheet.size(kind, unit, dimension)
    if stated is None:
        assumed = unit_in(Path(where).stem, dimension) or dimension.assumed
        unit = _fitting_unit(road, sample, assumed, where) if road else assumed
        sheet.note_unit(f"The {kind}", unit, kind)
        stated = dimension.units[unit]
    if road and not road.scaled(stated).is_ordinary:
        sheet.doubt(f"In {Path(where).name}, {road.scaled(stated)}. units.{kind} sets its unit.")
    elif road and lines:
        _check_each(sample._replace(entries=stated * sample.entries), kind, where, sheet)
    return stated


class _Road(NamedTuple):
    kind: str
    amount: float  # its length or its time
    line: float | None  # km

    def scaled(self, size: float) -> "_Road":
        return self._replace(amount=self.amount * size)

    def is_within(self, bounds: dict[str, tuple[float, float]]) -> bool:
        if self.line is None:
            return self.amount <= _LONGEST[self.kind]
        least, most = bounds[self.kind]
        if self.kind == "distances":
            return least <= self.amount / self.line <= most
        return least <= 60 * self.line / self.amount <= most and self.amount <= _LONGEST[self.kind]

    @property
    def is_ordinary(self) -> bool:
        longest = 3.5 * self.line + 2 if self.line else 300
        return self.is_within(_USUAL) and (self.kind == "durations" or self.amount <= longest)

    def __str__(self) -> str:
        text = f"a typical road is {self.amount:,.6g} {DIMENSIONS[self.kind].assumed}"
        if self.line is None:
            return text
        if self.kind == "distances":
            return f"{text}, where the straight line is {self.line:,.1f} km"
        return f"{text} for {self.line:,.1f} km, which is {60 * self.line / self.amount:,.1f} km/h"


def _typical(sample: Sample, kind: str, has_line: bool) -> _Road | None:
    """The median. Each value counts once, so that no stand-in such as 500 decides."""
    distinct = np.unique(sample.entries, return_index=True)[1]
    if not len(distinct):
        return None
    if has_line:  # long roads suffer least from rounding
        distinct = distinct[np.argsort(sample.lines[distinct])][len(distinct) // 3 :]
    at = distinct[np.argsort(sample.entries[distinct] / sample.lines[distinct])]
    at = at[(len(at) - 1) // 2]
    return _Road(kind, float(sample.entries[at]), float(sample.lines[at]) if has_line else None)


def _fitting_unit(road: _Road, sample: Sample, assumed: str, where: str) -> str:
    sizes, tried = DIMENSIONS[road.kind].units, _TRIED[road.kind]
    for unit in (assumed, *tried):
        if road.scaled(sizes[unit]).is_within(_USUAL) and (unit != "mi" or _are_miles(sample)):
            return unit
        if unit == assumed != "km" and road.scaled(sizes[unit]).is_within(_POSSIBLE):
            return unit
    if road.scaled(sizes[assumed]).is_within(_POSSIBLE):
        return assumed
    raise InputError(
        f"{where}: in {assumed}, {road.scaled(sizes[assumed])}. Set units.{road.kind} to its "
        f"unit ({', '.join(tried)}), or check that it belongs to these orders."
    )


def _are_miles(sample: Sample) -> bool:
    """A mile is so near a kilometre that nearly all roads must agree."""
    detours = units.DISTANCE.units["mi"] * sample.entries / sample.lines
    return bool(((detours > 0.95) & (detours < 2.5)).mean() > 0.85)


def _check_each(roads: Sample, kind: str, where: str, sheet: Sheet) -> None:
    """With room for rounding, no road is shorter than its line or faster than any van."""
    least = 0.7 * roads.lines - 1 if kind == "distances" else (roads.lines - 3) * 60 / _FASTEST
    at = np.argmax(least - roads.entries)
    if roads.entries[at] < least[at]:
        sheet.doubt(
            f"In {Path(where).name}, the road from {sheet.id(roads.origins[at])} to "
            f"{sheet.id(roads.targets[at])} is {roads.entries[at]:,.3g} "
            f"{DIMENSIONS[kind].assumed}, but they lie {roads.lines[at]:,.1f} km apart. "
            "Is each row and column that of the right place?"
        )
