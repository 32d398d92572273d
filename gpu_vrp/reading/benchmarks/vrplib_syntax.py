"""The parts of a VRPLIB file: `KEY : value` lines, and sections of numbers."""

import re
from dataclasses import dataclass, field

from gpu_vrp.errors import InputError
from gpu_vrp.reading.benchmarks.lines import Line

_SECTION = re.compile(r"([a-z_]+_section)\b\s*:?\s*(.*)", re.IGNORECASE)
_KEY = re.compile(r"([a-z][a-z_]*)\s*(?:[:=]|\s|$)\s*(.*)", re.IGNORECASE)
_MARK = re.compile(r"dimension\s*[:=]|[a-z_]+_section\s*:?$", re.IGNORECASE)

_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "SCALE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("BEST_KNOWN", "OPTIMUM"),
}
_TYPES = {"CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "ACVRPTW"}
# By a pattern in the name of a type, a key or a section.
_VARIANTS = {
    "PICKUP|PD": "pickups",
    "BACKHAUL|VRPM?B": "backhauls",
    "^MD|VEHICLES_DEPOT": "several depots",
    "DISTANCE$|^DC?VRP": "a limit on a route's distance",
    "DURATION": "a limit on a route's duration",
    "PRIZE|^PC": "optional customers",
    "RELEASE|RELOAD|^MT": "release times or several trips",
    "^HF|^VEHICLES_|CAPACITY_SECTION": "vehicles of several kinds",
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
        if name == "TYPE" and rest.text.upper() not in _TYPES:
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
