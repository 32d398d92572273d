"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits

_DELIMITERS = "\t;|,"  # the comma comes last, as it also stands in names and numbers
_SAMPLE_ROWS = 30


def split_rows(content: str, where: str) -> tuple[Iterator[list[str]], str]:
    """The rows, one at a time, and their delimiter."""
    if declared := re.match(r'"?sep=([^"\n])"?[,;]*(?=\n)', content, re.IGNORECASE):
        content, delimiter = content[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(content)
    return _rows(content, delimiter, where), delimiter


def _records(content: str, delimiter: str) -> Iterator[list[str]]:
    lines = (match[0] for match in re.finditer(r".+\n?|\n", content))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter(content: str) -> str:
    """The one that cuts the most of the first rows into equally many cells."""

    def agreement(delimiter: str) -> int:
        try:
            filled = filter(any, _records(content, delimiter))
            widths = Counter(len(row) for row in islice(filled, _SAMPLE_ROWS) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    return best if best in content else " "


def _rows(content: str, delimiter: str, where: str) -> Iterator[list[str]]:
    number = 0
    try:
        for number, record in enumerate(_records(content, delimiter), start=1):
            if number > limits.TABLE_ROWS:
                raise InputError(f"{where}: has more than {limits.TABLE_ROWS:,} rows. Split it.")
            if "\n" in "".join(record) and _swallows_rows(record, delimiter):
                raise _open_quote(where, number)
            yield record
    except csv.Error:  # a cell of more than 128 kB
        raise _open_quote(where, number + 1) from None


def _swallows_rows(record: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what looks like further rows."""
    later_lines = (line for cell in record for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(len(record) - 1, 3) for line in later_lines)


def _open_quote(where: str, row: int) -> InputError:
    return InputError(f'{where}, row {row}: a cell opens with " and does not end. Remove the ".')
