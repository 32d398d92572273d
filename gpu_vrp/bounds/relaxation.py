"""What pricing knows of a vehicle type before it starts: when it can be where, and ng-sets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_vrp.model.arrays import Floats, Ints, Record, Records
from gpu_vrp.model.tables import TOLERANCE, UNLIMITED, Tables

MARGIN = TOLERANCE / 10  # widens every limit, so that no rounding can rule out a feasible day
COARSEST = 2
FIRST_NG_SIZE = 8
LARGEST_NG_SIZE = 62  # a label's memory is the bits of one integer

# When a vehicle can leave a place, and the least age of its goods then. Place 0 is its depot.
PLACE = np.dtype([("earliest", "f8"), ("latest", "f8"), ("youngest", "f8")], align=True)

# An order's windows are nested. To arrive outside one costs at least the next one's `penalty`.
WINDOW = np.dtype([("first", "f8"), ("last", "f8"), ("penalty", "f8")], align=True)

RESOURCES = ("load", "distance", "duration", "stops", "trips")
# 1 for each thing that labels count. The limits on the others are relaxed, and so is the wage for
# waiting.
COUNTED = np.dtype([(name, "f8") for name in (*RESOURCES, "age", "waiting", "release")], align=True)


class NgSets(NamedTuple):
    """The orders that each order remembers. An ng-route may return to one that it forgot."""

    members: Ints  # (orders + 1, LARGEST_NG_SIZE), padded with 0
    bits: Ints  # [here, order]: the bit for `order` in a memory at `here`, or 0

    def nearest(self, size: int) -> "NgSets":
        """With only the first members of each set."""
        return self._replace(bits=self.bits & (1 << size) - 1)

    def remember(self, here: int, order: int) -> bool:
        """Whether the set has grown."""
        size = np.count_nonzero(self.members[here])
        if here == order or self.bits[here, order] or size == LARGEST_NG_SIZE:
            return False
        self.members[here, size], self.bits[here, order] = order, 1 << int(size)
        return True

    def forbid_cycles(self, stops: Sequence[int]) -> bool:
        """Whether any set has grown."""
        grown = [self.remember(here, order) for order, cycle in _cycles(stops) for here in cycle]
        return any(grown)

    def allow(self, stops: Sequence[int]) -> bool:
        return not any(self.bits[cycle, order].all() for order, cycle in _cycles(stops))


class Subproblem(NamedTuple):
    """Find the days of one vehicle type whose cost + weight * loss - duals is least."""

    tables: Tables  # as a fleet's
    kind: int
    weight: float
    duals: Floats  # (orders + 1,); [0] is the vehicle's
    places: Records  # (orders + 1,) of PLACE
    windows: Records  # (orders + 1, levels) of WINDOW
    counted: Record  # of COUNTED
    oldest: float  # no goods get older, if their age has a price
    ng: NgSets
    is_hasty: bool  # if so, labels dominate on too few grounds to give a bound


def _cycles(stops: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    """Each order that is visited again, with the stops between."""
    cycles, seen_at = [], dict[int, int]()
    for position, order in enumerate(stops):
        if order in seen_at:
            cycles.append((order, stops[seen_at[order] + 1 : position]))
        seen_at[order] = position
    return cycles


def nearest_ng_sets(tables: Tables, size: int = FIRST_NG_SIZE) -> NgSets:
    """The nearest orders, among which those count first whose windows allow a way back."""
    nodes, count = tables.nodes[1:], len(tables.nodes)
    travel = _travel(tables, 0)[1:count, 1:count] * tables.rules["pace"]
    arrival = (nodes["ready"] + nodes["service"])[:, None] + travel
    too_late = arrival > nodes["due"] + nodes["max_late"]
    apart = travel + travel.T + np.diag(np.full(count - 1, np.inf))
    nearest = 1 + np.lexsort((apart, too_late | too_late.T | np.isinf(apart)))
    nearest = nearest[:, : min(size, count - 2)]
    ng = NgSets(np.zeros((count, LARGEST_NG_SIZE), np.int32), np.zeros((count, count), np.int64))
    ng.members[1:, : nearest.shape[1]] = nearest
    np.put_along_axis(ng.bits[1:], nearest, 1 << np.arange(nearest.shape[1]), axis=1)
    return ng


def places_of(tables: Tables, kind: int) -> Records:
    vehicle, nodes = tables.types[kind], tables.nodes
    released = np.maximum(nodes["release"], vehicle["opening"])
    soonest = _soonest_arrivals(tables, vehicle)
    leaves_at_once = vehicle["first_slack"] == 0 and vehicle["max_trips"] == 1
    last_departure = released.max() if leaves_at_once else UNLIMITED

    places = np.zeros(len(nodes), PLACE)
    places["earliest"] = np.maximum(nodes["ready"], released + soonest) + nodes["service"] - MARGIN
    last_start = np.maximum(nodes["ready"], nodes["due"] + nodes["max_late"])
    places["latest"] = np.minimum(last_start + nodes["service"], vehicle["closing"]) + MARGIN
    places["youngest"] = np.maximum(
        soonest + nodes["service"] - MARGIN, places["earliest"] - last_departure
    )
    places[0] = vehicle["opening"] - MARGIN, last_departure + MARGIN, 0.0
    return places


def windows_of(tables: Tables, levels: Sequence[float]) -> Records:
    """For each level, the arrivals whose penalty is no higher. The last window holds all."""
    rules, nodes = tables.rules, tables.nodes[:, None]
    windows = np.zeros((len(nodes), len(levels) + 1), WINDOW)
    with np.errstate(divide="ignore", over="ignore"):
        a_unit = np.append(levels, np.inf) / np.abs(nodes["demand"])
        early = a_unit / abs(rules["early_penalty"])
        late = (a_unit / abs(rules["late_penalty"])) ** (1 / rules["late_exponent"])
    windows["first"] = nodes["ready"] - np.minimum(early, nodes["max_early"]) - MARGIN
    windows["last"] = nodes["due"] + np.minimum(late, nodes["max_late"]) + MARGIN
    windows["penalty"] = [0.0, *levels]
    return windows


def counted_resources(tables: Tables, kind: int, coarseness: int) -> Record:
    """Those whose limit can bind. Coarseness 1 counts only load and age, and 2 not even those."""
    vehicle, orders = tables.types[kind], tables.nodes[1:]
    counted = np.zeros(1, COUNTED)[0]
    if coarseness == COARSEST:
        return counted
    counted["age"], counted["load"] = 1, vehicle["max_load"] < orders["demand"].sum()
    if coarseness:
        return counted
    counted["waiting"] = counted["release"] = 1
    counted["distance"] = vehicle["max_distance"] < UNLIMITED
    counted["duration"] = vehicle["max_duration"] < vehicle["horizon"] - vehicle["opening"]
    counted["stops"] = vehicle["max_stops"] < len(orders)
    counted["trips"] = vehicle["max_trips"] < len(orders)
    return counted


def oldest_age(tables: Tables, kind: int) -> float:
    vehicle = tables.types[kind]
    decays = vehicle["decay_factor"] * tables.nodes["decay_rate"].max() > 0
    return float(vehicle["horizon"] - vehicle["opening"] + 1 if decays else UNLIMITED)


def _travel(tables: Tables, first_row: int) -> Floats:
    nodes = np.arange(tables.travel.shape[1])
    return tables.travel[first_row + nodes[:, None], nodes]


def _soonest_arrivals(tables: Tables, vehicle: Record) -> Floats:
    """From its depot. Roads need not be metric, so the way may lead past other orders."""
    count = len(tables.nodes)
    travel = _travel(tables, vehicle["roads"])[:, :count] * vehicle["pace"]
    soonest, onward = travel[vehicle["depot"]], (tables.nodes["service"][:, None] + travel[:count])
    while True:
        by_way_of_an_order = (soonest[1:, None] + onward[1:]).min(axis=0)
        if (by_way_of_an_order >= soonest).all():
            return soonest
        soonest = np.minimum(soonest, by_way_of_an_order)
