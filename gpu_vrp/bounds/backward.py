"""Completion bounds: a labelling of ng-routes, from the end of the day back to its start.

It relaxes the rules. A vehicle may leave at any time. For waiting and lateness it pays what a road
causes whenever it is driven, or the penalty of the narrowest window that it meets. Pickups and
further loads do not count.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.bounds.completions import NO_LINK, Completions, admit, needs_no_more
from gpu_vrp.bounds.relaxation import MARGIN, NgSets, Subproblem
from gpu_vrp.compiled.days import Consignment, is_barred, on_board, road, road_home
from gpu_vrp.compiled.jit import compiled, inlined, kernel, wide
from gpu_vrp.compiled.rules import Leg, Walk, extend, over, spoilage
from gpu_vrp.model.arrays import Bools, Floats, Ints, Record, Records
from gpu_vrp.model.tables import UNLIMITED

SLICE = 64  # labels that are extended between two looks at the alarm


class Arc(NamedTuple):
    """A road and the stop at its end, at their best."""

    is_open: bool
    order: Consignment
    leg: Leg
    ageing: float  # until the service starts
    value: float  # without the penalty, the spoilage and the wage
    penalty: float


@inlined
def _column(vehicle: Record, place: int) -> int:
    return place if place else vehicle.depot


@compiled
def _arc(sub: Subproblem, here: int, there: int) -> Arc:
    """It is late only if it left at the earliest, and waits only if it left at the latest."""
    vehicle, place, node = sub.tables.types[sub.kind], sub.places[here], sub.tables.nodes[there]
    leg = road(sub.tables, vehicle, _column(vehicle, here), there)
    shift = place.earliest - vehicle.opening - place.youngest
    walk = Walk(place.earliest, shift, shift + (place.latest - place.earliest), 0.0)
    order = on_board(vehicle, node)
    _, visit = extend(vehicle, walk, leg, order)
    is_open = visit.excess <= MARGIN and not is_barred(node, sub.kind)
    value = visit.transport - sub.duals[there]
    return Arc(is_open, order, leg, visit.timing.age - place.youngest, value, visit.penalty)


@inlined
def _leave_before(
    sub: Subproblem, place: Record, old: Record, distance: float, lead: float, new: Record
) -> None:
    """The new label's vehicle leaves `lead` before the old one's, and has its `latest` already."""
    vehicle = sub.tables.types[sub.kind]
    new.latest = min(new.latest, old.latest - lead, place.latest)
    unhurried = max(new.unhurried - lead if sub.counted.waiting else -UNLIMITED, place.earliest)
    new.unhurried = min(unhurried, new.latest)
    paid = lead + over(unhurried, new.latest)
    new.value = old.value + vehicle.duration_cost * paid
    new.duration = old.duration + sub.counted.duration * paid
    new.distance = old.distance + sub.counted.distance * distance
    new.stops, new.trips = old.stops, old.trips


@inlined
def _is_feasible(sub: Subproblem, here: int, label: Record) -> bool:
    vehicle, place = sub.tables.types[sub.kind], sub.places[here]
    load = label.load + sub.counted.load * sub.tables.nodes[here].demand
    return (
        max(label.earliest, label.release + place.youngest) <= label.latest
        and place.youngest <= label.oldest
        and load <= vehicle.max_load + MARGIN
        and label.distance <= vehicle.max_distance + MARGIN
        and label.duration <= vehicle.max_duration + MARGIN
        and label.stops + min(here, 1) <= vehicle.max_stops
        and label.trips < vehicle.max_trips
    )


@inlined
def _end_trip(sub: Subproblem, here: int, leg: Leg, pause: float, old: Record, new: Record) -> None:
    """Drive to where the old label begins with fresh goods, or the day is over."""
    vehicle, place = sub.tables.types[sub.kind], sub.places[here]
    new.unhurried = old.unhurried
    _leave_before(sub, place, old, leg.distance, leg.travel * vehicle.pace + pause, new)
    new.value += vehicle.distance_cost * leg.distance
    new.earliest, new.oldest, new.slope = place.earliest, sub.oldest, 0.0
    new.load, new.release = 0.0, -UNLIMITED


@inlined
def _reload(sub: Subproblem, here: int, next_trip: Record, new: Record) -> bool:
    vehicle = sub.tables.types[sub.kind]
    leg = road(sub.tables, vehicle, here, vehicle.depot)
    new.latest = vehicle.depot_closing + MARGIN - leg.travel * vehicle.pace
    _end_trip(sub, here, leg, vehicle.reload_time, next_trip, new)
    new.trips += sub.counted.trips
    return _is_feasible(sub, here, new)


@inlined
def _spoilage(sub: Subproblem, arc: Arc, there: int, old: Record, age: float) -> float:
    """Of this stop and the old label's, if the goods have this age when the vehicle sets out."""
    damage, loss = spoilage(arc.order, age + arc.ageing)
    older = age + arc.ageing + arc.order.service - sub.places[there].youngest
    return damage + sub.weight * loss + old.slope * older


@inlined
def _prepend(
    sub: Subproblem, here: int, there: int, arc: Arc, window: Record, old: Record, new: Record
) -> bool:
    """Arrive there within the window, and go on as the old label does. Whether that is feasible."""
    vehicle, place, order = sub.tables.types[sub.kind], sub.places[here], arc.order
    travel = arc.leg.travel * vehicle.pace
    new.latest, new.unhurried = window.last - travel, old.unhurried
    _leave_before(sub, place, old, arc.leg.distance, travel + order.service, new)
    arrival = old.earliest - order.service
    if arrival <= order.ready + MARGIN:
        longest_wait = order.max_age - place.youngest - travel + MARGIN
        arrival = max(order.ready - longest_wait, window.first)
    new.earliest = max(arrival - travel if sub.counted.waiting else -UNLIMITED, place.earliest)
    new.oldest = min(order.max_age + MARGIN, old.oldest - order.service) - arc.ageing
    new.load = old.load + sub.counted.load * order.demand
    new.stops += sub.counted.stops
    release = sub.tables.nodes[there].release if sub.counted.release else -UNLIMITED
    new.release = max(old.release, release)
    if not _is_feasible(sub, here, new):
        return False
    new.value += arc.value + max(arc.penalty, window.penalty)
    new.value += _spoilage(sub, arc, there, old, place.youngest)
    return True


@inlined
def _is_widest(sub: Subproblem, here: int, arc: Arc, window: Record, old: Record) -> bool:
    """Whether no wider window would let the vehicle leave `here` at any other time."""
    order, place = arc.order, sub.places[here]
    travel = arc.leg.travel * sub.tables.types[sub.kind].pace
    first = max(place.earliest + travel, order.ready - order.max_early)
    if old.earliest - order.service > order.ready + MARGIN:
        first = order.ready
    last = min(place.latest + travel, old.latest - order.service)
    return window.first <= first and last <= window.last


@inlined
def _gain(home: Record, label: Record) -> float:
    """Over going home, for the youngest goods. Infinite if going home is not always possible."""
    label.memory = 0
    is_covered = (
        needs_no_more(home, label)
        and home.latest >= label.latest
        and home.duration <= label.duration
    )
    return home.value - label.value if is_covered else np.inf


@compiled
def _fit_slope(
    sub: Subproblem, here: int, there: int, arc: Arc, old: Record, gain: float, new: Record
) -> None:
    """Spoilage is concave in the age, so a chord lies below it.

    A short chord lies closer, and no label is needed for ages at which going home is better.
    """
    if not sub.counted.age:
        new.oldest, new.slope = sub.oldest, 0.0
        return
    youngest = sub.places[here].youngest
    least, span = _spoilage(sub, arc, there, old, youngest), new.oldest - youngest
    while _spoilage(sub, arc, there, old, youngest + span / 2) > least + gain:
        span /= 2
    rise = over(_spoilage(sub, arc, there, old, youngest + span), least)
    new.slope = rise / span if rise else 0.0
    if rise > gain:
        new.oldest = youngest + gain / new.slope


@inlined
def _memory(ng: NgSets, here: int, there: int, remembered: int) -> int:
    """What `here` keeps of `there` and its memory."""
    memory, slot = ng.bits[here, there], 0
    while remembered >> slot:
        memory |= ng.bits[here, ng.members[there, slot]] * ((remembered >> slot) & 1)
        slot += 1
    return memory


@compiled
def _keep(
    sub: Subproblem, completions: Completions, here: int, entry: int, old: Record, new: Record
) -> None:
    there, row, link = abs(entry), completions.labels[here], completions.linked[0]
    if link == len(completions.links):
        completions.dropped[0] = True
        return
    new.memory = _memory(sub.ng, here, there, old.memory)
    new.depth, new.link = old.depth + 1, link
    due = old.depth if here > there else -1
    size = admit(sub, sub.places[here], row, completions.sizes[here], new, due)
    if size:
        completions.dropped[0] |= size > len(row)
        completions.sizes[here] = min(size, len(row))
        completions.links[link].entry, completions.links[link].rest = entry, old.link
        completions.linked[0] += 1


@compiled
def _precede(
    sub: Subproblem, origins: Ints, completions: Completions, there: int, due: Records
) -> None:
    """Put other orders before these labels of `there`, in the same trip."""
    new = completions.scratch[0]
    for road_in in range(origins.shape[1]):
        here = origins[there, road_in]
        arc = _arc(sub, here, there)
        if here == there or not arc.is_open:
            continue
        for slot in range(len(due)):
            old = due[slot]
            if old.memory & sub.ng.bits[there, here]:
                continue
            for level in range(sub.windows.shape[1]):
                window = sub.windows[there, level]
                if _prepend(sub, here, there, arc, window, old, new):
                    completions.arcs[here, there] = min(completions.arcs[here, there], new.value)
                    gain = _gain(completions.homes[here], new)
                    if gain > 0.0:
                        _fit_slope(sub, here, there, arc, old, gain, new)
                        _keep(sub, completions, here, there, old, new)
                if _is_widest(sub, here, arc, window, old):
                    break


@compiled
def _reload_for(sub: Subproblem, completions: Completions, there: int, trip: Record) -> None:
    """Put each other order before a trip that begins with `there`."""
    new = completions.scratch[0]
    for here in range(1, len(sub.places)):
        if here == there or trip.memory & sub.ng.bits[there, here]:
            continue
        if _reload(sub, here, trip, new):
            completions.arcs[here, -there] = min(completions.arcs[here, -there], new.value)
            if _gain(completions.homes[here], new) > 0.0:
                _keep(sub, completions, here, -there, trip, new)


@inlined
def _add_trip(
    sub: Subproblem, completions: Completions, trips: int, old: Record, trip: Record
) -> int:
    """What it carries does not matter to the trip before, so few are left. Returns how many."""
    depot, row = sub.places[0], completions.trips
    trip.unhurried, trip.release = max(trip.unhurried, trip.release), -UNLIMITED
    trip.earliest, trip.oldest, trip.slope, trip.load = depot.earliest, 0.0, 0.0, 0.0
    trip.memory, trip.depth, trip.link = old.memory, old.depth, old.link
    trips = admit(sub, depot, row, trips, trip, -1) or trips
    completions.dropped[0] |= trips > len(row)
    return min(trips, len(row))


@compiled
def _start_trips(sub: Subproblem, completions: Completions, there: int, due: Records) -> None:
    """Let a trip begin with these labels of `there`: the day's first, or after each other order."""
    arc, trip, trips = _arc(sub, 0, there), completions.scratch[0], wide(0)
    for slot in range(len(due) if arc.is_open else 0):
        old = due[slot]
        for level in range(sub.windows.shape[1]):
            window = sub.windows[there, level]
            if _prepend(sub, 0, there, arc, window, old, trip):
                if trip.value < completions.arcs[0, there]:
                    completions.arcs[0, there], completions.best_links[there] = trip.value, old.link
                if sub.tables.types[sub.kind].max_trips > 1:
                    trips = _add_trip(sub, completions, trips, old, trip)
            if _is_widest(sub, 0, arc, window, old):
                break
    for slot in range(trips):
        _reload_for(sub, completions, there, completions.trips[slot])


@inlined
def _go_home(sub: Subproblem, completions: Completions) -> None:
    vehicle, end = sub.tables.types[sub.kind], completions.homes[0]
    end.latest, end.unhurried = vehicle.closing + MARGIN, -UNLIMITED
    for here in range(1, len(sub.places)):
        home = completions.homes[here]
        home.latest, home.link = UNLIMITED, NO_LINK
        _end_trip(sub, here, road_home(sub.tables, vehicle, here), 0.0, end, home)
        if _is_feasible(sub, here, home):
            completions.labels[here, 0], completions.sizes[here] = home, 1


@kernel
def complete(sub: Subproblem, origins: Ints, completions: Completions, alarm: Bools) -> None:
    """Fill new Completions. Each round extends the labels that the one before has made.

    Unless it is hasty, it gives up once a label has no room.
    """
    _go_home(sub, completions)
    orders, due = len(sub.places) - 1, completions.labels[0]
    for depth in range(min(orders, sub.tables.types[sub.kind].max_stops)):
        extended = 0
        for there in range(1, orders + 1):
            count = 0
            for slot in range(completions.sizes[there]):
                if completions.labels[there, slot].depth == depth:
                    due[count] = completions.labels[there, slot]
                    count += 1
            _start_trips(sub, completions, there, due[:count])
            for first in range(0, count, SLICE):
                if alarm[0] or (completions.dropped[0] and not sub.is_hasty):
                    completions.dropped[0] = True
                    return
                some = due[first : min(first + SLICE, count)]
                _precede(sub, origins, completions, there, some)
            extended += count
        if not extended:
            return


@kernel
def cheapest_visits(sub: Subproblem, values: Floats) -> None:
    """Set values[there, here] to the least that a stop adds by that road, if it is open."""
    vehicle = sub.tables.types[sub.kind]
    for there in range(1, len(values)):
        for here in range(len(values)):
            arc = _arc(sub, here, there)
            if here != there and arc.is_open:
                damage, loss = spoilage(arc.order, sub.places[here].youngest + arc.ageing)
                wage = vehicle.duration_cost * (arc.leg.travel * vehicle.pace + arc.order.service)
                values[there, here] = arc.value + arc.penalty + damage + sub.weight * loss + wage
