"""The plan that VNS works on: each route is a circular list of stops, with a depot of its own.

Stop `i` is order `i`, and the depots follow the orders. Each stop keeps the route's state up to
itself, so that a move resumes from there.
"""

from typing import Any, NamedTuple

import numpy as np

from gpu_vrp.compiled.jit import inlined
from gpu_vrp.compiled.rng import Rng
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.tables import UNLIMITED, Tables, time_prices
from gpu_vrp.search.neighbours import Neighbours
from gpu_vrp.search.vns.fleets.kinds import BOUNDED_LOADS, new_kinds, note_rules_in_play

ABSENT = 0  # the route of an order that is out of the plan; real routes count from 1
NO_KIND = -1

ANY_STOP = np.dtype(
    [
        ("next", "u4"),
        ("previous", "u4"),
        ("route", "u4"),
        ("node", "u4"),  # its row in the tables: 0 for every depot
        ("leg", "f8"),  # the distance to the next stop
        ("latest", "f8"),  # the last arrival that keeps the rest of the route from being too late
        # The route up to and including this stop:
        ("clock", "f8"),
        ("waited", "f8"),
        ("slack", "f8"),
        ("excess", "f8"),
        ("load", "f8"),
        ("cost", "f8"),
        ("loss", "f8"),
        ("waiting_cost", "f8"),
        ("distance", "f8"),
        ("position", "i8"),
        ("linked_at", "i8"),  # when it last got a new neighbour, on the `edits` clock
    ],
    align=True,
)

# `exposure` is how fast the damage and the weighted loss would grow with a delay.
STOP = np.dtype([("damage", "f8"), ("exposure", "f8"), *ANY_STOP.descr], align=True)

ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("loss", "f8"),  # the sum of share * (1 - freshness)
        ("excess", "f8"),  # over all limits on time
        ("overload", "f8"),
        ("load", "f8"),
        ("waiting_cost", "f8"),
        ("distance", "f8"),
        ("size", "i4"),
        ("rewritten", "?"),  # whether its stops' summaries differ from their kept copies
        ("touched", "?"),  # whether it differs from its kept copy
        ("changed_at", "i8"),  # on the `edits` clock
    ],
    align=True,
)

# With a fleet, where `cost` is without transport. Times are as if each trip left at once.
DAY_STOP = np.dtype(
    [
        ("reloads", "?"),  # whether a later trip starts with it
        ("busy", "f8"),  # the day up to its end, without the waiting
        ("latest_start", "f8"),  # of the day, by the slack rule up to it
        ("remaining", "f8"),  # the day from its start on, without the waiting
        ("earliest_end", "f8"),  # of the day, however early the vehicle is here
        ("trip_load", "f8"),
        ("trip_loads", "f8", (BOUNDED_LOADS,)),
        # The most that pickups exceed deliveries on its trip: up to it, and from it on.
        ("gain_before", "f8"),
        ("gain_after", "f8"),
        ("trip_release", "f8"),
        ("trip_latest", "f8"),  # the trip's last departure that is not too late
        *ANY_STOP.descr,
    ],
    align=True,
)

# Here `load` is that of the heaviest trip. The route ABSENT holds what the left-out orders cost.
DAY = np.dtype(
    [
        ("kind", "u4"),  # its vehicle type
        ("trips", "i4"),
        ("began", "f8"),
        ("duration", "f8"),
        *((name, ROUTE[name]) for name in ROUTE.names or ()),
    ],
    align=True,
)

STATUS = np.dtype(
    [
        ("timeless", "?"),  # whether time matters only through hard window ends
        ("untimed", "?"),  # or not at all
        ("fastest_decay", "f8"),
        ("used", "i8"),  # routes that have a stop
        ("spare", "i8"),  # where an empty route was last found
        ("touched", "i8"),
        ("spliced", "i8"),
        ("removed", "i8"),
        ("edits", "i8"),
        # Whether a fleet has
        ("optional", "?"),  # orders that may be left out,
        ("releases", "?"),
        ("reloads", "?"),
        ("other_loads", "?"),  # further loads or pickups,
        ("simple", "?"),  # none of the last three,
        ("spans", "?"),  # and wages, or limits on a day's duration or distance.
        ("breach", "f8"),  # the overload that a missing skill, or a stop too many, counts as
        ("insists", "?"),  # whether the next order is inserted even if it is best left out
        ("premium", "f8"),  # a further surcharge, while one shake's orders are inserted
    ],
    align=True,
)

PRICES = np.dtype(
    [
        ("weight", "f8"),  # of loss against cost
        ("excess", "f8"),
        ("overload", "f8"),
        ("temperature", "f8"),
        ("surcharge", "f8"),  # on each skip_cost, as a share of it
    ],
    align=True,
)

PLACE = np.dtype([("head", "u4"), ("bound", "f8")], align=True)


class Solution(NamedTuple):
    """A plan, with all that it takes to price it."""

    tables: Tables
    stops: Records
    routes: Records
    touched: Ints  # the routes changed since the plan was last kept
    spliced: Ints  # the stops that have been relinked since, where no summaries were updated
    status: Record
    prices: Record
    kinds: Records = None  # with a fleet: of KIND, for each vehicle type
    tour: Any = None  # and room for one day, as a part of a giant tour


class Accepted(NamedTuple):
    """The last accepted plan, to which a rejected one falls back."""

    stops: Records
    routes: Records


class Scratch(NamedTuple):
    removed: Ints  # the orders that wait to be inserted
    places: Records  # where an order might go
    middles: Ints  # the stops that a move rearranges
    gaps: Ints  # the stops behind which a shake has removed a string
    tested_at: Ints  # when each order's moves were last tried, on the `edits` clock


class Workspace(NamedTuple):
    plan: Solution
    accepted: Accepted
    scratch: Scratch
    neighbours: Neighbours
    rng: Rng


@inlined
def fleet(plan: Solution) -> int:
    return len(plan.routes) - 1


@inlined
def depot_of(plan: Solution, route: int) -> int:
    return len(plan.tables.nodes) + route


@inlined
def link(plan: Solution, first: int, second: int) -> None:
    plan.stops[first].next = second
    plan.stops[second].previous = first
    plan.stops[first].linked_at = plan.stops[second].linked_at = plan.status.edits + 1


def new_workspace(tables: Tables, neighbours: Neighbours, prices: Record) -> Workspace:
    nodes, slots, has_fleet = len(tables.nodes), tables.rules["fleet"] + 1, tables.types is not None
    stops = np.zeros(nodes + slots, DAY_STOP if has_fleet else STOP)
    stops["node"][:nodes] = np.arange(nodes)
    routes, status = np.zeros(slots, DAY if has_fleet else ROUTE), np.zeros(1, STATUS)[0]
    status["timeless"] = _only_window_ends_count(tables)
    status["untimed"] = is_untimed(tables)
    status["fastest_decay"] = tables.nodes["decay_rate"].max()
    # A step takes an order out and puts it in at most once, and each splice relinks three stops.
    touched, spliced = np.zeros(slots, np.uint32), np.zeros(6 * nodes, np.uint32)
    plan = Solution(tables, stops, routes, touched, spliced, status, prices)
    if has_fleet:
        note_rules_in_play(tables, status)
        stops["trip_release"] = -UNLIMITED
        plan = plan._replace(kinds=new_kinds(tables), tour=np.zeros(nodes + 1, np.int32))
    # A move may copy a string that overruns the longest route before it finds that out.
    removed, middles, gaps = np.zeros((3, 2 * nodes + 20), np.uint32)
    places = np.zeros(4 * nodes + 2 * slots, PLACE)
    scratch = Scratch(removed, places, middles, gaps, np.zeros(nodes, np.int64))
    accepted = Accepted(stops.copy(), routes.copy())
    return Workspace(plan, accepted, scratch, neighbours, np.zeros(1, np.uint64))


def is_untimed(tables: Tables) -> bool:
    """Whether a route's value follows from its distance and its load alone."""
    ends = min(tables.rules["closing"], tables.nodes["due"].min())
    return bool(tables.types is None and ends >= UNLIMITED and _only_window_ends_count(tables))


def _only_window_ends_count(tables: Tables) -> bool:
    rules, orders = tables.rules, tables.nodes[1:]
    day = rules["horizon"] - rules["opening"]
    free = time_prices(rules) == 0 and not orders["decay_rate"].any()
    return bool(free and min(orders["max_early"].min(), orders["max_age"].min()) >= day)
