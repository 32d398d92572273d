"""A file with a road in each row, as `from,to,km,min` has."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.memory import new_matrix
from gpu_vrp.reading.files.cells import Cell, text_of, tidy
from gpu_vrp.reading.roads.matrix_layout import Row
from gpu_vrp.reading.roads.matrix_sources import kinds_named

_PLACE = r"(?:[ _]?(?:id|code|name|node|no|location|stop|place|customer|point))*"
_FROM = re.compile(rf"(?:from|origin|source|src|start|input|von){_PLACE}")
_TO = re.compile(rf"(?:to|dest|destination|target|dst|end|nach){_PLACE}")


def list_columns(head: Sequence[Cell], kind: str, where: str) -> tuple[int, int, int] | None:
    """Those of the origin, the target and the entry; none if the file is no such list."""
    if not (ends := _ends(head)):
        return None
    titles = {c: text_of(cell) for c, cell in enumerate(head) if c not in ends and cell != ""}
    named = [column for column, title in titles.items() if kinds_named(title) == {kind}]
    fitting = named or [column for column, title in titles.items() if not kinds_named(title)]
    if len(fitting) != 1:
        raise InputError(
            f"{where}: lists a road in each row, but which column holds the {kind}? "
            f"Call that one {kind.removesuffix('s')}, and no other."
        )
    return (*ends, fitting[0])


def _ends(head: Sequence[Cell]) -> tuple[int, int] | None:
    titles = [tidy(text_of(cell)).lower() for cell in head[:10]]
    origins, targets = ([c for c, t in enumerate(titles) if e.fullmatch(t)] for e in (_FROM, _TO))
    is_plain = 3 <= len(head) <= 10 and origins and targets and origins[0] < min(2, targets[0])
    return (origins[0], targets[0]) if is_plain else None


def read_list(
    rows: Iterable[Row],
    columns: tuple[int, int, int],
    read: Callable[[Row], float],
    where: str,
) -> tuple[list[str], Floats]:
    """The places, in the order in which they first start a road, and their matrix."""
    roads: dict[tuple[str, str], float] = {}
    for number, row in rows:
        cells = [*row, *[""] * max(columns)]
        origin, target = (tidy(text_of(cells[end])) for end in columns[:2])
        entry = read((number, cells[: columns[2] + 1]))
        if roads.setdefault((origin, target), entry) != entry:
            raise InputError(
                f"{where}, row {number}: an earlier row has another road from {origin} to "
                f"{target}. Keep one."
            )
    labels = list(dict.fromkeys(road[end] for end in (0, 1) for road in roads))
    index, matrix = {label: at for at, label in enumerate(labels)}, new_matrix(len(labels))
    matrix.fill(np.inf)
    for (origin, target), entry in roads.items():
        matrix[index[origin], index[target]] = entry
    return labels, matrix
