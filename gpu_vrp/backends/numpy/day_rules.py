"""The rules of fleets on arrays, with one element for each vehicle. A day grows trip by trip.

Records are gathered with `take`, which is many times faster on them than indexing.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpu_vrp.backends.numpy.array_rules import (
    Road,
    Visit,
    Walk,
    depart,
    extend,
    over,
    road,
    turn_back,
)
from gpu_vrp.model.arrays import Bools, Floats, Ints, Records
from gpu_vrp.model.tables import ANYWHERE, TOLERANCE, Tables

State = TypeVar("State", bound=tuple)


class Terms(NamedTuple):
    """What stops and roads add up to."""

    transport: Floats
    damage: Floats
    penalty: Floats
    loss: Floats
    excess: Floats
    distance: Floats
    stops: Floats

    def plus(self, **terms: Any) -> "Terms":
        return self._replace(**{name: getattr(self, name) + terms[name] for name in terms})


class Day(NamedTuple):
    """Vehicles after whole trips, timed as if each trip left as early as it may."""

    kind: Ints
    trips: Ints
    began: Floats  # the first trip's earliest start
    home: Floats  # when the last trip ended
    waited: Floats  # W and S of the slack rule, over the whole day
    slack: Floats
    terms: Terms

    @property
    def shift(self) -> Floats:
        """How long after `began` the vehicle really leaves."""
        return np.minimum(self.waited, self.slack)


class Trip(NamedTuple):
    """Trips under way."""

    earliest: Floats
    here: Ints
    walk: Walk
    picked: Floats
    peak: Floats  # the most on board, of demand and pickups
    loads: Floats  # (trips, further loads)
    terms: Terms  # of the day so far


class Ending(NamedTuple):
    """What only the end of a day decides."""

    wage: Floats
    overtime: Floats
    too_long: Floats
    too_far: Floats

    @property
    def excess(self) -> Floats:
        return self.overtime + self.too_long + self.too_far


def each_field(change: Any, first: State, *others: State) -> State:
    """A state made of `change(field, *the same field of the others)`."""
    return type(first)(
        *(
            each_field(change, *same) if isinstance(same[0], tuple) else change(*same)
            for same in zip(first, *others, strict=True)
        )
    )


def take(state: State, places: Any) -> State:
    return each_field(lambda values: values[places], state)


def put(state: State, places: Any, new: State) -> None:
    each_field(lambda values, changed: values.__setitem__(places, changed), state, new)


def start_day(tables: Tables, kinds: Ints) -> Day:
    opening, slack = tables.types["opening"][kinds], tables.types["first_slack"][kinds]
    waited, *terms = np.zeros((1 + len(Terms._fields), len(kinds)))
    trips = np.zeros(len(kinds), np.intp)
    return Day(kinds, trips, opening, opening.copy(), waited, slack, Terms(*terms))


def _free(tables: Tables, day: Day) -> Floats:
    """When the vehicle could leave again."""
    return day.home + (day.trips > 0) * tables.types["reload_time"][day.kind]


def start_trip(tables: Tables, day: Day, release: Floats) -> Trip:
    """`release` is the latest among the orders that it will serve."""
    kind, count = tables.types.take(day.kind), len(day.kind)
    kind["opening"] = earliest = np.maximum(_free(tables, day), release)
    loads = np.zeros((count, tables.types[0]["further_loads"]))
    picked, peak = np.zeros((2, count))
    terms = each_field(np.copy, day.terms)
    return Trip(earliest, kind["depot"], depart(kind, count), picked, peak, loads, terms)


def serve(tables: Tables, kinds: Ints, trip: Trip, there: Ints) -> tuple[Trip, Visit]:
    """A trip is a route whose rules are its type's, and whose depot opens when it may leave."""
    kind, order = tables.types.take(kinds), tables.nodes.take(there)
    kind["opening"] = trip.earliest
    order["decay_rate"] *= kind["decay_factor"]
    fresh_age = order["fresh_age"] * kind["age_factor"] + TOLERANCE
    order["max_age"] = np.minimum(order["max_age"], fresh_age)
    leg = road(tables, kind["roads"] + trip.here, there)
    walk, stop = extend(kind, trip.walk, leg, order)

    picked = trip.picked + order["pickup"]
    terms = trip.terms.plus(
        transport=stop.transport,
        damage=stop.damage,
        penalty=stop.penalty + order["change_cost"] * (order["driver"] != kind["driver"]),
        loss=stop.loss,
        excess=stop.excess + is_barred(tables, kinds, there),
        distance=leg.distance,
        stops=1,
    )
    peak, loads = _loaded(trip, order)
    return Trip(trip.earliest, there, walk, picked, peak, loads, terms), stop


def serve_all(
    tables: Tables,
    day: Day,
    orders: Ints,
    first: Ints,
    last: Ints,
    departure: Floats | None = None,
) -> tuple[Trip, list[tuple[Ints, Visit]]]:
    """Each vehicle's next trip, to `orders[first : last + 1]`, and the visits by place in those.

    A `departure` takes the place of the rule for it.
    """
    bounds = np.column_stack([first, last + 1]).ravel()
    release = np.maximum.reduceat(tables.nodes["release"][np.append(orders, 0)], bounds)[::2]
    trip, visits = start_trip(tables, day, release), []
    if departure is not None:
        trip.earliest[:] = trip.walk.clock[:] = departure
        trip.walk.slack[:] = 0.0
    for served in range((last - first).max(initial=-1) + 1):
        going = np.flatnonzero(first + served <= last)
        places = first[going] + served
        grown, stop = serve(tables, day.kind[going], take(trip, going), orders[places])
        put(trip, going, grown)
        visits.append((places, stop))
    return trip, visits


def is_barred(tables: Tables, kinds: Ints, orders: Ints) -> Bools:
    return (tables.nodes["barred"][orders] >> kinds.astype(np.uint64)) % 2 == 1


def _loaded(trip: Trip, order: Records) -> tuple[Floats, Floats]:
    """The peak and the further loads with one more order, whose demand rides from the start."""
    peak = np.maximum(trip.peak + order["demand"], trip.picked + order["pickup"])
    return peak, trip.loads + order["loads"][:, : trip.loads.shape[1]]


def overloads(tables: Tables, kinds: Ints, trip: Trip, adding: Ints | None = None) -> Floats:
    """The excess of each load, the demand first: (trips, loads). `adding` one more order each."""
    peak, loads = (
        (trip.peak, trip.loads) if adding is None else _loaded(trip, tables.nodes.take(adding))
    )
    capacities = tables.types["capacities"][kinds, : loads.shape[1]]
    return np.column_stack([over(peak, tables.types["max_load"][kinds]), over(loads, capacities)])


def destinations(tables: Tables, kinds: Ints, is_last: Bools | bool) -> Ints:
    """The node at which each trip ends, or ANYWHERE."""
    return np.where(is_last, tables.types["end"][kinds], tables.types["depot"][kinds])


def end_trip(
    tables: Tables, day: Day, trip: Trip, is_last: Bools | bool, target: Ints | None = None
) -> Day:
    """Drive to the day's end, or else back to reload, unless a `target` is given."""
    kind = tables.types.take(day.kind)
    target = destinations(tables, day.kind, is_last) if target is None else target
    leg = road(tables, kind["roads"] + trip.here, target)
    leg = Road(*np.where(target == ANYWHERE, 0.0, leg))
    kind["closing"] = np.where(is_last, np.inf, kind["depot_closing"])
    back = turn_back(kind, trip.walk, leg)

    before = waited_before(tables, day, trip)
    waited = before + trip.walk.waited
    # A later start may no more bring the vehicle late to reload than late to an order.
    in_time = waited + over(kind["closing"] - TOLERANCE, back.home)
    return Day(
        kind=day.kind,
        trips=day.trips + 1,
        began=np.where(day.trips == 0, trip.earliest, day.began),
        home=back.home,
        waited=waited,
        slack=np.minimum(day.slack, np.minimum(before + trip.walk.slack, in_time)),
        terms=trip.terms.plus(
            transport=back.transport,
            distance=leg.distance,
            excess=back.overtime + overloads(tables, day.kind, trip).sum(axis=1),
        ),
    )


def waited_before(tables: Tables, day: Day, trip: Trip) -> Floats:
    """The day's waiting until the trip may leave. Before the first trip, nobody waits."""
    for_goods = over(trip.earliest, _free(tables, day))
    return day.waited + (day.trips > 0) * for_goods


def end_day(tables: Tables, day: Day) -> Ending:
    kind = tables.types.take(day.kind)
    duration = day.home - day.began - day.shift
    return Ending(
        wage=kind["duration_cost"] * duration,
        overtime=over(day.home, kind["closing"]),
        too_long=over(duration, kind["max_duration"]),
        too_far=over(day.terms.distance, kind["max_distance"]),
    )


def too_many(tables: Tables, day: Day) -> tuple[Floats, Floats]:
    """The stops and the trips beyond the type's most."""
    stops, trips = tables.types["max_stops"][day.kind], tables.types["max_trips"][day.kind]
    return over(day.terms.stops, stops), over(day.trips.astype(float), trips)
