"""A config's values in the terms of its instance: its units, its loads and its depots."""

import math
from dataclasses import dataclass, field
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.fleet import ANYWHERE, DEMAND
from gpu_vrp.model import units
from gpu_vrp.model.wording import did_you_mean, first_few
from gpu_vrp.reading.config.model_section import ROAD_KEYS, SECTION_KEYS, checked_amount
from gpu_vrp.reading.config.vehicle_sections import Vehicles
from gpu_vrp.reading.files.cells import match_id
from gpu_vrp.reading.instance import Instance

Keys = dict[str, Any]

_TIMELESS = (units.NUMBER, units.FRACTION, units.LOAD)
HEAVIEST_LOAD = 200_000  # kg; more than any vehicle on a road carries


def weight_word(kilograms: float) -> str:
    return next(word for word, size in units.LOAD.units.items() if size == kilograms)


@dataclass
class Converter:
    instance: Instance
    vehicles: Vehicles
    notes: list[str] = field(default_factory=list)

    def section(self, path: str) -> Keys:
        """The keys that `model` or `fleet.NAME` sets. A capacity is one for each load."""
        given = self.vehicles.sections[path].model_dump(exclude_none=True, exclude={*ROAD_KEYS})
        if self.instance.real_units:  # the sheet has read the shifts with its own times
            given = {key: value for key, value in given.items() if key not in ("ready", "due")}
        keys = {key: self._value(key, value, f"{path}.{key}") for key, value in given.items()}
        return keys | self.instance.shifts.get(path, {})

    def _value(self, key: str, value: Any, path: str) -> Any:
        if key == "capacity":
            return self._capacities(value, path)
        if key in ("depot", "end"):
            return self._depot(value, path, *[ANYWHERE] * (key == "end"))
        if key in ("ready", "due"):
            return self._bare_time(key, value, path)
        if key == "skills":
            spelled = self.vehicles.skills
            return tuple(spelled[skill.casefold()] for skill in value)
        is_number = key in SECTION_KEYS and SECTION_KEYS[key].is_number
        return self._amount(key, value, path) if is_number else value

    def _amount(self, key: str, value: Any, path: str) -> float:
        dimension = SECTION_KEYS[key].unit
        number, size = units.parse_amount(str(value), dimension)
        if dimension is units.PER_LOAD:
            return number if size is None else number * size * self._load_unit(DEMAND, path)
        if dimension in _TIMELESS:
            return number
        if not self.instance.real_units:
            if size is not None:
                raise self._needs_bare_number(value, path)
            return number
        if size is None:
            size = dimension.units[dimension.assumed]
            if 0 < number < math.inf:
                self.notes.append(f"{path} has no unit: taken as {number:g} {dimension.assumed}.")
        exponent = self.vehicles.model.late_exponent if key == "late_penalty" else None
        return number * size ** (exponent or 1)

    def _needs_bare_number(self, value: Any, path: str) -> InputError:
        return InputError(
            f"{self.instance.where}: has no units, so {path} must be a bare number, not {value}. "
            "If a sheet's numbers do have units, state them under `units:`."
        )

    def _bare_time(self, key: str, value: Any, path: str) -> float:
        from gpu_vrp.reading.sheet.clock_times import read_clock  # few benchmarks need it

        if read_clock(value):
            raise self._needs_bare_number(value, path)
        try:
            number = checked_amount(value, SECTION_KEYS[key]._replace(unit=units.NUMBER))
        except ValueError as error:
            raise InputError(f"{self.vehicles.place(path)} is {value!r:.60}; {error}.") from None
        return self._amount(key, number, path)

    def _capacities(self, given: Any, path: str) -> dict[str, float]:
        by_load, capacities = isinstance(given, dict), dict[str, float]()
        for name, value in given.items() if by_load else [(DEMAND, given)]:
            place = f"{path}.{name}" if by_load else path
            load = self._load(name, place)
            number, size = units.parse_amount(str(value), units.LOAD)
            if size is not None:
                number *= size / self._load_unit(load, place)
            elif self.instance.load_units.get(load) == 1000:
                self._check_tonnes(number, place)
            capacities[load] = min(number, capacities.get(load, math.inf))
        return capacities

    def _check_tonnes(self, number: float, path: str) -> None:
        if HEAVIEST_LOAD <= 1000 * number < math.inf and self.instance.real_units:
            raise InputError(
                f"{self.vehicles.place(path)} is {number:g}, and the sheet's weights are in "
                f"tonnes. Write its unit: {number:g} kg, or {number:g} t."
            )

    def _load(self, name: str, path: str) -> str:
        instance = self.instance
        known = {load.casefold(): load for load in instance.loads}
        known |= {load.casefold(): DEMAND for load in (DEMAND, *instance.demand_names)}
        if name.casefold() not in known:
            fix = (
                did_you_mean(name, [DEMAND, *instance.titles])
                or " Add it to a sheet, or remove it."
            )
            raise InputError(
                f"{self.vehicles.place(path)} is an unknown load: "
                f"{instance.where} has no column {name}.{fix}"
            )
        return known[name.casefold()]

    def _load_unit(self, load: str, path: str) -> float:
        if unit := self.instance.load_units.get(load):
            return unit
        what = "its demands" if load == DEMAND else f"the numbers of {load}"
        raise InputError(
            f"{self.instance.where}: {what} state no unit of weight, so {path} must be a bare "
            "number, in the same unit as they are." + " Or set units.demand." * (load == DEMAND)
        )

    def _depot(self, name: str, path: str, *keywords: str) -> str:
        known = [*self.instance.depot_ids, *keywords]
        if (found := match_id(name, known)) is None:
            fix = did_you_mean(name, known) or f" Use one of {first_few(known)}."
            raise InputError(f"{self.vehicles.place(path)} is the unknown depot {name}.{fix}")
        return found
