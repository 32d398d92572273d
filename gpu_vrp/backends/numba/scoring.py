"""The kernel of `evaluate`: each lane walks one row. Masks take the place of branches."""

from typing import NamedTuple

from gpu_vrp.arrays import Floats, Ints, Record, Records
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.numba import rules as model
from gpu_vrp.backends.numba.lanes import Lanes, any_lane, lane_count, where
from gpu_vrp.backends.numba.layout import Layout
from gpu_vrp.backends.numba.memory import Buffer, as_buffer, fetch_records, stack_buffers, zeros
from gpu_vrp.backends.numba.rules import Timing, Walk
from gpu_vrp.backends.numba.stops import STRETCH, Stops, blank_stop, nodes_at, read_stops
from gpu_vrp.jit import inlined, kernel


class Journey(NamedTuple):
    """Plans under way: the current route, and what all routes so far add up to."""

    walk: Walk
    load: Lanes
    at_depot: Lanes
    routes: Lanes
    violation: Lanes


class Goods(NamedTuple):
    """The fields of an order that price its visit."""

    demand: Lanes
    value: Lanes
    share: Lanes
    decay_rate: Lanes


class Visits(NamedTuple):
    """For each column of a stretch, what was delivered and when."""

    goods: Buffer
    timing: Buffer


@kernel
def score_rows(
    nodes: Records, distance: Floats, travel: Floats, rules: Records, rows: Ints, out: Floats
) -> None:
    """Write the Scores of each block of rows to `out`: (blocks, terms, lanes)."""
    layout, zero = Layout(nodes, distance, travel, rules), zeros(nodes)
    blocks = as_buffer(Scores(zero, zero, zero, zero, zero, zero, zero), out)
    for block in range(len(out)):
        blocks[block] = _score_block(layout, rows, block * lane_count(zero))


@inlined
def _score_block(layout: Layout, rows: Ints, first: int) -> Scores:
    rules, zero = layout.rules[0], zeros(layout.nodes)
    stops = stack_buffers(blank_stop(layout), STRETCH)
    visits = stack_buffers(Visits(Goods(zero, zero, zero, zero), Timing(zero, zero, zero)), STRETCH)
    at_depot = zero == 0.0
    walk = _restart(rules, Walk(zero, zero, zero), at_depot)
    journey = Journey(walk, zero, at_depot, zero, zero)
    distance = damage = penalty = loss = zero

    # Summing stretch by stretch also keeps the rounding of float32 small on long rows.
    width = _used_columns(layout, rows, first) + 1  # one more brings the last routes home
    for column in range(0, width, STRETCH):
        count = min(STRETCH, width - column)
        read_stops(layout, rows, first, range(column, column + count), stops)
        journey, driven = _drive(layout, journey, stops, count, visits)
        damaged, lost = _spoilage(visits, count, zero)
        distance, damage, loss = distance + driven, damage + damaged, loss + lost
        penalty += _penalties(rules, visits, count, zero)

    fixed, transport = rules.fixed_cost * journey.routes, rules.distance_cost * distance
    return Scores(
        cost=fixed + transport + damage + penalty,
        freshness=1.0 - loss / rules.total_share,
        violation=journey.violation + model.over(journey.routes, rules.fleet),
        fixed=fixed,
        transport=transport,
        damage=damage,
        penalty=penalty,
    )


@inlined
def _drive(
    layout: Layout, journey: Journey, stops: Stops, count: int, visits: Visits
) -> tuple[Journey, Lanes]:
    """Drive a stretch and note its visits. Also returns the distance driven."""
    driven = zeros(layout.nodes)
    for stop in range(count):
        order, parked = fetch_records(layout.nodes, stops.record[stop]), journey.at_depot
        journey, visits.timing[stop] = _advance(layout.rules[0], journey, stops.travel[stop], order)
        visits.goods[stop] = Goods(order.demand, order.value, order.share, order.decay_rate)
        driven = where(~(parked & journey.at_depot), driven + stops.distance[stop], driven)
    return journey, driven


@inlined
def _advance(
    rules: Record, journey: Journey, travel: Lanes, order: Record
) -> tuple[Journey, Timing]:
    """Go on to the next node. The depot's own visit costs nothing and breaks no limit."""
    walk, load, was_at_depot, routes, violation = journey
    at_depot = order.is_depot > 0.0
    route_ends = at_depot & ~was_at_depot
    routes = where(route_ends, routes + 1.0, routes)
    beyond = model.overtime(rules, walk, travel) + model.overload(rules, load)
    violation = where(route_ends, violation + beyond, violation)

    # Negative for a punctual stop, so that the guard band of float32 can reach below 0.
    lateness = model.arrive(rules, walk, travel) - order.due
    walk, timing = model.visit(rules, walk, travel, order)
    violation += model.excess(order, Timing(timing.age, timing.early, lateness))

    walk, load = _restart(rules, walk, at_depot), where(at_depot, 0.0, load + order.demand)
    return Journey(walk, load, at_depot, routes, violation), timing


@inlined
def _restart(rules: Record, walk: Walk, at_depot: Lanes) -> Walk:
    fresh = model.depart(rules)
    return Walk(
        where(at_depot, fresh.clock, walk.clock),
        where(at_depot, fresh.waited, walk.waited),
        where(at_depot, fresh.slack, walk.slack),
    )


@inlined
def _spoilage(visits: Visits, count: int, zero: Lanes) -> tuple[Lanes, Lanes]:
    """A stretch's damage, and its loss of freshness."""
    damage = loss = zero
    for stop in range(count):
        goods = visits.goods[stop]
        spoiled = model.spoiled(goods, visits.timing[stop])
        damage += goods.value * spoiled
        loss += goods.share * spoiled
    return damage, loss


@inlined
def _penalties(rules: Record, visits: Visits, count: int, zero: Lanes) -> Lanes:
    penalty = zero
    for stop in range(count):
        goods, timing = visits.goods[stop], visits.timing[stop]
        waiting = model.waiting_penalty(rules, goods, timing)
        penalty += waiting + model.lateness_penalty(rules, goods, timing)
    return penalty


@inlined
def _used_columns(layout: Layout, rows: Ints, first: int) -> int:
    """The block's width without the padding that all its rows share."""
    width = rows.shape[1]
    while width and not any_lane(nodes_at(layout, rows, first, width - 1)):
        width -= 1
    return width
