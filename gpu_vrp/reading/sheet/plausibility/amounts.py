"""Speeds, stops, decay and prices that suggest a wrong unit."""

import math

import numpy as np

from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.wording import money
from gpu_vrp.reading.conversion import HEAVIEST_LOAD, Converter, Keys, weight_word
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.sheet.sheet import Sheet

_SPEEDS = (2, 150)  # km/h
_STOPS = (0.4, 119)  # minutes
_SHORTEST_LIFE = 15  # minutes, of a half-life or a shelf life
_TRIP = 20  # km, to put a price on sending a vehicle


def check_amounts(sheet: Sheet, instance: Instance) -> None:
    converter = Converter(instance, sheet.config.vehicles)
    sections = {path: converter.section(path) for path in sheet.config.vehicles.sections}
    for path, keys in sections.items():
        if "speed" in keys and not _SPEEDS[0] <= 60 * keys["speed"] <= _SPEEDS[1]:
            sheet.doubt(f"{path}.speed comes to {60 * keys['speed']:,.4g} km/h. Is its unit right?")
    stated = instance.columns | sections["model"]
    values = {
        key: np.broadcast_to(stated.get(key, np.nan), len(sheet.rows))[sheet.is_order]
        for key in ("service", "decay_rate", "shelf_life", "unit_value")
    }
    _check_durations(sheet, values)
    _check_load(sheet, instance, list(sections.values()))
    worths = values["unit_value"] * instance.demand[sheet.is_order]
    _check_worth(sheet, worths, instance.load_units["demand"], list(sections.values()))


def _usual(values: Floats) -> float:
    """NaN if none is above 0."""
    return float(np.median(values[values > 0])) if (values > 0).any() else math.nan


def _is_stated(sheet: Sheet, key: str) -> bool:
    given = getattr(sheet.config.model, key)
    return isinstance(given, str) if given is not None else key not in sheet.guessed


def _check_durations(sheet: Sheet, values: dict[str, Floats]) -> None:
    stop = _usual(values["service"])
    if (stop < _STOPS[0] or stop > _STOPS[1]) and not _is_stated(sheet, "service"):
        sheet.doubt(f"The usual stop takes {stop:,.3g} min. Is that the unit of service?")
    if (half_life := math.log(2) / _usual(values["decay_rate"])) < _SHORTEST_LIFE:
        sheet.doubt(
            f"The usual order loses half its freshness in {half_life:.3g} min. Write the unit of "
            "its decay, as in 5%/day or half-life 36 h."
        )
    life = _usual(values["shelf_life"])
    if life < _SHORTEST_LIFE and not _is_stated(sheet, "shelf_life"):
        sheet.doubt(f"The usual shelf life is {life:.3g} min. Write its unit, as in {life:g} days.")


def _check_load(sheet: Sheet, instance: Instance, sections: list[Keys]) -> None:
    """Tonnes against a capacity in kilograms would let one vehicle carry any load."""
    demand = instance.demand[sheet.is_order]
    most = max(keys.get("capacity", {}).get("demand", 0) for keys in sections)
    is_slight = 200 * demand.sum() < most < HEAVIEST_LOAD / 4 and most >= 500
    if is_slight and (demand % 1 > 0).mean() > 0.5 and not instance.load_units["demand"]:
        sheet.doubt(
            f"All orders come to {demand.sum():.3g}, and a vehicle carries {most:,g}. If "
            f"{sheet.label('demand')} is in tonnes, set units.demand and give the capacity a unit."
        )


def _check_worth(sheet: Sheet, worths: Floats, unit: float | None, sections: list[Keys]) -> None:
    """Against the price of a vehicle, since any currency may be meant."""
    price = max(
        keys.get("fixed_cost", 0) + _TRIP * keys.get("distance_cost", 0) for keys in sections
    )
    worth = float(np.nansum(worths))
    is_cheap = 0 < worth < price * (1 if unit and unit > 1 else 0.02)
    is_dear = price > 0 and _usual(worths) > price * (100 if unit and unit < 0.01 else 5000)
    given = sheet.config.model.unit_value
    is_stated = isinstance(given, str) if given is not None else sheet.unit("unit_value")
    if (is_cheap or is_dear) and not (is_stated and unit):
        per = f"one {weight_word(unit)}" if unit else "a unit of demand"
        sheet.doubt(
            f"The whole load is worth {money(worth)}, and a vehicle costs about {money(price)}. "
            f"unit_value is taken as the price of {per}; a price such as 1.2/kg states its own."
        )
