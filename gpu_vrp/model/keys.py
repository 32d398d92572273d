"""The model's keys, each declared once.

The config, the presets, Problem's fields and checks, the tables, `gpu-vrp init`, result.json and
the list in docs/configuration.md all follow from these declarations.
"""

import math
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal, NamedTuple, get_args

from gpu_vrp.model import units
from gpu_vrp.model.arrays import Floats

LARGEST = 1e15  # beyond this a finite input is a mistake, and its powers would overflow

Preset = Literal["perishable", "vrptw"]
Departure = Literal["slack", "opening"]


@dataclass(frozen=True)
class Range:
    """The numbers that a key may take."""

    low: float = 0.0
    high: float = LARGEST
    unlimited: bool = False  # whether infinity may stand for "no limit"
    whole: bool = False

    def admits(self, values: Any) -> Any:
        inside = (values >= self.low) & (values <= self.high)
        return inside | (values == math.inf) if self.unlimited else inside

    def __str__(self) -> str:
        return f"a number from {self.low:g} to {self.high:g}" + (", or inf" * self.unlimited)


class Required(NamedTuple):
    """Stands for the default of a key that has no harmless one."""

    when: str = ""


class Key(NamedTuple):
    help: str
    unit: units.Dimension = units.NUMBER
    allowed: Any = Range()  # a Range, or else the type of a key that is no number
    presets: tuple[Any, ...] = ()  # its value in each Preset
    real: Any = None  # its default in real units, where no preset applies
    unset: str = ""  # what that default means, if a run should say so
    example: str = ""  # in real units; `gpu-vrp init` offers the keys that have one
    per_order: bool = False

    @property
    def is_number(self) -> bool:
        return isinstance(self.allowed, Range)

    @property
    def phrase(self) -> str:
        """The help, to stand inside a sentence."""
        return (self.help[0].lower() + self.help[1:-1]).replace("`", "")


def key(help: str, *details: Any, default: Any = MISSING, **named: Any) -> Any:
    """A field of Problem. Its `default` also holds in each preset and in real units, unless given.

    A new key needs a default that changes nothing, so that stored problems keep their meaning.
    A key without one is as under the vrptw preset, where only distance has a price.
    """
    declared = Key(help, *details, **{"presets": (default, default), "real": default} | named)
    default = declared.presets[-1] if default is MISSING else default
    return field(default=default, repr=not declared.per_order, metadata={"key": declared})


LIMIT = Range(unlimited=True)
COUNT = Range(low=1, unlimited=True, whole=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelKeys:
    """The part of a Problem that a config's `model:` sets."""

    vehicles: int | None = key(  # None: as many as needed
        "How many vehicles there are.",
        allowed=COUNT,
        presets=(50, math.inf),
        real=math.inf,
        unset="as many vehicles as needed",
        example="4",
    )
    capacity: float = key(
        "What one vehicle carries, in the unit of the demands.",
        units.LOAD,
        LIMIT,
        presets=(300, math.inf),
        real=Required(),
        example="800",
    )
    speed: float = key(
        "The mean speed, along straight lines if there is no road matrix.",
        units.SPEED,
        Range(low=1 / LARGEST),
        default=1.0,
        presets=(3, 1),
        real=Required("without `durations`"),
        example="25 km/h",
    )
    fixed_cost: float = key(
        "What it costs to send out one vehicle.", presets=(50, 0), real=Required(), example="60"
    )
    distance_cost: float = key(
        "The price of a unit of distance.",
        units.PER_DISTANCE,
        presets=(2.5, 1),
        real=Required(),
        example="0.45/km",
    )
    service: Floats = key(
        "How long a stop takes.",
        units.DURATION,
        presets=(0, 0),
        real=0.0,
        unset="a stop takes no time",
        example="5 min",
        per_order=True,
    )
    unit_value: Floats = key(
        "What a unit of demand is worth when fresh.",
        units.PER_LOAD,
        presets=(30, 0),
        real=Required(),
        example="1.2",
        per_order=True,
    )
    decay_rate: Floats = key(
        "How fast the goods spoil, as a half-life or as the rate in exp(-rate * age).",
        units.DECAY,
        presets=(0.005, 0),
        real=Required(),
        example="half-life 36 h",
        per_order=True,
    )
    early_penalty: float = key(
        "The price of waiting, for a unit of demand and of time.",
        units.PER_TIME,
        presets=(1.5, 0),
        real=0.0,
        unset="waiting is free",
    )
    late_penalty: float = key(
        "The price of lateness, for a unit of demand and of time.",
        units.PER_TIME,
        presets=(1, 0),
        real=Required("if lateness is tolerated"),
        example="0.01/min",
    )
    late_exponent: float = key(
        "The power of lateness in its penalty, from 0.1 to 8.",
        allowed=Range(low=0.1, high=8.0),
        presets=(1.5, 1),
        real=1.0,
    )
    early_tolerance: Floats = key(
        "The longest wait at a stop.",
        units.DURATION,
        LIMIT,
        presets=(10, math.inf),
        real=math.inf,
        unset="waiting is unlimited",
        per_order=True,
    )
    late_tolerance: Floats = key(
        "How late a vehicle may be.",
        units.DURATION,
        LIMIT,
        presets=(10, 0),
        real=0.0,
        unset="a window's end is hard",
        example="15 min",
        per_order=True,
    )
    shelf_life: Floats = key(
        "The longest that an order may be on board.",
        units.DURATION,
        LIMIT,
        presets=(240, math.inf),
        real=math.inf,
        unset="no shelf life",
        example="8 h",
        per_order=True,
    )
    min_freshness: Floats = key(
        "The least freshness of any order.",
        units.FRACTION,
        Range(high=1.0),
        presets=(0.75, 0),
        real=0.0,
        unset="no freshness floor",
        example="85%",
        per_order=True,
    )
    departure: Departure = key(
        "`slack` leaves late enough to avoid waiting; `opening` leaves when the depot opens.",
        allowed=Departure,
        default="slack",
    )
    change_cost: float = key(
        "The price of taking an order from its vehicle, when a day under way is re-planned.",
        default=0.0,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetKeys:
    """What holds for each vehicle type that does not say otherwise. docs/fleets.md has the rules.

    A problem in which any of these is set has a fleet.
    """

    duration_cost: float = key(
        "The wage, from a vehicle's first departure to the end of its day.",
        units.WAGE,
        default=0.0,
        example="24/h",
    )
    decay_factor: float = key(
        "Multiplies each order's decay rate on board. Below 1, the vehicle is refrigerated.",
        default=1.0,
        example="0.25",
    )
    end: str | None = key(
        "Where the day ends, if not where it began: a depot's id, or `anywhere`.",
        allowed=str,
        default=None,
        example="anywhere",
    )
    shift_start: float | None = key(
        "When the shift starts.", units.CLOCK, Range(low=-LARGEST), default=None, example="06:00"
    )
    shift_end: float = key(
        "When the shift ends.",
        units.CLOCK,
        Range(low=-LARGEST, unlimited=True),
        default=math.inf,
        example="14:00",
    )
    max_trips: float = key("The most trips of a vehicle.", allowed=COUNT, default=1, example="3")
    reload_time: float | None = key(
        "The time at the depot between two trips, if not the depot's loading time.",
        units.DURATION,
        default=None,
        example="15 min",
    )
    max_duration: float = key(
        "The longest day of a vehicle.", units.DURATION, LIMIT, default=math.inf, example="9 h"
    )
    max_distance: float = key(
        "The most that a vehicle drives in its day.",
        units.DISTANCE,
        LIMIT,
        default=math.inf,
        example="150 km",
    )
    max_stops: float = key(
        "The most stops of a vehicle's day.", allowed=COUNT, default=math.inf, example="40"
    )
    skills: tuple[str, ...] = key(
        "What a vehicle offers to the orders that require it.",
        allowed=tuple[str, ...],
        default=(),
        example="[cold]",
    )


def declared(holder: type) -> dict[str, Key]:
    return {item.name: item.metadata["key"] for item in fields(holder)}


PROBLEM_KEYS = declared(ModelKeys)
FLEET_KEYS = declared(FleetKeys)

# Each key of a vehicle type that a Problem's field stands behind, and that field.
TYPE_FIELDS = {
    {"shift_start": "ready", "shift_end": "due"}.get(name, name): name
    for name in ("capacity", "fixed_cost", "distance_cost", "speed", *FLEET_KEYS)
}
TYPE_KEYS = {
    "count": Key("How many there are.", allowed=Range(unlimited=True, whole=True), example="2"),
    "depot": Key("The id of the depot where it starts and reloads.", allowed=str),
} | {name: (PROBLEM_KEYS | FLEET_KEYS)[field] for name, field in TYPE_FIELDS.items()}

# The keys of `model:` that presets set. The last two only steer how a file is read.
KEYS = PROBLEM_KEYS | {
    "service_times": Key(
        "Whether a benchmark file's service times count. A sheet's always do.",
        allowed=bool,
        presets=(False, True),
    ),
    "distance_rounding": Key(
        "`none`, `round` (to a whole number, halves up) or `dimacs` (down to one decimal). "
        "Some [files](inputs.md#vrplib) bring their own.",
        allowed=Literal["none", "round", "dimacs"],
        presets=("none", "dimacs"),
        real="none",
    ),
}

# Those of a vehicle type that `model:` has beside them, and all of its keys.
VEHICLE_KEYS = {name: TYPE_KEYS[name] for name in TYPE_FIELDS if name not in KEYS}
MODEL_KEYS = KEYS | VEHICLE_KEYS

DIMENSIONS = {name: key.unit for name, key in MODEL_KEYS.items() if key.is_number}
PRESETS: dict[str, dict[str, Any]] = {
    preset: {name: key.presets[column] for name, key in KEYS.items()}
    for column, preset in enumerate(get_args(Preset))
}
REQUIRED = [name for name, key in KEYS.items() if isinstance(key.real, Required)]
REAL_DEFAULTS = {
    name: key.real for name, key in KEYS.items() if name not in REQUIRED and key.real is not None
}

# Problem's numbers, with what each may be: one for each node, and one for all.
NODE_FIELDS: dict[str, Range] = {
    "demand": Range(),
    "ready": Range(low=-LARGEST),
    "due": Range(low=-LARGEST, unlimited=True),
} | {name: key.allowed for name, key in PROBLEM_KEYS.items() if key.per_order}
FLEET_NODE_FIELDS = {
    "release": Range(low=-math.inf),
    "pickup": Range(),
    "skip_cost": LIMIT,
}
SCALAR_FIELDS: dict[str, Range] = {
    name: key.allowed
    for name, key in PROBLEM_KEYS.items()
    if key.is_number and not key.per_order and name != "vehicles"
}
