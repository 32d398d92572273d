"""The time, the delays and the vehicles that a dispatcher names, as numbers."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from numbers import Real

from gpu_vrp.errors import InputError
from gpu_vrp.model.keys import LARGEST
from gpu_vrp.model.units import DAY, DURATION, parse_amount
from gpu_vrp.model.wording import clock, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.sheet.clock_times import read_clock
from gpu_vrp.replanning.given_day import GivenDay
from gpu_vrp.writing.vehicles import driver_name

Time = str | float
VehicleName = str | int


def moment_of(given: Time, problem: Problem) -> float:
    """A clock time, or a number in the problem's own times."""
    opening = min(problem.ready[depot] for depot in problem.depots)
    windows = problem.due[1 : problem.orders + 1]
    last = max(problem.ready.max(), windows[windows < math.inf].max(initial=-math.inf))
    if (number := _number(given)) is not None:
        if problem.real_units and _may_mean_a_clock_time(given, number, opening, last):
            raise InputError(
                f"now is {given}, which in minutes since midnight is {clock(number)}. "
                "Write it as a clock time, such as 09:40."
            )
        return number
    time = read_clock(str(given))
    if not problem.real_units:
        raise InputError(
            f"now is {given!r}, but this problem's times are bare numbers, "
            f"from {opening:g} to {last:g}. Give such a number."
        )
    if time is None or time.date:
        raise InputError(f"now is {given!r}. Write it as 09:40, or as 01:30+1 for the next day.")
    is_tomorrow = time.minutes < opening and time.minutes + DAY - last < opening - time.minutes
    return time.minutes + DAY * bool(is_tomorrow and last > DAY)


def _may_mean_a_clock_time(given: Time, number: float, opening: float, last: float) -> bool:
    """As 9.40 and 0940 do, and 940 where that many minutes lie after every window."""
    if isinstance(given, str) and re.fullmatch(r"[012]?\d[0-5]\d", given.strip()):
        return given.strip().startswith("0") or number > last > opening
    return number != 0 and number <= 24 and number < opening


def _number(given: object) -> float | None:
    with suppress(ValueError):
        number = float(given) if isinstance(given, Real) else float(str(given).replace(",", "."))
        return number if abs(number) <= LARGEST else None
    return None


def delays_of(
    problem: Problem,
    days: Sequence[GivenDay],
    late: Mapping[VehicleName, Time],
    lost: Iterable[VehicleName],
) -> dict[int, float]:
    """By the place in `days`. A lost vehicle's is infinite."""
    if not isinstance(late, Mapping):
        raise InputError("late must give a delay for each vehicle, such as {2: '20 min'}.")
    named = [(name, _delay(name, delay, problem)) for name, delay in late.items()]
    named += [(name, math.inf) for name in ([lost] if isinstance(lost, str | int) else lost)]
    delays: dict[int, float] = {}
    for name, delay in named:
        if delays.setdefault(_place_of(name, problem, days), delay) != delay:
            raise InputError(f"{name} is named twice as late or lost. Keep one.")
    return delays


def _delay(name: VehicleName, given: Time, problem: Problem) -> float:
    with suppress(ValueError):
        number, unit = parse_amount(str(given), DURATION)
        if 0 <= number <= LARGEST and (unit is None or problem.real_units):
            return number * (unit or 1.0)
    form = "such as 20min" if problem.real_units else "a bare number as this problem's times are"
    raise InputError(f"The delay of {name} is {given!r}. Give one that is not negative, {form}.")


def _place_of(name: VehicleName, problem: Problem, days: Sequence[GivenDay]) -> int:
    def key(text: object) -> str:
        return re.sub(r"[\s#:/]", "", str(text).casefold())

    kinds = [problem.types[day.kind].name for day in days]
    names = [driver_name(problem.has_fleet, k, d.number) for k, d in zip(kinds, days, strict=True)]
    found = [place for place, own in enumerate(names) if own.casefold() == str(name).casefold()]
    found = found or [
        place
        for place, (day, kind, own) in enumerate(zip(days, kinds, names, strict=True))
        if key(name) in {key(own), str(day.number), key(day.label), key(kind + day.label)} - {""}
    ]
    if len(found) != 1:
        fault = "could be several vehicles" if found else "is no vehicle of the plan"
        options = [names[place] for place in found] or names
        raise InputError(f"{name!r} {fault}. Name one of {first_few(options)}.")
    return found[0]
