"""The kernels of `evaluate` and `cut` for fleets. Days differ too much for lanes: one at a time."""

import math

import numpy as np

from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numba.cutting import longest_route
from gpu_vrp.compiled import days
from gpu_vrp.compiled.days import Cargo
from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.rules import over, overload
from gpu_vrp.compiled.threads import in_parts
from gpu_vrp.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_vrp.model.rows import FIRST_MARK, RELOAD, trim
from gpu_vrp.model.tables import FURTHER_LOADS, Tables

SCORE_EFFORT, CUT_EFFORT = 4, 32  # of a cell, against scoring one of a plain row
LEFT_OUT = -1  # in place of a vehicle type

# The best cut of a prefix, and the day that ends it.
LABEL = np.dtype(
    [("violation", "f8"), ("value", "f8"), ("start", "i8"), ("kind", "i8")], align=True
)


def score(tables: Tables, rows: Ints, threads: int) -> Scores:
    rows, terms = np.require(rows, np.int32, ["C", "W"]), np.empty((len(rows), len(Scores._fields)))

    def score_part(part: slice) -> None:
        day, served = np.empty(rows.shape[1], np.int32), np.zeros(len(tables.nodes), bool)
        used = np.zeros(len(tables.types), np.intp)
        _score_rows(tables, rows[part], day, served, used, terms[part])

    in_parts(score_part, rows.shape, threads, SCORE_EFFORT)
    return Scores(*terms.T.copy())


def cut(tables: Tables, tours: Ints, weights: Floats, prices: Floats, threads: int) -> Ints:
    tours = np.require(tours, np.int32, ["C", "W"])
    weights, prices = (np.require(values, np.float64, ["C", "W"]) for values in (weights, prices))
    rows = np.zeros((len(tours), 3 * tours.shape[1]), np.int32)  # a mark, an order and a 0

    def cut_part(part: slice) -> None:
        labels, loads = np.zeros(tours.shape[1] + 1, LABEL), np.zeros(FURTHER_LOADS)
        _cut_tours(tables, tours[part], weights[part], prices[part], labels, loads, rows[part])

    in_parts(cut_part, tours.shape, threads, CUT_EFFORT * len(tables.types))
    return trim(rows)


@kernel
def _score_rows(
    tables: Tables, rows: Ints, day: Ints, served: Bools, used: Ints, out: Floats
) -> None:
    """Write each row's Scores to `out`, (rows, terms). The arguments between are for its work."""
    tables = by_reference(tables)
    for row in range(len(rows)):
        scores = _score_row(tables, rows[row], day, served, used)
        for term in range(len(scores)):
            out[row, term] = scores[term]


@inlined
def _score_row(tables: Tables, row: Ints, day: Ints, served: Bools, used: Ints) -> tuple:
    fixed = transport = damage = penalty = loss = violation = 0.0
    kind = stops = wide(0)
    for column in range(len(row) + 1):
        entry = row[column] if column < len(row) else 0
        if entry > 0:
            day[stops] = -entry if stops and row[column - 1] == RELOAD else entry
            served[entry], stops = True, stops + 1
        elif entry <= FIRST_MARK:
            kind = FIRST_MARK - entry
        elif entry == 0 and stops:
            total = days.drive_day(tables, kind, day, stops)
            fixed, transport = fixed + tables.types[kind].fixed_cost, transport + total.transport
            damage, penalty = damage + total.sums.damage, penalty + total.sums.penalty
            loss, violation = loss + total.sums.loss, violation + days.violation_of(total.sums)
            used[kind] += 1
            kind = stops = 0

    for kind in range(len(used)):
        violation += max(used[kind] - tables.types[kind].fleet, 0)
        used[kind] = 0
    for node in range(len(served)):
        if tables.nodes[node].optional and not served[node]:
            penalty, loss = penalty + tables.nodes[node].skip_cost, loss + tables.nodes[node].share
        served[node] = False
    cost, freshness = fixed + transport + damage + penalty, 1 - loss / tables.rules.total_share
    return cost, freshness, violation, fixed, transport, damage, penalty


@kernel
def _cut_tours(
    tables: Tables,
    tours: Ints,
    weights: Floats,
    prices: Floats,
    labels: Records,  # (orders + 1,)
    loads: Floats,  # the further loads of the trip under way
    rows: Ints,
) -> None:
    """Write each tour's best cut to `rows`, which hold zeros."""
    tables = by_reference(tables)
    for index in range(len(tours)):
        tour, weight = tours[index], weights[index]
        for end in range(1, len(labels)):
            labels[end].violation = labels[end].value = math.inf
        for start in range(len(tour)):
            for kind in range(len(tables.types)):
                if tables.types[kind].fleet:
                    price = prices[index, kind]
                    _offer_days(tables, kind, tour, start, weight, price, labels, loads)
            order = tables.nodes[abs(tour[start])]
            if order.optional:
                value = order.skip_cost + weight * order.share
                _offer(labels, start, start + 1, wide(LEFT_OUT), 0.0, value)
        _write_row(tables, tour, labels, loads, rows[index])


@inlined
def _offer_days(
    tables: Tables,
    kind: int,
    tour: Ints,
    start: int,
    weight: float,
    price: float,
    labels: Records,
    loads: Floats,
) -> None:
    """Grow the day that begins at `start`, for as long as it keeps the limits on its stops."""
    vehicle, first, too_heavy = tables.types[kind], start, 0.0
    day = days.start_day(vehicle)
    trip = days.start_trip(vehicle, day, -math.inf)
    stops = min(len(tour) - start, vehicle.max_stops, longest_route(start))
    for end in range(start + 1, start + stops + 1):
        there = wide(abs(tour[end - 1]))
        may_reload = end - 1 > start and day.trips + 1 < vehicle.max_trips
        if may_reload and _reloads(tables, vehicle, trip.cargo, loads, tour[end - 1]):
            day, first = days.end_trip(tables, vehicle, day, trip, too_heavy, False), end - 1
        if first == end - 1 or tables.nodes[there].release > trip.earliest:
            trip = days.drive_trip(tables, kind, day, tour, first, end)
        else:
            trip = days.serve(tables, kind, trip, there)
        too_heavy = _load(vehicle, trip.cargo, loads, tables.nodes[there], first == end - 1)
        is_broken = days.violation_of(trip.sums) + too_heavy > 0
        if end == start + 1 or not is_broken:
            whole = days.end_trip(tables, vehicle, day, trip, too_heavy, True)
            total = days.end_day(vehicle, whole, end - start)
            value = total.cost + weight * total.sums.loss + price
            _offer(labels, start, end, kind, days.violation_of(total.sums), value)
        if is_broken:
            return


@inlined
def _reloads(tables: Tables, vehicle: Record, cargo: Cargo, loads: Floats, entry: int) -> bool:
    """Whether a tour's next entry asks for a new trip, or would overload this one."""
    order = tables.nodes[abs(entry)]
    too_heavy = overload(vehicle, days.take_on(cargo, order).peak) > 0
    for further in range(vehicle.further_loads):
        too_heavy |= loads[further] + order.loads[further] > vehicle.capacities[further]
    return entry < 0 or too_heavy


@inlined
def _load(vehicle: Record, cargo: Cargo, loads: Floats, order: Record, is_first: bool) -> float:
    """Add an order's further loads to its trip's, and return the overload of them and the cargo."""
    beyond = overload(vehicle, cargo.peak)
    for further in range(vehicle.further_loads):
        loads[further] = order.loads[further] + (0.0 if is_first else loads[further])
        beyond += over(loads[further], vehicle.capacities[further])
    return beyond


@inlined
def _offer(labels: Records, start: int, end: int, kind: int, beyond: float, value: float) -> None:
    best, before = labels[end], labels[start]
    violation, value = before.violation + beyond, before.value + value
    if violation < best.violation or (violation == best.violation and value < best.value):
        best.violation, best.value, best.start, best.kind = violation, value, start, kind


@compiled
def _write_row(tables: Tables, tour: Ints, labels: Records, loads: Floats, row: Ints) -> None:
    """Follow the labels back from the tour's end, and then write their days from its start."""
    end, following = len(tour), len(tour)
    while end:  # each label's `start` becomes where the next day ends
        start, labels[end].start = labels[end].start, following
        end, following = start, end
    start, end, column = 0, following, wide(0)
    while start < len(tour):
        if labels[end].kind != LEFT_OUT:
            row[column] = FIRST_MARK - labels[end].kind
            vehicle = tables.types[labels[end].kind]
            column = _write_day(tables, vehicle, tour[start:end], loads, row, column + 1) + 1
        start, end = end, labels[end].start


@inlined
def _write_day(
    tables: Tables, vehicle: Record, day: Ints, loads: Floats, row: Ints, column: int
) -> int:
    """Returns the column behind it."""
    trips, first, cargo = 1, 0, Cargo(0.0, 0.0)
    for position in range(len(day)):
        order = tables.nodes[abs(day[position])]
        may_reload = position > 0 and trips < vehicle.max_trips
        if may_reload and _reloads(tables, vehicle, cargo, loads, day[position]):
            row[column], column = RELOAD, column + 1
            trips, first, cargo = trips + 1, position, Cargo(0.0, 0.0)
        cargo = days.take_on(cargo, order)
        _load(vehicle, cargo, loads, order, position == first)
        row[column], column = abs(day[position]), column + 1
    return column
