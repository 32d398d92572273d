"""CVRPLIB's solution format: `Route #1: 5 3 7` on each line, then the cost.

With a fleet, `Route #k` is the day of the k-th vehicle, counting through the types in order.
It may be empty, and a depot inside it is a reload.
"""

import re
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan, Route
from gpu_vrp.writing.outline import Outline

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d*)\s*:(.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[1-9][0-9]*")
_MOST_COUNTED = 100_000  # vehicles of a type; more are as good as unlimited
OWN_DEPOT = "0"  # stands for a vehicle's depot where the depots' ids are no numbers


def numbered(ids: Sequence[str], depots: Sequence[int]) -> bool:
    """Whether the orders' ids can stand in this format. If not, their positions do."""
    return all(_NUMBER.fullmatch(id) for id in ids[1 : len(ids) - len(depots) + 1])


def node_numbers(ids: Sequence[str], depots: Sequence[int]) -> list[str]:
    """What stands for each node. Positions count from 0, with the depots first."""
    if not numbered(ids, depots):
        orders = range(len(depots), len(ids))
        return list(map(str, [0, *orders, *range(1, len(depots))]))
    if all(ids[depot].isdecimal() for depot in depots):
        return list(ids)
    return [OWN_DEPOT if node in depots else id for node, id in enumerate(ids)]


def first_routes(counts: Sequence[float | None], orders: int) -> list[int]:
    """Each type's first k, and the k after the last. An unlimited type has one for each order."""
    sizes = (orders if count is None or count > _MOST_COUNTED else int(count) for count in counts)
    return list(accumulate(sizes, initial=1))


def sol(problem: Outline, plan: Plan) -> bytes:
    numbers = node_numbers([node.id for node in problem.nodes], problem.depot_nodes)
    days = _by_vehicle(problem, plan) if problem.has_fleet else problem.vehicles(plan)
    lines = []
    for k, trips in enumerate(days, start=1):
        nodes = [node for trip in trips for node in (trip.origin, *(s.node for s in trip.stops))]
        lines.append(" ".join([f"Route #{k}:", *(numbers[node] for node in nodes[1:])]))
    return "\n".join([*lines, f"Cost {plan.cost:.12g}", ""]).encode()


def _by_vehicle(problem: Outline, plan: Plan) -> list[list[Route]]:
    """The trips of each vehicle of the fleet."""
    types, working = problem.vehicle_types, problem.vehicles(plan)
    firsts = first_routes([kind.count for kind in types], problem.orders)
    days: dict[int, list[Route]] = {}
    for kind, first, after in zip(types, firsts, firsts[1:], strict=False):
        own = [trips for trips in working if trips[0].vehicle_type == kind.name]
        if len(own) > after - first and len(types) > 1:
            raise InputError(
                f"A .sol file cannot hold {len(own)} vehicles of the type {kind.name}, "
                f"as there are {kind.count}. Write a .csv or .xlsx file."
            )
        keep_numbers = all(trips[0].vehicle <= after - first for trips in own)
        for place, trips in enumerate(own):
            days[first + (trips[0].vehicle - 1 if keep_numbers else place)] = trips
    last = max([1, *days, 0 if types[-1].count is None else firsts[-1] - 1])
    return [days.get(k, []) for k in range(1, last + 1)]


def parse_sol(text: str, path: Path) -> list[tuple[int, list[str]]]:
    """Each route's k, which is its place if it states none, and its entries."""
    lines = filter(None, map(_ROUTE.match, text.splitlines()))
    routes = [
        (int(found[1][:18] or place), found[2].replace(",", " ").split())
        for place, found in enumerate(lines, start=1)
    ]
    if not routes:
        raise InputError(
            f"{path} has no line such as 'Route #1: 5 3 7'. "
            "Give a .sol file, a route sheet (.csv, .tsv, .xlsx) or a result.json."
        )
    return routes
