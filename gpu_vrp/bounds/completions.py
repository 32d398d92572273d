"""Backward labels. Each bounds what the rest of a day can cost, after leaving some order.

A label holds for a vehicle that leaves between `earliest` and `latest`, with goods no older than
`oldest`. Its bound is `value`, plus `slope` for each unit of age above the place's least, plus the
wage for the time until `unhurried`. For every feasible day and each of its stops, some label holds
whose bound is no higher than the true rest.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.bounds.relaxation import MARGIN, RESOURCES, Subproblem
from gpu_vrp.compiled.jit import compiled, inlined
from gpu_vrp.compiled.rules import over
from gpu_vrp.model.arrays import Bools, Floats, Ints, Record, Records

LABEL = np.dtype(
    [
        ("value", "f8"),
        ("memory", "i8"),  # the later stops that this order's ng-set holds
        ("earliest", "f8"),
        ("latest", "f8"),
        ("oldest", "f8"),
        ("slope", "f8"),
        ("unhurried", "f8"),  # leaving sooner only adds waiting
        ("release", "f8"),  # the latest among the trip's later stops
        *((name, "f8") for name in RESOURCES),  # of the later stops; `trips` counts reloads
        ("depth", "i4"),  # how many stops follow
        ("link", "i4"),  # the first of them, in Completions.links
    ],
    align=True,
)
LINK = np.dtype([("entry", "i4"), ("rest", "i4")])  # a stop, negated if a trip starts with it
NO_LINK = -1
LINKS_A_LABEL = 8  # a link outlives its label


class Completions(NamedTuple):
    """The labels of all orders. They bound every day only if none was `dropped`."""

    labels: Records  # (orders + 1, room) of LABEL, each row by rising value; row 0 is scratch
    sizes: Ints  # (orders + 1,)
    homes: Records  # (orders + 1,) of LABEL: the day ends here
    arcs: Floats  # [here, entry]: the least value of a label that goes that way
    best_links: Ints  # (orders + 1,): how the best day goes on that starts with this order
    links: Records  # of LINK
    linked: Ints  # (1,): how many links are in use
    dropped: Bools  # (1,)
    trips: Records  # (room,) of LABEL: those at the depot that go on to one order
    scratch: Records  # (1,) of LABEL


def new_completions(orders: int, room: int) -> Completions:
    """With room for so many labels an order."""
    return Completions(
        labels=np.empty((orders + 1, room), LABEL),
        sizes=np.zeros(orders + 1, np.intp),
        homes=np.zeros(orders + 1, LABEL),
        arcs=np.full((orders + 1, 2 * orders + 1), np.inf),
        best_links=np.zeros(orders + 1, np.intp),
        links=np.empty(LINKS_A_LABEL * (orders + 1) * max(room, 64), LINK),
        linked=np.zeros(1, np.intp),
        dropped=np.zeros(1, bool),
        trips=np.empty(room, LABEL),
        scratch=np.zeros(1, LABEL),
    )


def best_tour(completions: Completions, first: int) -> list[int]:
    """The best day of the relaxation that starts with this order. It may repeat orders."""
    tour, link = [first], completions.best_links[first]
    while link != NO_LINK:
        entry, link = completions.links[link].item()
        tour.append(entry)
    return tour


@inlined
def needs_no_more(one: Record, other: Record) -> bool:
    """Whether one label holds wherever the other does, but for the time."""
    return (
        one.memory & ~other.memory == 0
        and one.oldest >= other.oldest
        and one.load <= other.load
        and one.release <= other.release
        and one.trips <= other.trips
        and one.stops <= other.stops
        and one.distance <= other.distance
    )


@inlined
def _is_better(sub: Subproblem, place: Record, one: Record, other: Record) -> bool:
    """At the times when both hold. Both bounds are lines in the age, so their ends decide."""
    idle = over(one.unhurried, other.unhurried)
    lead = other.value - one.value - sub.tables.types[sub.kind].duration_cost * idle
    steeper = (one.slope - other.slope) * (other.oldest - place.youngest)
    if sub.is_hasty:
        return lead >= max(steeper / 2, 0.0) and one.trips <= other.trips
    return (
        needs_no_more(one, other)
        and lead >= max(steeper, 0.0)
        and one.duration + sub.counted.duration * idle <= other.duration
    )


@inlined
def dominates(sub: Subproblem, place: Record, one: Record, other: Record) -> bool:
    """If it does so only at one end of the other's times, the other loses that end."""
    first, last = one.earliest <= other.earliest, one.latest >= other.latest
    overlap = (one.latest >= other.earliest) & (one.earliest <= other.latest)
    if not ((first | last) & overlap and _is_better(sub, place, one, other)):
        return False
    if not last:
        other.earliest = one.latest
    elif not first:
        other.latest = one.earliest
    return first and last


@compiled
def admit(sub: Subproblem, place: Record, row: Records, size: int, new: Record, due: int) -> int:
    """Put a label into its order's row. The row's new size, or 0 if the label is dominated.

    A size beyond the row means that the worst label was lost. Labels of the depth `due` have yet
    to be extended, and stay: then all rests of k stops are bounded after k rounds.
    """
    slot, times = 0, (np.inf, -np.inf)
    while times != (new.earliest, new.latest):  # several labels may dominate it together
        slot, times = 0, (new.earliest, new.latest)
        while slot < size and row[slot].value <= new.value:
            if dominates(sub, place, row[slot], new):
                return 0
            slot += 1
    end = slot
    for later in range(slot, size):
        if row[later].depth == due or not dominates(sub, place, new, row[later]):
            if end < later:
                row[end] = row[later]
            end += 1
    for later in range(min(end, len(row) - 1), slot, -1):
        row[later] = row[later - 1]
    if slot < len(row):
        row[slot] = new
    return end + 1


class Situation(NamedTuple):
    """A day so far, as a label sees it."""

    earliest: float  # when it leaves its last stop
    latest: float  # the same, if the trip's departure shifts as far as it can
    latest_paid: float  # the same, if the whole day shifts
    age: float
    released: float  # the trip's earliest start
    memory: int  # its stops, as far as the last one's ng-set holds them
    load: float  # from here on, what is left of each limit
    distance: float
    duration: float
    stops: float
    trips: float


@inlined
def bound_of(vehicle: Record, place: Record, label: Record, now: Situation) -> float:
    """Infinite where the label does not hold."""
    idle = over(label.unhurried, now.latest_paid)
    holds = (
        label.memory & now.memory == 0
        and label.earliest <= now.latest + MARGIN
        and label.latest >= now.earliest - MARGIN
        and label.oldest >= now.age
        and label.load <= now.load + MARGIN
        and label.release <= now.released
        and label.trips <= now.trips
        and label.stops <= now.stops
        and label.distance <= now.distance + MARGIN
        and label.duration + idle <= now.duration + MARGIN
    )
    if not holds:
        return np.inf
    return label.value + label.slope * (now.age - place.youngest) + vehicle.duration_cost * idle


@inlined
def least_rest(
    vehicle: Record, place: Record, completions: Completions, here: int, now: Situation, most: float
) -> float:
    """A bound on the rest of the day, or `most` if it is no less."""
    least = min(most, bound_of(vehicle, place, completions.homes[here], now))
    for slot in range(completions.sizes[here]):
        label = completions.labels[here, slot]
        if label.value >= least:
            break
        least = min(least, bound_of(vehicle, place, label, now))
    return least
