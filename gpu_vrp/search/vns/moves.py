"""The neighbourhoods. Each move only says which routes it would make; rewrite.py does the rest.

A move is asked to bring an order directly behind a stop `head`, which may be a depot. Behind
the depot of an empty route it opens that route, and a move that empties a route closes it.
"""

from typing import NamedTuple

from gpu_vrp.compiled.jit import inlined, wide
from gpu_vrp.model.arrays import Ints, Records


class Rewrite(NamedTuple):
    """A new route: one route up to `head`, then `middles[first:end]`, then one from `tail` on."""

    head: int
    first: int
    end: int
    tail: int


class Move(NamedTuple):
    routes: int  # how many of the two rewrites count: 0 where the move does not exist
    one: Rewrite
    other: Rewrite


TAILS = -1  # all the stops to the end of the route

# How many stops come behind `head`, starting with the order, and how many make way for them.
NEIGHBOURHOODS = (
    (1, 0),  # relocate
    (2, 0),  # or-opt
    (3, 0),
    (1, 1),  # swap
    (2, 1),  # cross-exchange
    (1, 2),
    (2, 2),
    (3, 2),
    (TAILS, TAILS),  # 2-opt* between two routes, 2-opt inside one
)


@inlined
def propose(stops: Records, head: int, order: int, come: int, go: int, middles: Ints) -> Move:
    if come != TAILS:
        return _exchange(stops, head, order, come, go, middles)
    if stops[head].route != stops[order].route:
        return swap_tails(stops, head, wide(stops[order].previous))
    return two_opt(stops, head, order, middles)


@inlined
def _no_move() -> Move:
    return Move(0, Rewrite(0, 0, 0, 0), Rewrite(0, 0, 0, 0))


@inlined
def swap_tails(stops: Records, one: int, other: int) -> Move:
    """2-opt*: two routes swap all that comes behind these two stops."""
    tail, other_tail = wide(stops[one].next), wide(stops[other].next)
    return Move(2, Rewrite(one, 0, 0, other_tail), Rewrite(other, 0, 0, tail))


@inlined
def two_opt(stops: Records, head: int, order: int, middles: Ints) -> Move:
    """Reverse the stops from behind `head` to the order."""
    count = stops[order].position - stops[head].position
    if count < 2:
        return _no_move()
    stop = order
    for index in range(count):
        middles[index] = stop
        stop = wide(stops[stop].previous)
    reversal = Rewrite(head, 0, count, wide(stops[order].next))
    return Move(1, reversal, reversal)


@inlined
def _exchange(stops: Records, head: int, order: int, come: int, go: int, middles: Ints) -> Move:
    """Two strings of stops trade places. The one that goes may be empty."""
    if stops[head].route == stops[order].route:
        return _exchange_within(stops, head, order, come, go, middles)
    behind_come = _copy(stops, order, come, middles, 0)
    behind_go = _copy(stops, wide(stops[head].next), go, middles, come)
    if not (behind_come and behind_go):
        return _no_move()
    other = Rewrite(wide(stops[order].previous), come, come + go, behind_come)
    return Move(2, Rewrite(head, 0, come, behind_go), other)


@inlined
def _exchange_within(
    stops: Records, head: int, order: int, come: int, go: int, middles: Ints
) -> Move:
    other_head, left, right = wide(stops[order].previous), go, come
    if stops[other_head].position < stops[head].position:
        head, other_head, left, right = other_head, head, come, go
    between = stops[other_head].position - stops[head].position - left
    if between < 0 or (between == 0 and go == 0):
        return _no_move()
    # left, between, right -> right, between, left
    start_between = _copy(stops, wide(stops[head].next), left, middles, right + between)
    start_right = _copy(stops, start_between, between, middles, right)
    tail = _copy(stops, start_right, right, middles, 0)
    rewrite = Rewrite(head, 0, right + between + left, tail)
    return Move(1 if tail else 0, rewrite, rewrite)


@inlined
def _copy(stops: Records, stop: int, count: int, middles: Ints, first: int) -> int:
    """Copy a string of stops. Returns the stop behind it, or 0 where the route ends too soon."""
    for index in range(first, first + count):
        if not stops[stop].node:
            return 0
        middles[index] = stop
        stop = wide(stops[stop].next)
    return stop
