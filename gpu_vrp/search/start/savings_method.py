"""Clarke and Wright's savings over the neighbour lists, priced by the model's own rules.

Every order starts on a route of its own. Two routes are joined end to end, in either direction,
where that keeps every limit and lowers cost + weight * loss.
"""

import math

import numpy as np

from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.references import by_reference
from gpu_vrp.compiled.rules import Leg, cost_of, depart, extend, overload, overtime
from gpu_vrp.model.arrays import Floats, Ints, Records
from gpu_vrp.model.tables import Tables

SHAPE = 1.25  # how often the new road counts against a saving; above 1, routes stay compact
MOST_STOPS = 1024  # each join walks its route, so split joins longer ones

STOP = np.dtype(
    [
        ("link", "i8"),  # the previous node XOR the next, which serves both directions
        ("other_end", "i8"),  # 0 unless it ends a route. Only then does the rest count.
        ("first", "i8"),  # the end that is served first
        ("size", "i8"),
        ("load", "f8"),
        ("value", "f8"),
    ],
    align=True,
)


def savings_tour(tables: Tables, related: Ints, weight: float) -> Ints:
    """A giant tour that lists the routes, each behind one that ends near its start."""
    stops, savings = np.zeros(len(related), STOP), np.full(related.shape, -np.inf)
    _list_savings(tables, related, weight, stops, savings)
    pairs = np.flatnonzero(savings > -np.inf)
    pairs = pairs[np.argsort(-savings.ravel()[pairs], kind="stable")]
    tour = np.empty(len(related) - 1, np.int32)
    _join_routes(tables, related, weight, pairs, stops, tour)
    return tour


@kernel
def _list_savings(
    tables: Tables, related: Ints, weight: float, stops: Records, savings: Floats
) -> None:
    """Put each order on its own route, and note what a shared one saves with each partner."""
    tables = by_reference(tables)
    for order in range(1, len(stops)):
        value = _value(tables, stops, order, weight)
        _note_route(stops, order, order, wide(1), tables.nodes[order].demand, value)
    for order in range(1, len(stops)):
        for rank in range(savings.shape[1]):
            other = wide(related[order, rank])
            if order < other or not _is_among(order, related[other]):
                value, _ = _joined(tables, stops, order, other, weight)
                if value < math.inf:
                    link = tables.rules.distance_cost * tables.distance[order, other]
                    alone = stops[order].value + stops[other].value
                    savings[order, rank] = alone - value - (SHAPE - 1) * link


@inlined
def _is_among(order: int, listed: Ints) -> bool:
    found = False
    for rank in range(len(listed)):
        found |= listed[rank] == order
    return found


@kernel
def _join_routes(
    tables: Tables,
    related: Ints,
    weight: float,
    pairs: Ints,  # places in `related`, by falling saving
    stops: Records,
    tour: Ints,
) -> None:
    tables = by_reference(tables)
    for pair in pairs:
        order, rank = divmod(pair, related.shape[1])
        if stops[order].other_end:
            _try_to_join(tables, stops, order, wide(related[order, rank]), weight)
    _write_tour(related, stops, tour)


@inlined
def _try_to_join(tables: Tables, stops: Records, order: int, other: int, weight: float) -> None:
    one, two = stops[order], stops[other]
    size, load, ends = one.size + two.size, one.load + two.load, (one.other_end, two.other_end)
    if two.other_end in (0, order) or size > MOST_STOPS or overload(tables.rules, load):
        return
    value, first = _joined(tables, stops, order, other, weight)
    if value < one.value + two.value:
        _toggle_link(stops, order, other)
        one.other_end = two.other_end = 0
        _note_route(stops, first, ends[0] + ends[1] - first, size, load, value)


@inlined
def _note_route(
    stops: Records, first: int, last: int, size: int, load: float, value: float
) -> None:
    for end in (stops[first], stops[last]):
        end.first, end.size, end.load, end.value = first, size, load, value
    stops[first].other_end, stops[last].other_end = last, first


@inlined
def _toggle_link(stops: Records, order: int, other: int) -> None:
    stops[order].link ^= other
    stops[other].link ^= order


@compiled
def _joined(
    tables: Tables, stops: Records, order: int, other: int, weight: float
) -> tuple[float, int]:
    """The value and the first stop of the better direction, were two ends linked."""
    one, two = stops[order].other_end, stops[other].other_end
    _toggle_link(stops, order, other)
    forward, backward = _value(tables, stops, one, weight), _value(tables, stops, two, weight)
    _toggle_link(stops, order, other)
    return (forward, one) if forward <= backward else (backward, two)


@compiled
def _value(tables: Tables, stops: Records, first: int, weight: float) -> float:
    """Of the route from this end. It is infinite if a stop or the return breaks a limit."""
    rules = tables.rules
    walk, value, here, there = depart(rules), rules.fixed_cost, wide(0), first
    while there:
        leg = Leg(tables.distance[here, there], tables.travel[here, there])
        walk, visit = extend(rules, walk, leg, tables.nodes[there])
        if visit.excess:
            return math.inf
        value += cost_of(visit) + weight * visit.loss
        here, there = there, stops[there].link ^ here
    if overtime(rules, walk, tables.travel[here, there]):
        return math.inf
    return value + rules.distance_cost * tables.distance[here, there]


@inlined
def _write_tour(related: Ints, stops: Records, tour: Ints) -> None:
    length = 0
    for start in range(1, len(stops)):
        there = start if _opens_route(stops, start) else 0
        while there:
            here, stops[there].other_end = 0, 0
            while there:
                tour[length], length = there, length + 1
                here, there = there, stops[there].link ^ here
            for rank in range(related.shape[1] - 1, -1, -1):
                if _opens_route(stops, wide(related[here, rank])):
                    there = wide(related[here, rank])


@inlined
def _opens_route(stops: Records, order: int) -> bool:
    return stops[order].other_end != 0 and stops[order].first == order
