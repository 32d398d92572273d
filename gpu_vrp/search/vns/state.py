"""The plan that VNS works on: each route is a circular list of stops, with a depot of its own.

Stop `i` is order `i`, and the depots follow the orders. Each stop keeps the route's state up to
itself, so that a move resumes from there.
"""

from typing import NamedTuple

import numpy as np

from gpu_vrp.compiled.rng import Rng
from gpu_vrp.model.arrays import Ints, Record, Records
from gpu_vrp.model.tables import Tables, time_prices
from gpu_vrp.search.neighbours import Neighbours

ABSENT = 0  # the route of an order that is out of the plan; real routes count from 1

STOP = np.dtype(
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
    ],
    align=True,
)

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
        ("touched", "?"),  # whether it differs from its kept copy
        ("changed_at", "i8"),  # on the `edits` clock
    ],
    align=True,
)

STATUS = np.dtype(
    [
        ("timeless", "?"),  # whether time matters only through hard window ends
        ("used", "i8"),  # routes that have a stop
        ("spare", "i8"),  # where an empty route was last found
        ("touched", "i8"),
        ("removed", "i8"),
        ("edits", "i8"),
    ],
    align=True,
)

PRICES = np.dtype(
    [
        ("weight", "f8"),  # of loss against cost
        ("excess", "f8"),
        ("overload", "f8"),
        ("temperature", "f8"),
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
    status: Record
    prices: Record


class Accepted(NamedTuple):
    """The last accepted plan, to which a rejected one falls back."""

    stops: Records
    routes: Records


class Scratch(NamedTuple):
    removed: Ints  # the orders that wait to be inserted
    places: Records  # where an order might go
    middles: Ints  # the stops that a move rearranges
    tested_at: Ints  # when each order's moves were last tried, on the `edits` clock


class Workspace(NamedTuple):
    plan: Solution
    kept: Accepted
    scratch: Scratch
    neighbours: Neighbours
    rng: Rng


def new_workspace(tables: Tables, neighbours: Neighbours, prices: Record) -> Workspace:
    nodes, slots = len(tables.nodes), tables.rules["fleet"] + 1
    stops, routes = np.zeros(nodes + slots, STOP), np.zeros(slots, ROUTE)
    stops["node"][:nodes] = np.arange(nodes)
    status = np.zeros(1, STATUS)[0]
    status["timeless"] = _only_window_ends_count(tables)
    # A move may copy a string that overruns the longest route before it finds that out.
    removed, middles = np.zeros((2, 2 * nodes), np.uint32)
    return Workspace(
        Solution(tables, stops, routes, np.zeros(slots, np.uint32), status, prices),
        Accepted(stops.copy(), routes.copy()),
        Scratch(removed, np.zeros(2 * nodes + slots, PLACE), middles, np.zeros(nodes, np.int64)),
        neighbours,
        np.zeros(1, np.uint64),
    )


def _only_window_ends_count(tables: Tables) -> bool:
    rules, orders = tables.rules, tables.nodes[1:]
    day = rules["horizon"] - rules["opening"]
    free = time_prices(rules) == 0 and not orders["decay_rate"].any()
    return bool(free and min(orders["max_early"].min(), orders["max_age"].min()) >= day)
