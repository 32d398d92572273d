"""What a Problem is given, checked and made its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats, frozen, is_frozen
from gpu_vrp.model.keys import LARGEST, LIMIT, Range
from gpu_vrp.model.memory import UNCHECKED, check_fits


def amount(
    key: str, text: str, dimension: units.Dimension, real_units: bool
) -> tuple[float, float]:
    """The number in a text, and the size of its unit. A bare number is in the problem's own."""
    try:
        number, size = units.parse_amount(text, dimension)
    except ValueError as error:
        raise InputError(f"{key} is {text!r}; {error}.") from None
    if size is not None and not (real_units and dimension.assumed):
        raise InputError(
            f"{key} is {text!r}, but the problem has no such unit. Give a bare number."
        )
    return number, size or 1.0


def one_each(
    key: str, given: Any, allowed: Range, ids: Sequence[str], default: float | None = None
) -> Floats:
    """A value for each id."""
    given = np.asarray(given, dtype=np.float64)
    if given.shape not in ((), (len(ids),)):
        # A field that was never set follows when `replace` changes the number of nodes.
        if not (given.size and np.all(given == default)):
            raise InputError(
                f"{key} has {given.size} values. Give one, or {len(ids)} with the depot's first."
            )
        given = given.flat[0]
    values = np.full(len(ids), given)
    for node in np.flatnonzero(~allowed.admits(values)).tolist():
        raise InputError(f"the {key} of {ids[node]} is {values[node]:g}; it must be {allowed}.")
    return frozen(values)


def coordinates(given: Any, distance: Any) -> Floats:
    points = np.array(given, dtype=np.float64)
    nodes = points.size // 2 if distance is None else len(distance)
    if points.shape != (nodes, 2) or not np.isfinite(points).all():
        raise InputError("coordinates must be two finite numbers for each node.")
    return frozen(points)


def matrix(what: str, given: Any, ids: Sequence[str]) -> Floats:
    """A copy, unless it is large and nobody can change it."""
    roads = np.asarray(given, dtype=np.float64)
    if roads.shape != (len(ids), len(ids)):
        raise InputError(f"{what} is {roads.shape}; it must be {(len(ids), len(ids))}.")
    if not (roads.min() >= 0 and roads.max() <= LARGEST):
        for origin, lengths in enumerate(roads):
            for target in np.flatnonzero(~LIMIT.admits(lengths)).tolist():
                raise InputError(
                    f"the {what} from {ids[origin]} to {ids[target]} "
                    f"is {lengths[target]:g}; it must be {LIMIT}."
                )
    if roads.nbytes > UNCHECKED and roads.flags.c_contiguous and is_frozen(roads):
        return roads
    check_fits(roads.nbytes, f"a copy of the {what}", "A read-only array needs no copy.")
    return frozen(roads.copy())
