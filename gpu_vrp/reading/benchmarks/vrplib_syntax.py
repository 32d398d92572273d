"""The parts of a VRPLIB file: `KEY : value` lines, and sections of numbers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from gpu_vrp.errors import InputError
from gpu_vrp.reading.benchmarks.lines import Line

_SECTION = re.compile(r"([a-z][a-z_\d]*_section)\b\s*:?\s*(.*)", re.IGNORECASE)
_KEY = re.compile(r"([a-z][a-z_]*)\s*(?:[:=]|\s|$)\s*(.*)", re.IGNORECASE)
_MARK = re.compile(r"dimension\s*[:=]|[a-z_]+_section\s*:?$", re.IGNORECASE)

# A number for all vehicles, or with _SECTION for each, and the key of a type that it sets.
VEHICLE_NUMBERS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "max_trips",
}
_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "SERVICE_TIME", "SCALE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("RELEASE_TIME_SECTION", "PRIZE_SECTION", "VEHICLES_DEPOT_SECTION"),
    *("VEHICLES_RELOAD_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"),
    *(name + ending for name in VEHICLE_NUMBERS for ending in ("", "_SECTION")),
    *("BEST_KNOWN", "OPTIMUM"),
}
_TYPE = re.compile(r"(?:HF|MD|SD|MT|PC)*A?C?VRP(?:TW)?R?")
# By a pattern in the name of a type, a key or a section.
_VARIANTS = {
    "PICKUP|PD": "pickups",
    "BACKHAUL|VRPM?B": "backhauls",
    "BREAK|(^|_)REST(_|$)": "breaks",
    "TIME_WINDOW|MTW": "several windows",
    "^TD|TIME_DEPENDENT|SPEED|PERIOD": "travel times or visits that change over time",
    "GROUP|^GVRP": "groups of which one customer is served",
    "^DISTANCE$|^DC?VRP": "a limit on a route's distance and service together",
    "^OVRP": "routes that do not return",
    "TSP": "a travelling salesman",
}


@dataclass
class Parts:
    file: str
    keys: dict[str, Line] = field(default_factory=dict)  # each line's text is the value alone
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def word(self, key: str, default: str = "") -> str:
        return self.keys[key].text.upper() if key in self.keys else default

    def number(self, key: str) -> float | None:
        return self.keys[key].numbers(key)[0] if key in self.keys else None

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.keys and name not in self.sections:
                raise InputError(f"{self.file}: {name} is missing. Is the file complete?")

    def rows(
        self, section: str, what: str, known: Collection[int], meanings: tuple[str, ...]
    ) -> dict[int, tuple[Line, list[float]]]:
        """A section's lines and their values, by the node or vehicle that each begins with.

        With `meanings`, all that are `known` need a line, with one value for each meaning.
        """
        rows: dict[int, tuple[Line, list[float]]] = {}
        for line in self.sections.get(section, ()):
            first, *values = line.numbers(what, *meanings) if meanings else line.numbers()
            if not (first.is_integer() and int(first) in known):
                size = "DIMENSION" if what == "node" else "VEHICLES"
                raise line.fault(f"there is no {what} {first:g}, as {size} is {len(known)}.")
            if first in rows:
                raise line.fault(f"{what} {first:g} stands twice in {section}.")
            rows[int(first)] = line, values
        if meanings and section in self.sections:
            for absent in (number for number in known if number not in rows):
                raise InputError(f"{self.file}: {section} has no line for {what} {absent}.")
        return rows


def is_vrplib(lines: list[Line]) -> bool:
    return any(_MARK.match(line.text) for line in lines[:100])


def split_parts(lines: list[Line]) -> Parts:
    parts, section = Parts(lines[0].file), None
    for line in lines:
        if line.text.upper() == "EOF":
            break
        match = _SECTION.match(line.text) or _KEY.match(line.text)
        if match is None or match[1].lower() in ("inf", "nan"):
            if section is None:
                raise line.fault("expected `KEY : value`, or the name of a section.")
            section.append(line)
            continue
        name, rest = match[1].upper(), line._replace(text=match[2].strip("\"' \t"))
        if name not in _KNOWN:
            raise _unmodelled(line, name)
        if name == "TYPE" and not _TYPE.fullmatch(rest.text.upper()):
            raise _unmodelled(line, rest.text.upper())
        if name != "COMMENT" and (name in parts.keys or name in parts.sections):
            raise line.fault(f"{name} stands twice. Keep one.")
        if name.endswith("_SECTION"):
            section = parts.sections[name] = [rest] if rest.text else []
        else:
            parts.keys[name], section = rest, None
    return parts


def _unmodelled(line: Line, name: str) -> InputError:
    for pattern, variant in _VARIANTS.items():
        if re.search(pattern, name):
            return line.fault(f"{name} means {variant}, a variant that is not modelled.")
    return line.fault(f"{name[:40]} is not known, and may be a variant that is not modelled.")
