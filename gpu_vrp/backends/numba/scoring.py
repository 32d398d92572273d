"""The kernel of `evaluate`: each lane walks one row. Masks take the place of branches."""

import math
from typing import NamedTuple

from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numba.buffers import Buffer, as_buffer, fetch_records, stack_buffers, zeros
from gpu_vrp.backends.numba.packing import STRICTEST, Layout
from gpu_vrp.backends.numba.stops import (
    STRETCH,
    Legs,
    as_stops,
    ends_route,
    measure_legs,
    read_stops,
)
from gpu_vrp.compiled import rules as model
from gpu_vrp.compiled.jit import inlined, kernel
from gpu_vrp.compiled.lanes import Lanes, any_lane, lane_count, where
from gpu_vrp.compiled.rules import Leg, Timing, Walk
from gpu_vrp.model.arrays import Floats, Ints, Record, Records
from gpu_vrp.model.straight_lines import Roads


class Journey(NamedTuple):
    """Plans under way: the current route, and what all routes so far add up to."""

    walk: Walk
    violation: Lanes  # of the limits on whole routes


class Visits(NamedTuple):
    """For each stop of a stretch, what was delivered and when."""

    demand: Buffer
    timing: Buffer


@kernel
def score_rows(
    nodes: Records,
    distance: Roads,
    travel: Roads,
    rules: Records,
    rows: Ints,
    orders: int,
    places: Ints,
    seen: Ints,
    out: Floats,  # (terms, blocks, lanes)
    first_block: int,
) -> bool:
    """Write the rows' Scores to `out`. False unless each holds so many different orders."""
    layout, zero = Layout(nodes, distance, travel, rules), zeros(nodes)
    for first in range(0, len(rows), lane_count(zero)):
        if not read_stops(layout, rows, first, orders, places, seen):
            return False
        scores = _score_block(layout, as_stops(layout, places), orders)
        for term in range(len(scores)):
            as_buffer(zero, out[term])[first_block + first // lane_count(zero)] = scores[term]
    return True


@inlined
def _score_block(layout: Layout, stops: Buffer, orders: int) -> Scores:
    rules, zero = layout.rules[0], zeros(layout.nodes)
    legs = stack_buffers(Legs(zero, zero), STRETCH)
    visits = stack_buffers(Visits(zero, Timing(zero, zero, zero)), STRETCH)
    journey = Journey(_restart(rules, Walk(zero, zero, zero, zero), zero == 0.0), zero)
    distance = damage = penalty = loss = excess = routes = zero

    # Summing stretch by stretch also keeps the rounding of float32 small on long rows.
    for start in range(0, orders, STRETCH):
        count = min(STRETCH, orders - start)
        measure_legs(layout, stops, start, count, legs)
        ended, outward = _add_up(layout, stops, start, count, legs)
        journey, homeward = _drive(layout, journey, stops, start, count, legs, visits)
        damaged, lost = _spoilage(layout, stops, start, count, visits)
        fined, worst = _penalties(rules, count, visits, zero)
        routes, distance = routes + ended, distance + (outward + homeward)
        damage, penalty, loss = damage + damaged, penalty + fined, loss + lost
        if any_lane(model.excess(layout.nodes[STRICTEST], worst) > 0.0):
            excess += _excess(layout, stops, start, count, visits)

    fixed, transport = rules.fixed_cost * routes, rules.distance_cost * distance
    return Scores(
        cost=fixed + transport + damage + penalty,
        freshness=1.0 - loss / rules.total_share,
        violation=excess + journey.violation + model.over(routes, rules.fleet),
        fixed=fixed,
        transport=transport,
        damage=damage,
        penalty=penalty,
    )


@inlined
def _add_up(
    layout: Layout, stops: Buffer, start: int, count: int, legs: Legs
) -> tuple[Lanes, Lanes]:
    """The routes that end in a stretch, and the distance to its stops."""
    ended = driven = zero = zeros(layout.nodes)
    for leg in range(count):
        ended += _only(ends_route(layout, stops, start + leg), zero + 1.0)
        driven += legs.distance[leg]
    return ended, driven


@inlined
def _drive(
    layout: Layout,
    journey: Journey,
    stops: Buffer,
    start: int,
    count: int,
    legs: Legs,
    visits: Visits,
) -> tuple[Journey, Lanes]:
    """Drive a stretch and note its visits. Also returns the distance driven home."""
    rules, driven = layout.rules[0], zeros(layout.nodes)
    for leg in range(count):
        order = fetch_records(layout.nodes, stops[start + leg].record)
        last = ends_route(layout, stops, start + leg)
        visits.demand[leg] = order.demand
        driven += _only(last, order.distance_home)
        road = Leg(legs.distance[leg], legs.travel[leg])
        journey, visits.timing[leg] = _advance(rules, journey, road, order, last)
    return journey, driven


@inlined
def _advance(
    rules: Record, journey: Journey, road: Leg, order: Record, last: Lanes
) -> tuple[Journey, Timing]:
    """Serve the next order, and drive home in the lanes where it is a route's last."""
    walk, visit = model.extend(rules, journey.walk, road, order)
    beyond = model.overtime(rules, walk, order.travel_home) + model.overload(rules, walk.load)
    violation = journey.violation + _only(last, beyond)
    return Journey(_restart(rules, walk, last), violation), visit.timing


@inlined
def _only(mask: Lanes, lanes: Lanes) -> Lanes:
    return where(~mask, 0.0, lanes)


@inlined
def _restart(rules: Record, walk: Walk, home: Lanes) -> Walk:
    fresh = model.depart(rules)
    return Walk(
        where(home, fresh.clock, walk.clock),
        where(home, fresh.waited, walk.waited),
        where(home, fresh.slack, walk.slack),
        where(home, fresh.load, walk.load),
    )


@inlined
def _spoilage(
    layout: Layout, stops: Buffer, start: int, count: int, visits: Visits
) -> tuple[Lanes, Lanes]:
    """A stretch's damage, and its loss of freshness."""
    damage = loss = zeros(layout.nodes)
    for leg in range(count):
        order = fetch_records(layout.nodes, stops[start + leg].record)
        damaged, lost = model.spoilage(order, visits.timing[leg].age)
        damage, loss = damage + damaged, loss + lost
    return damage, loss


@inlined
def _penalties(rules: Record, count: int, visits: Visits, zero: Lanes) -> tuple[Lanes, Timing]:
    """A stretch's penalties, and the highest of each of its times."""
    penalty, worst = zero, Timing(zero, zero, zero - math.inf)
    for leg in range(count):
        age, early, late = timing = visits.timing[leg]
        penalty += model.penalty(rules, visits.demand[leg], timing)
        worst = Timing(max(worst.age, age), max(worst.early, early), max(worst.late, late))
    return penalty, worst


@inlined
def _excess(layout: Layout, stops: Buffer, start: int, count: int, visits: Visits) -> Lanes:
    """How far a stretch's stops are beyond their own limits."""
    excess = zeros(layout.nodes)
    for leg in range(count):
        order = fetch_records(layout.nodes, stops[start + leg].record)
        excess += model.excess(order, visits.timing[leg])
    return excess
