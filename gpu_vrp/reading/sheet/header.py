"""A sheet's header: its titles, and which column holds which field."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from gpu_vrp.reading.files.cells import Cell
from gpu_vrp.reading.sheet.titles import stated_unit

NOTHING = {"-", "\u2013", "\u2014", "n/a", "N/A", "NA", "nan", "NaN", "null", "NULL", "None"}
_SAMPLE = 100  # cells, to tell what a column holds


@dataclass
class Header:
    end: int  # the number of its last row, or 0 where there is no header
    titles: list[str]
    subtitles: list[str]  # a row of units
    body: list[list[Cell]]  # the rows below
    columns: dict[str, int] = field(default_factory=dict)  # each field's position, from 0
    ignored: set[int] = field(default_factory=set)  # as the config says
    faults: dict[str, str] = field(default_factory=dict)  # by field
    _samples: dict[int, list[Cell]] = field(default_factory=dict)

    @cached_property
    def width(self) -> int:
        return max([len(self.titles), *map(len, self.body[:_SAMPLE])])

    def title(self, column: int) -> str:
        return self.titles[column] if 0 <= column < len(self.titles) else ""

    def full_title(self, column: int) -> str:
        return " ".join([self.title(column), *self.subtitles[column : column + 1]])

    def label(self, column: int) -> str:
        title = self.title(column)
        return title if title and self.titles.count(title) == 1 else f"{column + 1} {title}".strip()

    def reference(self, column: int) -> str:
        """The column as a config can name it."""
        label = self.label(column)
        return label if re.fullmatch(r"[^\W\d][\w ()]*", label) else str(column + 1)

    def unit(self, name: str) -> str | None:
        """The unit that the title of a field's column states."""
        if (column := self.columns.get(name)) is None:
            return None
        return stated_unit(self.full_title(column), name)

    def free_columns(self) -> list[int]:
        """Those that hold no field, and that the config does not ignore."""
        taken = {*self.columns.values(), *self.ignored}
        return [column for column in range(self.width) if column not in taken]

    def sample(self, column: int) -> list[Cell]:
        """A column's first cells that are filled."""
        if column not in self._samples:
            cells = (row[column] for row in self.body if column < len(row))
            filled = (cell for cell in cells if cell != "" and cell not in NOTHING)
            self._samples[column] = list(islice(filled, _SAMPLE))
        return self._samples[column]

    def holds(self, column: int, test: Callable[[Cell], object]) -> bool:
        """Whether most of a column's cells pass."""
        cells = self.sample(column)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def runs_on(self, column: int) -> bool:
        """Whether a title stands over the next column too."""
        blanks = "", f"Unnamed: {column + 1}"  # as pandas writes one
        is_beside = self.title(column + 1) in (*blanks, self.title(column))
        return is_beside and column + 1 in self.free_columns() and bool(self.sample(column + 1))
