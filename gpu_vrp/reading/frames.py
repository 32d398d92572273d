"""A DataFrame of any library, or a dict of columns, as the table of an order sheet."""

import datetime
import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.reading.files.cells import Cell, drop_trailing_blanks, text_of, tidy
from gpu_vrp.reading.files.number_formats import clock_text
from gpu_vrp.reading.files.table import Table
from gpu_vrp.reading.sheet.titles import field_of

NAME = "orders"
_WHERE = f"{NAME} (the titles count as row 1)"
_MISSING = ("NaT", "<NA>")  # as pandas and numpy write them


def table_of(source: Any) -> Table:
    columns = _columns(source)
    cells = [[_title(title), *_cells(title, values)] for title, values in columns]
    for column in (column for column in cells if len(column) != len(cells[0])):
        raise InputError(
            f"{NAME}: the column {column[0]} has {len(column) - 1:,} values, and {cells[0][0]} has "
            f"{len(cells[0]) - 1:,}. Give each column one for each row."
        )
    return Table(_WHERE, [drop_trailing_blanks(list(row)) for row in zip(*cells, strict=True)])


def matrix_table(source: Any, key: str) -> Table:
    """Rows of numbers, or a DataFrame whose columns are labelled by id or name."""
    if isinstance(source, list | tuple) or (isinstance(source, np.ndarray) and source.ndim):
        return Table(key, [list(map(_cell, _values(key, row))) for row in source])
    columns = [[_cell(title), *map(_cell, values)] for title, values in _columns(source)]
    is_unlabelled = [column[0] for column in columns] == list(range(len(columns)))
    return Table(key, list(map(list, zip(*columns, strict=False)))[is_unlabelled:])


def _columns(source: Any) -> list[tuple[Any, Any]]:
    if isinstance(source, Mapping):
        return list(source.items())
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        titles = dict.fromkeys(title for row in source for title in row)
        return [(title, [row.get(title) for row in source]) for title in titles]
    return _columns_of_frame(source)


def _title(title: Any) -> str:
    """A frame without titles numbers its columns, and numbers would be read as an order."""
    return f"column {title}" if isinstance(title, Real) else tidy(str(title))


def _cells(title: Any, values: Any) -> Iterable[Cell]:
    is_window = field_of(str(title)) == "window"
    return map(_window if is_window else _cell, _values(title, values))


def _window(value: Any) -> Cell:
    is_pair = isinstance(value, list | tuple | np.ndarray) and len(value) == 2
    return " to ".join(text_of(_cell(end)) for end in value) if is_pair else _cell(value)


def _columns_of_frame(source: Any) -> list[tuple[Any, Any]]:
    import narwhals.stable.v2 as narwhals

    try:
        frame = narwhals.from_native(source)
    except TypeError:
        raise InputError(
            "load takes a path, a benchmark's name, a DataFrame or a dict of columns, "
            f"and not a {type(source).__name__}."
        ) from None
    except narwhals.exceptions.DuplicateError:
        raise InputError(f"{NAME}: two columns have one title. Rename one.") from None
    frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    index = narwhals.maybe_get_index(frame)  # after set_index("id"), pandas keeps the ids there
    named = [name for name in getattr(index, "names", ()) if name and name not in frame.columns]
    levels = [(name, index.get_level_values(name)) for name in named if index is not None]
    return [*levels, *((series.name, series.to_list()) for series in frame.iter_columns())]


def _values(title: Any, values: Any) -> Iterable[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{NAME}: the column {title} must be a list, with a value for each row.")
    if isinstance(values, Mapping):  # as DataFrame.to_dict() gives it
        return values.values()
    return getattr(values, "to_pylist", lambda: values)()  # Arrow yields no plain values


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(str(value))
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if value is None or (not isinstance(value, int) and str(value) in _MISSING):
        return ""
    if isinstance(value, np.datetime64 | np.timedelta64):
        is_date = value.dtype == "datetime64[D]"
        return _cell((value if is_date else value.astype(f"{value.dtype.char}8[us]")).item())
    if isinstance(value, bool | np.bool_) or (
        isinstance(value, Integral) and abs(int(value)) >= 1e15
    ):
        return str(value)  # a float would lose the last digits of an id
    if isinstance(value, Real | Decimal):
        return _cell(float(str(value)) if isinstance(value, np.floating) else float(value))
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):  # skills, or a place
        return ", ".join(text_of(_cell(item)) for item in value)
    return str(value)  # dates and times write themselves as a sheet does
