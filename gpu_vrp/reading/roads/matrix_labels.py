"""Which row or column of a matrix is each node's: by its id, its name or another of its cells."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.wording import did_you_mean, first_few, listed
from gpu_vrp.reading.files.cells import loose_id
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.sheet import Sheet
from gpu_vrp.reading.sheet.titles import may_be_id

_DEPOT = ("depot", "0")  # what a matrix may call a depot that has another id in the sheet
_SAME_PLACE = 0.003  # degrees, or about 300 m


def in_row_order(size: int, sheet: Sheet) -> Ints | None:
    """For a matrix without labels, if its size fits. It may still hold rows that were left out."""
    for rows in (sheet.rows, [*sheet.rows, *sheet.left_out]):
        if size == len(rows):
            return np.argsort(np.argsort(rows, kind="stable"))[: len(sheet.rows)]
    return None


def by_label(labels: list[str], side: str, where: str, sheet: Sheet, instance: Instance) -> Ints:
    """Orders at one place may share a label. Labels of other places are left out."""
    exact, loose = defaultdict(list), defaultdict(list)
    for position, label in enumerate(labels):
        exact[label].append(position)
        loose[_loose(label)].append(position)
    ids = instance.ids

    def find(*spellings: str) -> list[int]:
        found = (exact.get(text) or loose.get(_loose(text)) for text in spellings if text)
        return next(filter(None, found), [])

    matches = {}
    for key, cells in _keys(instance):
        found = matches[key] = [find(*spellings) for spellings in cells]
        if len(sheet.depots) == 1 and not found[0]:
            taken = {position for positions in found for position in positions}
            spellings = (ids[0], instance.names[0], *_DEPOT)
            found[0] = next((p for p in map(find, spellings) if p and p[0] not in taken), [])
        if all(found):
            break
    key = max(matches, key=lambda key: sum(map(bool, matches[key])))
    only_counts = not all(matches[key]) and _only_count(labels, ids)
    if only_counts and (in_order := in_row_order(len(labels), sheet)) is not None:
        sheet.notes.append(f"The labels of {_short(where)} are taken to count the sheet's rows.")
        return in_order
    used = {position for positions in matches[key] for position in positions}
    others = [label or "a blank cell" for at, label in enumerate(labels) if at not in used]
    if faults := _faults(matches[key], labels, others, side, key, instance):
        raise InputError(listed(f"{where}: its {side}s do not match the orders:", faults))
    if key != "id":
        sheet.notes.append(f"The labels of {_short(where)} are matched by {key}.")
    if others:
        sheet.notes.append(f"Not used of {_short(where)}: {first_few(sorted(others), 10)}.")
    return np.array([positions[0] for positions in matches[key]])


def _only_count(labels: list[str], ids: Sequence[str]) -> bool:
    """As 0, 1, 2 do, where no id is a number."""
    counts = ([str(first + n) for n in range(len(labels))] for first in (0, 1))
    return labels in counts and not any(id.isdigit() for id in ids)


def _keys(instance: Instance) -> Iterator[tuple[str, list[Sequence[str]]]]:
    """Each way to label the nodes, with their spellings. Row numbers come after codes and names."""
    pairs = list(zip(instance.ids, instance.names, strict=True))
    keys = {"id": instance.ids, "name": instance.names}
    keys |= {f"the column {title}": cells for title, cells in instance.details.items()}
    codes = [f"the column {title}" for title in instance.details if may_be_id(title)]
    for key in dict.fromkeys([*codes, "name", *keys] if instance.numbered else keys):
        yield key, [(cell,) for cell in keys[key]]
    joined = "{0} {1}", "{0} - {1}", "{0}: {1}", "{1} ({0})", "{0}", "{1}"
    yield "id and name", [[form.format(*pair) for form in joined] for pair in pairs]


def _faults(
    found: list[list[int]], labels: list[str], others: list[str], side: str, key: str, of: Instance
) -> list[str]:
    faults, first_at, ids = list[str](), dict[int, int](), of.ids
    for node, positions in enumerate(found):
        if not positions:
            name = (key != "id" and of.names[node]) or ids[node]
            hint = did_you_mean(name, others[:1000]) if len(faults) < 10 else ""
            faults.append(f"{name} has no {side}s.{hint}")
        elif len(positions) > 1:
            faults.append(f"{labels[positions[0]]} has {len(positions)} {side}s.")
        elif (first := first_at.setdefault(positions[0], node)) != node and (
            key == "id" or _lie_apart(first, node, of)
        ):
            label = labels[positions[0]]
            faults.append(f"{ids[first]} and {ids[node]} are both {label}. Give each its own.")
    if faults and others:
        faults.append(f"These are no id or name of the sheet: {first_few(others, 10)}.")
    return faults


def _lie_apart(a: int, b: int, instance: Instance) -> bool:
    if instance.coordinates is None:
        return False
    gap = np.abs(instance.coordinates[a] - instance.coordinates[b]).max()
    return bool(gap > _SAME_PLACE * instance.geographic)


def _loose(label: str) -> str:
    return loose_id(" ".join(label.split()))


def _short(where: str) -> str:
    return where.replace("\\", "/").rpartition("/")[2]
