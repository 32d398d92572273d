"""Solomon's format: a name, the fleet, then a line of seven numbers for each node."""

import re
from pathlib import Path

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.reading.benchmarks.lines import Line, is_number
from gpu_vrp.reading.instance import Instance

_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
_FLEET = re.compile(r"(?:vehicles?|number|capacity|[\s:\d.])+$", re.IGNORECASE)
_LONGEST_HEAD = 30  # lines


def is_solomon(lines: list[Line]) -> bool:
    """Whether the fleet, or else a node, comes before anything like a sheet's header."""
    for line in lines[:_LONGEST_HEAD]:
        if _FLEET.match(line.text) or all(map(is_number, line.text.split())):
            return True
        if re.search(r"demand|weight|quantity|[,;].*[,;]|\t.*\t", line.text, re.IGNORECASE):
            return line.text.upper().startswith("CUST NO.  ")
    return False


def read_solomon(lines: list[Line], path: Path) -> Instance:
    first = next((i for i, line in enumerate(lines) if _is_node(line)), None)
    if first is None:
        raise InputError(f"{path}: no line holds a customer ({', '.join(_COLUMNS)}).")
    head, body = lines[:first], lines[first:]
    if len(body[0].text.split()) == len(_COLUMNS) + 2:
        raise body[0].fault("these are pickup-and-delivery pairs, a variant that is not modelled.")
    rows: dict[float, list[float]] = {}
    for line in body:
        number, *values = line.numbers(*_COLUMNS)
        if number in rows:
            raise line.fault(f"customer {number:g} stands twice.")
        rows[number] = values
    numbers = sorted(rows)
    if numbers[0] not in (0, 1) or (numbers[0] == 1 and rows[1][2] != 0):
        raise body[0].fault("the depot is missing. Add it as customer 0.")
    x, y, demand, ready, due, service = np.transpose([rows[number] for number in numbers])
    vehicles, capacity = _fleet(head)
    return Instance(
        name=path.stem,
        coordinates=np.column_stack([x, y]),
        demand=demand,
        ready=ready,
        due=due,
        service=service,
        vehicles=vehicles,
        vehicle_keys={} if capacity is None else {"capacity": capacity},
        ids=tuple(f"{number - numbers[0]:.15g}" for number in numbers),
    )


def _is_node(line: Line) -> bool:
    return sum(map(is_number, line.text.split())) > 3 and is_number(line.text.split()[0])


def _fleet(head: list[Line]) -> tuple[int | None, float | None]:
    """The two numbers that follow the word VEHICLE, or that stand alone on a line."""
    words: list[Line] = []
    announced = False
    for line in head:
        announced |= line.text[0].isalpha() and bool(_FLEET.match(line.text))
        numbers = [line._replace(text=word) for word in line.text.split() if is_number(word)]
        if announced or len(numbers) == len(line.text.split()) > 1:
            words += numbers
    if not words and not announced:
        return None, None
    if len(words) != 2:
        raise (words or head)[-1].fault("expected the number of vehicles and their capacity.")
    return words[0].count("the number of vehicles"), words[1].numbers()[0]
