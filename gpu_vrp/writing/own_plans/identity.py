"""Which of today's orders those of an earlier plan are.

An id settles it, unless ids are only row numbers: those shift when a row is added, deleted or
moved. Then names and places do, and failing those, demands and windows.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from gpu_vrp.model.wording import first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.instance import DOUBT
from gpu_vrp.writing.route_sheet import PLACE_DIGITS

MOST_NAMED = 5  # in a note
_WHO, _WHAT = ("name", "place"), ("demand", "ready")


class Label(NamedTuple):
    """What a plan knows of one of its orders."""

    id: str
    name: str = ""
    place: tuple[float, float] | None = None
    demand: float | None = None
    ready: float | None = None

    def __str__(self) -> str:
        return self.name or ("at {:g}, {:g}".format(*self.place) if self.place else self.id)


class Renumbering(NamedTuple):
    ids: dict[Label, str]  # today's, where they differ. A cancelled order gets a description.
    notes: list[str]


def label_columns(problem: Problem) -> dict[str, Any]:
    """A column for each field of a Label, in types that pickle without this module."""
    orders = slice(1, problem.orders + 1)
    columns = problem.ids, problem.names, problem.coordinates, problem.demand, problem.ready
    return {f: c[orders] for f, c in zip(Label._fields, columns, strict=True) if c is not None}


def labels_in(columns: Mapping[str, Any]) -> list[Label]:
    ids, demand, ready = columns["id"], columns["demand"].tolist(), columns["ready"].tolist()
    places = map(tuple, columns["place"].tolist()) if "place" in columns else [None] * len(ids)
    return list(map(Label, ids, columns["name"], places, demand, ready))


def renumbering(earlier: Iterable[Label], problem: Problem, *, edited: bool = False) -> Renumbering:
    """`edited` says that a person may have typed other ids beside the old names."""
    depots = {problem.ids[node] for node in problem.depots}
    old = [label for label in dict.fromkeys(earlier) if label.id not in depots]
    today = {label.id: label for label in labels_in(label_columns(problem))}
    old = [label for label in old if label != Label(label.id)]  # a bare id can only be trusted
    who, what = (_known(fields, old, today.values()) for fields in (_WHO, _WHAT))
    signs = who + what if problem.numbered else who
    kept = [label for label in old if label.id in today]
    changed = [label for label in kept if _differ(label, today[label.id], signs)]
    if not signs:
        return Renumbering({}, _unchecked(problem))
    if kept and not changed:
        return Renumbering({}, [])

    found = _pairs(old, list(today.values()), who, what)
    moved = [label for label in found if found[label] != label.id]
    if not problem.numbered:
        could_shift = _are_consecutive(list(today)) or not kept
        is_swap = len(moved) <= len(old) / 2 and {found[m] for m in moved} == {m.id for m in moved}
        if not (could_shift and moved and len(found) > len(old) / 2) or (edited and is_swap):
            return Renumbering({}, _mismatches(changed, today, who))
    elif not who and len(found) < min(len(old), len(today)):
        return Renumbering({}, _unchecked(problem))
    if not moved:
        found |= _corrected(changed, today, set(found.values()), what)

    ids = {label: found.get(label, _cancelled(label)) for label in old}
    ids = {label: id for label, id in ids.items() if id != label.id}
    shifts = [f"{label} was {label.id} and is {found[label]}" for label in moved] if who else []
    by = " and ".join(f"{field}s" for field in who) or "demands and windows"
    note = f"The ids have shifted, so orders are matched by their {by}"
    note += f": {first_few(shifts, MOST_NAMED)}." if shifts else "."
    return Renumbering(ids, [note] if moved else [])


def _unchecked(problem: Problem) -> list[str]:
    """The warning for a plan that cannot show whether row numbers have shifted."""
    note = (
        f"{DOUBT}the orders' ids are only row numbers, and the plan has no names to check them by. "
        "If rows were added, deleted or moved since, its stops go to the wrong orders. "
        "A column of ids prevents that."
    )
    return [note] if problem.numbered else []


def _known(fields: Sequence[str], *sides: Iterable[Label]) -> tuple[str, ...]:
    """Those of the fields that both sides fill."""
    return tuple(
        field
        for field in fields
        if all(any(getattr(label, field) not in ("", None) for label in side) for side in sides)
    )


def _sign(label: Label, field: str) -> object:
    """A field, without what a spreadsheet or a route sheet's rounding may have changed."""
    value = getattr(label, field)
    if value in ("", None):
        return None
    if field == "name":
        return " ".join(value.lstrip("'").casefold().split())
    if field == "place":
        return tuple(round(degrees, PLACE_DIGITS) for degrees in value)
    return round(value, 6) if field == "demand" else int(value + 0.5)


def _differ(old: Label, new: Label, fields: Iterable[str]) -> bool:
    stated = (field for field in fields if getattr(old, field) not in (None, getattr(new, field)))
    return any(_sign(old, field) not in (None, _sign(new, field)) for field in stated)


def _pairs(
    old: list[Label], new: list[Label], who: tuple[str, ...], what: tuple[str, ...]
) -> dict[Label, str]:
    """Today's id of each order that can be found, by all its signs or else by fewer."""
    tries = [who + what, who, ("name",), ("place", *what)] if who else [what]
    found: dict[Label, str] = {}
    for fields in (fields for fields in tries if set(fields) <= {*who, *what}):
        groups: dict[tuple[object, ...], tuple[list[Label], list[str]]] = {}
        taken = set(found.values())
        for label in sorted(old, key=lambda label: (len(label.id), label.id)):
            if label not in found:
                groups.setdefault(tuple(_sign(label, f) for f in fields), ([], []))[0].append(label)
        for label in (label for label in new if label.id not in taken):
            groups.get(tuple(_sign(label, f) for f in fields), ([], []))[1].append(label.id)
        for signs, (labels, ids) in groups.items():
            are_alike = "place" in fields and fields == who + what  # so any of them will do
            if set(signs) != {None} and (len(labels) == len(ids) or are_alike):
                found |= zip(labels, ids, strict=False)
    return found


def _corrected(
    changed: list[Label], today: Mapping[str, Label], taken: set[str], what: Sequence[str]
) -> dict[Label, str]:
    """Where no row has moved, the same goods at the same time are the same order, respelled."""
    free = (label for label in changed if label.id not in taken)
    return {old: old.id for old in free if what and not _differ(old, today[old.id], what)}


def _are_consecutive(ids: list[str]) -> bool:
    first = int(ids[0]) if ids[0].isdecimal() and len(ids[0]) == 1 else 0
    return ids == list(map(str, range(first, first + len(ids))))


def _mismatches(changed: list[Label], today: Mapping[str, Label], who: Sequence[str]) -> list[str]:
    cases = [
        f"{old.id} was {old} and is now {today[old.id]}"
        if _differ(old, today[old.id], set(who) & {"name"})
        else f"{old.id} lies elsewhere now"
        for old in changed
    ]
    return [f"{DOUBT}orders go by their ids, but {first_few(cases, MOST_NAMED)}."] if cases else []


def _cancelled(label: Label) -> str:
    return f"{label.name} (was {label.id})" if label.name else f"the former {label.id}"
