"""A type of vehicle, and the checks that a fleet must pass."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.keys import LIMIT, TYPE_KEYS, Key, Range
from gpu_vrp.model.wording import did_you_mean, first_few

ANYWHERE = "anywhere"  # the `end` of a day that is over when its last stop is served
DEMAND = "demand"  # the load that every problem has
ONLY_TYPE = "vehicle"  # the name of the one type of a problem that lists none


@dataclass(frozen=True, eq=False)
class VehicleType:
    """Vehicles that are alike. A key that is left None takes the Problem's value.

    `math.inf` lifts the count or a limit. `depot` and `end` are ids, and `end` may be "anywhere".
    A `speed` of its own takes the place of the Problem's `duration` matrix.
    """

    name: str
    count: float
    _: KW_ONLY
    capacity: float | Mapping[str, float] | None = None  # of the demand, or of each load by name
    fixed_cost: float | None = None
    distance_cost: float | None = None
    speed: float | None = None
    duration_cost: float | None = None
    decay_factor: float | None = None
    depot: str | None = None
    end: str | None = None
    ready: float | None = None
    due: float | None = None
    max_trips: float | None = None
    reload_time: float | None = None
    max_duration: float | None = None
    max_distance: float | None = None
    max_stops: float | None = None
    skills: Sequence[str] | None = None
    distance: Floats | None = field(default=None, repr=False)  # as the Problem's matrices
    duration: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"A vehicle type's name is {self.name!r}. Give it one, such as van.")
        values = vars(self)
        if self.count is None:
            values["count"] = math.inf
        for name, key in TYPE_KEYS.items():
            place = f"the {name} of the vehicle type {self.name}"
            is_by_load = name == "capacity" and isinstance(self.capacity, Mapping)
            if is_by_load:
                values[name] = checked_capacities(values[name], place)
            elif values[name] is not None:
                values[name] = checked_value(values[name], key, place)

    @property
    def capacities(self) -> dict[str, float]:
        """Its capacity by load, for the loads that it names."""
        if isinstance(self.capacity, Mapping):
            return dict(self.capacity)
        return {} if self.capacity is None else {DEMAND: self.capacity}


def checked_value(value: Any, key: Key, place: str) -> Any:
    """A key's value in its one form: a float, an int, an id, or a tuple of skills."""
    if key.is_number:
        return _checked_number(value, key.allowed, place)
    return str(value) if key.allowed is str else checked_skills(value, place)


def checked_capacities(capacities: Any, place: str) -> dict[str, float]:
    if not isinstance(capacities, Mapping):
        raise InputError(f"{place} is {capacities!r}; it must give a number for each load's name.")
    return {
        str(load): _checked_number(most, LIMIT, f"{place} for {load}")
        for load, most in capacities.items()
    }


def checked_skills(skills: Any, place: str) -> tuple[str, ...]:
    """One name may stand for a list of it."""
    names = [skills] if isinstance(skills, str) else skills
    if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{place} is {skills!r}; it must be a list of names, such as ['cold'].")
    return tuple(sorted(set(names) - {""}))


def _checked_number(value: Any, allowed: Range, place: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{place} is {value!r}; it must be {allowed}.") from None
    if not allowed.admits(number):
        raise InputError(f"{place} is {number:g}; it must be {allowed}.")
    if not allowed.whole or number == math.inf:
        return number
    if not number.is_integer():
        raise InputError(f"{place} is {number:g}; it must be a whole number.")
    return int(number)


def check_types(types: Sequence[VehicleType], depots: Sequence[str], loads: Sequence[str]) -> None:
    """`types` have all their keys, `depots` are ids, and `loads` include the demand."""
    limits.check_fleet(len(types), len(depots), len(loads), len(_skills_of(types)))
    for name, times in Counter(kind.name for kind in types).items():
        if times > 1:
            raise InputError(f"{times} vehicle types are named {name}. Give each its own name.")
    if not any(kind.count for kind in types):
        raise InputError("every vehicle type has a count of 0. Raise at least one.")
    for kind in types:
        _check_known(kind, "depot", str(kind.depot), depots)
        _check_known(kind, "end", str(kind.end), [*depots, ANYWHERE])
        for load in kind.capacities:
            _check_known(kind, "load", load, loads)
        if kind.end == ANYWHERE and ANYWHERE in depots:
            raise InputError(f"a depot's id is {ANYWHERE}, which `end` reserves. Rename it.")


def check_requirements(types: Sequence[VehicleType], requires: Mapping[str, Iterable[str]]) -> None:
    """`requires` holds the skills that each order needs, by its id."""
    offered = _skills_of(types)
    for order, skills in requires.items():
        for skill in (skill for skill in skills if skill not in offered):
            fix = did_you_mean(skill, offered) or " Add it to a type's skills."
            raise InputError(f"order {order} requires {skill}, which no vehicle type has.{fix}")


def _skills_of(types: Sequence[VehicleType]) -> set[str]:
    return {skill for kind in types for skill in kind.skills or ()}


def _check_known(kind: VehicleType, what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        fix = did_you_mean(name, known) or f" Use one of {first_few(known)}."
        raise InputError(f"the vehicle type {kind.name} names the unknown {what} {name}.{fix}")
