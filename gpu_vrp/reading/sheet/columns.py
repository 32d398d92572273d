"""A sheet's cells by field, in the order of the nodes, and the faults found in them."""

import math
import re
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.keys import Range
from gpu_vrp.model.wording import listed
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.config.unmodelled import SECOND_WINDOWS, refusal
from gpu_vrp.reading.files.cells import Cell, Unsaved, text_of
from gpu_vrp.reading.files.table import Table
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.reading.sheet import numbers
from gpu_vrp.reading.sheet.clock_times import has_two_windows
from gpu_vrp.reading.sheet.header import TIMES, Header, dimension_of

BLANK = (math.nan, None)
_UNIT_KEYS = dict.fromkeys(TIMES, "times") | {"x": "coordinates", "y": "coordinates"}
_NUMERIC = ("x", "y", "lat", "lon", "demand", "service", "unit_value", "decay_rate", "half_life")


@dataclass
class Sheet:
    config: Config
    table: Table
    header: Header
    rows: list[int]  # each node's row number; 0 for a depot that only the config gives
    cells: dict[str, list[Cell]]
    real_units: bool = False
    depots: list[int] = field(default_factory=lambda: [0])  # their nodes
    given: dict[tuple[int, str], str] = field(default_factory=dict)  # the config's cells: key paths
    notes: list[str] = field(default_factory=list)
    faults: dict[tuple[int, str], str] = field(default_factory=dict)  # one a cell

    def column(self, name: str) -> list[Cell]:
        return self.cells.get(name) or [""] * len(self.rows)

    @property
    def is_order(self) -> Bools:
        return ~np.isin(np.arange(len(self.rows)), self.depots)

    def id(self, node: int) -> str:
        return text_of(self.cells["id"][node])

    def clear_depots(self, name: str) -> None:
        """For a column that only orders have."""
        for node in self.depots:
            self.cells[name][node] = ""

    def label(self, name: str) -> str:
        column = self.header.columns.get(name)
        if column is None and name in ("ready", "due"):
            column = self.header.columns.get("window")
        return name if column is None else self.header.label(column)

    def doubt(self, text: str) -> None:
        """A note on something that may well be wrong, but need not be."""
        self.notes.append(DOUBT + text)

    def fault(self, node: int, name: str, reason: str) -> None:
        cell = self.column(name)[node]
        if isinstance(cell, Unsaved):
            reason = "this formula has no saved value; open the workbook and save it again"
        elif name in ("ready", "due", "window") and has_two_windows(cell):
            reason = f"{refusal(SECOND_WINDOWS)}; keep one start and one end"
        place = f"row {self.rows[node]}, column {self.label(name)}"
        if (node, name) in self.given:
            place = f"{self.given[node, name]} in the config"
        value = "blank" if cell == "" else reprlib.repr(text_of(cell))
        message = f"{place} is {value}: {reason}" + "." * (not reason.endswith("?"))
        self.faults.setdefault((self.rows[node], name if self.rows[node] else place), message)

    def reject(self, nodes: Bools, name: str, reason: str) -> None:
        for node in np.flatnonzero(nodes).tolist():
            self.fault(node, name, reason)

    def check(self, name: str, values: Floats, allowed: Range) -> Floats:
        self.reject(~np.isnan(values) & ~allowed.admits(values), name, f"it must be {allowed}")
        return values

    def raise_faults(self) -> None:
        if self.faults:
            in_order = sorted(self.faults, key=lambda place: place[0])
            messages = list(dict.fromkeys(self.faults[place] for place in in_order))
            raise InputError(listed(f"{self.table.where}: cannot be used as it is:", messages))

    def parse(self, name: str, read: Callable[[Cell], Any], blank: Any = math.nan) -> Floats:
        """Read each cell. One that raises ValueError is a fault, and then counts as blank."""
        values, read = [], cache(read)
        for node, cell in enumerate(self.column(name)):
            try:
                values.append(blank if cell == "" else read(cell))
            except ValueError as error:
                self.fault(node, name, str(error))
                values.append(blank)
        if isinstance(blank, tuple):  # numpy is slow to take pairs, and fast to take two columns
            return np.array(list(zip(*values, strict=True)), dtype=np.float64).T
        return np.array(values, dtype=np.float64)

    def amounts(self, name: str) -> tuple[Floats, Floats]:
        """Each cell's number, and the size of its own unit. What is not there is NaN."""
        dimension, mark = dimension_of(name), self.mark(name)
        is_weight = dimension is units.LOAD
        if not self.real_units:
            dimension = dimension._replace(example=units.NUMBER.example)
        in_percent = (self.unit(name) or "").startswith("%")

        def read(cell: Cell) -> tuple[float, float | None]:
            if name in ("min_freshness", "decay_rate") and text_of(cell).endswith("%"):
                number, _ = numbers.read_amount(text_of(cell)[:-1], units.NUMBER, mark)
                return number if in_percent else number / 100, None
            amount = numbers.read_amount(cell, dimension, mark)
            if name == "service" and amount.size and text_of(cell).count(":") == 1:
                amount = self._stopwatch(name, amount)
            if amount.size and not self.real_units and not is_weight:
                raise ValueError("this sheet has no units; state them under `units:`")
            return amount

        values, sizes = self.parse(name, read, BLANK).T
        return values, sizes

    def _stopwatch(self, name: str, as_hours: units.Amount) -> units.Amount:
        """05:00 may be five hours or five minutes."""
        if re.search(r"(?<!:)\b(?:mm?|min):s", self.label(name), re.IGNORECASE):
            return as_hours._replace(number=as_hours.number / 60)
        if as_hours.number >= 60:
            self.notes.append(
                f"{self.label(name)} is read as hours:minutes. For minutes:seconds, "
                "write (mm:ss) in its header."
            )
        return as_hours

    def measure(self, name: str) -> Floats:
        """A column in kilometres and minutes, or as it stands if the sheet has no units."""
        values, sizes = self.amounts(name)
        dimension, unit = dimension_of(name), self.unit(name)
        if not self.real_units and dimension is not units.FRACTION:
            return values
        if unit is None and dimension.assumed:
            unit = dimension.assumed
            if (np.isnan(sizes) & np.isfinite(values) & (values != 0)).any():
                self.note_unit(f"The numbers of {self.label(name)}", unit, name)
        size = self.size(name, unit, dimension) if unit else 1.0
        with np.errstate(over="ignore"):  # an infinite amount is judged like a written one
            return values * np.where(np.isnan(sizes), size, sizes)

    def unit(self, name: str) -> str | None:
        """The unit that the config or else the header states."""
        return getattr(self.config.units, self._unit_key(name), None) or self.header.unit(name)

    def _unit_key(self, name: str) -> str:
        return name if getattr(self.config.units, name, None) else _UNIT_KEYS.get(name, name)

    def size(self, name: str, unit: str, dimension: units.Dimension) -> float:
        if size := units.unit_size(unit, dimension):
            return size
        key = self._unit_key(name)
        raise InputError(f"units.{key} is {unit}; it must be a unit such as {dimension.assumed}.")

    def note_unit(self, what: str, unit: str, name: str) -> None:
        key = _UNIT_KEYS.get(name, name)
        self.notes.append(f"{what} have no unit: taken as {unit}. units.{key} sets another.")

    def mark(self, name: str) -> str | None:
        """The decimal mark for numbers such as 1.234, which could be read either way."""
        cells = set(self.column(name))
        doubtful = sorted(map(text_of, filter(numbers.is_ambiguous, cells)))
        if self.config.decimal or not doubtful:
            return numbers.MARKS[self.config.decimal]
        mark = numbers.decimal_mark(cells) or self.usual_mark
        is_plain = self.table.delimiter != ";" and not any("," in cell for cell in doubtful)
        if is_plain and mark != ",":
            return "."
        if mark:
            self.notes.append(
                f"In {self.label(name)}, {doubtful[0]} was read with '{mark}' as the decimal mark, "
                "like the other numbers. `decimal:` sets another."
            )
        return mark

    @cached_property
    def usual_mark(self) -> str | None:
        return numbers.decimal_mark(cell for name in _NUMERIC for cell in self.cells.get(name, ()))
