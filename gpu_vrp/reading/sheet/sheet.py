"""A sheet's cells by field, in the order of the nodes, and the faults found in them."""

import math
import re
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.keys import Range
from gpu_vrp.model.wording import first_few, listed
from gpu_vrp.reading.config import Config
from gpu_vrp.reading.config.unmodelled import SECOND_WINDOWS, refusal
from gpu_vrp.reading.files.cells import Cell, Unsaved, cell_at, text_of
from gpu_vrp.reading.files.table import Table
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.reading.sheet import numbers
from gpu_vrp.reading.sheet.clock_times import has_two_windows, read_clock
from gpu_vrp.reading.sheet.faults import Fault, folded
from gpu_vrp.reading.sheet.header import Header
from gpu_vrp.reading.sheet.titles import PART_PREFIX, TIMES, dimension_of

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
    first_lines: dict[int, int] = field(default_factory=dict)  # of an order, by each later row
    left_out: set[int] = field(default_factory=set)  # rows that were joined to others, or skipped
    units_used: dict[str, str] = field(default_factory=dict)  # for each field's bare numbers
    guessed: set[str] = field(default_factory=set)  # the fields whose unit nothing states
    notes: list[str] = field(default_factory=list)
    faults: dict[tuple[int, str], Fault] = field(default_factory=dict)  # one a cell

    def copy(self) -> "Sheet":
        cells = {name: list(column) for name, column in self.cells.items()}
        return replace(self, cells=cells, notes=list(self.notes), faults=dict(self.faults))

    def keep(self, nodes: Sequence[int]) -> None:
        """Drop all other orders."""
        rows, places = (
            [self.rows[node] for node in nodes],
            {old: new for new, old in enumerate(nodes)},
        )
        self.left_out = self.left_out | set(self.rows) - set(rows)
        self.rows, self.depots = rows, [places[node] for node in self.depots]
        self.cells = {name: [cells[node] for node in nodes] for name, cells in self.cells.items()}
        self.given = {
            (places[n], name): key for (n, name), key in self.given.items() if n in places
        }
        self.faults = {cell: f for cell, f in self.faults.items() if f.row not in self.left_out}

    def cells_below(self, column: int) -> list[Cell]:
        """Those of any column of the table."""
        rows = (self.table.rows[number - 1] if number else [] for number in self.rows)
        return [cell_at(row, column) for row in rows]

    def column(self, name: str) -> list[Cell]:
        return self.cells.get(name) or [""] * len(self.rows)

    @property
    def is_order(self) -> Bools:
        return ~np.isin(np.arange(len(self.rows)), self.depots)

    def id(self, node: int) -> str:
        return text_of(self.cells["id"][node])

    def ids_of(self, nodes: Bools) -> str:
        """The first few, for a note; blank if there are none."""
        return first_few([self.id(node) for node in np.flatnonzero(nodes).tolist()], 10)

    @property
    def numbered(self) -> bool:
        """Whether the ids only count the rows."""
        return "id" not in self.header.columns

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

    def fault(self, node: int, name: str, reason: str, kind: str = "") -> None:
        """`kind` names faults that are alike, though their reasons differ."""
        cell, row = self.column(name)[node], self.rows[node]
        if isinstance(cell, Unsaved):
            reason = "this formula has no saved value; open the workbook and save it again"
        elif name in ("ready", "due", "window") and has_two_windows(cell):
            reason = f"{refusal(SECOND_WINDOWS)}; keep one start and one end"
        elif dimension_of(name) is units.DURATION and _is_negative_time(cell):
            reason = "this is a negative time; does a formula subtract from a blank cell?"
        key = self.given.get((node, name))
        value = "blank" if cell == "" else reprlib.repr(text_of(cell))
        fault = Fault(0 if key else row, key or self.label(name), value, reason, kind)
        self.faults.setdefault((row, name if row else fault.column), fault)

    def reject(self, nodes: Bools, name: str, reason: str, kind: str = "") -> None:
        for node in np.flatnonzero(nodes).tolist():
            self.fault(node, name, reason, kind)

    def check(self, name: str, values: Floats, allowed: Range) -> Floats:
        self.reject(~np.isnan(values) & ~allowed.admits(values), name, f"it must be {allowed}")
        return values

    @property
    def bad_rows(self) -> set[int]:
        """The rows to leave out so that no fault is left; none where that cannot help."""
        faulty = {self.first_lines.get(fault.row, fault.row) for fault in self.faults.values()}
        depots = {0, *(self.rows[node] for node in self.depots)}
        bad = {row for row in self.rows if self.first_lines.get(row, row) in faulty}
        return bad if faulty.isdisjoint(depots) and set(self.rows) - depots - bad else set()

    def raise_faults(self) -> None:
        if self.faults:
            lines = folded(self.faults.values(), len(self.rows))
            raise InputError(
                listed(f"{self.table.where}: cannot be used as it is:", lines)
                + "\n`--skip-bad-rows` plans without these rows."
                * (0 < len(self.bad_rows) <= len(self.rows) / 2)
            )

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
        is_weight = dimension in (units.LOAD, units.PER_LOAD)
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

    def measure(self, name: str, assumed: str = "") -> Floats:
        """A column in kilometres and minutes, or as it stands if the sheet has no units."""
        values, sizes = self.amounts(name)
        dimension, unit = dimension_of(name), self.unit(name)
        if not self.real_units and dimension is not units.FRACTION:
            return values
        if unit is None and dimension.assumed:
            unit = assumed or dimension.assumed
            if (np.isnan(sizes) & np.isfinite(values) & (values != 0)).any():
                self.note_unit(f"The numbers of {self.label(name)}", unit, name)
        size = self.size(name, unit, dimension) if unit else 1.0
        self.units_used[name] = unit or ""
        with np.errstate(over="ignore"):  # an infinite amount is judged like a written one
            return values * np.where(np.isnan(sizes), size, sizes)

    def unit(self, name: str) -> str | None:
        """The unit that the config or else the header states."""
        return getattr(self.config.units, self._unit_key(name), None) or self.header.unit(name)

    def _unit_key(self, name: str) -> str:
        if name.startswith(PART_PREFIX):
            return "demand"
        return name if getattr(self.config.units, name, None) else _UNIT_KEYS.get(name, name)

    def size(self, name: str, unit: str, dimension: units.Dimension) -> float:
        if size := units.unit_size(unit, dimension):
            return size
        key = self._unit_key(name)
        example = dimension.assumed or ("/kg" if dimension is units.PER_LOAD else "kg")
        raise InputError(f"units.{key} is {unit}; it must be a unit such as {example}.")

    def note_unit(self, what: str, unit: str, name: str) -> None:
        key = _UNIT_KEYS.get(name, name)
        self.guessed.add(name)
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


def _is_negative_time(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(("-", "\u2212")) and bool(read_clock(cell[1:]))
