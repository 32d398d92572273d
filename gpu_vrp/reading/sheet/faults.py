"""The faults of a sheet's rows, worded. Those that repeat become one line."""

from collections.abc import Iterable
from typing import NamedTuple

from gpu_vrp.model.wording import first_few

_MOST_APART = 3  # faults of one kind that each get a line


class Fault(NamedTuple):
    row: int  # 0 for a key of the config
    column: str  # its label, or the key; none for a fault of the whole row
    value: str
    reason: str
    kind: str = ""  # what it shares with others, if its reason is its own

    def sentence(self, order: str = "") -> str:
        row = f"row {self.row}" + f" (order {order})" * bool(order)
        if not self.column:
            return f"{row} {self.reason}."
        place = f"{row}, column {self.column}" if self.row else f"{self.column} in the config"
        return f"{place} is {self.value}: {self.reason}" + "." * (not self.reason.endswith("?"))


def named_rows(rows: list[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {first_few(rows, 10)}"


def folded(faults: Iterable[Fault], rows: int) -> list[str]:
    """In the order of the sheet, which has so many `rows`."""
    kinds: dict[tuple[str, str], list[Fault]] = {}
    for fault in sorted(dict.fromkeys(faults), key=lambda fault: fault.row):
        kinds.setdefault((fault.column, fault.kind or fault.reason), []).append(fault)
    repeated = [same for same in kinds.values() if len(same) > _MOST_APART]
    unfit = list(dict.fromkeys(same[0].column for same in repeated if _is_unfit(same, rows)))
    lines = [(f.row, f.sentence()) for s in kinds.values() if len(s) <= _MOST_APART for f in s]
    for same in repeated:
        cause = _cause(same[0].column, unfit) if _is_unfit(same, rows) else ""
        lines.append((same[0].row, f"{same[0].sentence()} {_others(same, rows)}{cause}"))
    return [line for _, line in sorted(lines, key=lambda line: line[0])]


def _others(same: list[Fault], rows: int) -> str:
    if len(same) >= rows - 1:
        return f"The same holds for {len(same) - 1:,} more rows."
    return f"The same holds for rows {first_few([fault.row for fault in same[1:]])}."


def _is_unfit(same: list[Fault], rows: int) -> bool:
    """Whether most of a column is not what its field takes, and the reason names no cause."""
    return 2 * len(same) > rows and same[0].reason.startswith("it must") and not same[0].kind


def _cause(column: str, unfit: list[str]) -> str:
    if others := [other for other in unfit if other != column]:
        return (
            f" It may be swapped with the column {' or '.join(others)}: map them under `columns:`."
        )
    return " The column may hold something else: `columns:` maps another, or none."
