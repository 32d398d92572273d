"""A plan by vehicle: who makes which trips, and what each is called."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from gpu_vrp.plan import Plan, Route
from gpu_vrp.writing.choice import Point, count_returns


def vehicle_name(kind: object, number: object) -> str:
    return f"{kind} #{number}"


def driver_name(has_fleet: bool, kind: str, number: int) -> str:
    return vehicle_name(kind, number) if has_fleet else f"Route {number}"


def vehicles_of(plan: Plan) -> list[list[Route]]:
    """Each vehicle's trips."""
    days = groupby(plan.routes, lambda route: (route.vehicle_type, route.vehicle))
    return [list(trips) for _, trips in days]


def in_fleet_order(plan: Plan, types: Sequence[str]) -> list[list[Route]]:
    """The same, by type and number."""
    return sorted(vehicles_of(plan), key=lambda d: (types.index(d[0].vehicle_type), d[0].vehicle))


def vehicles_by_type(plan: Plan) -> Counter[str]:
    return Counter(trips[0].vehicle_type for trips in vehicles_of(plan))


def points_of(plans: Sequence[Plan], places: Sequence[Hashable]) -> list[Point]:
    """`places` has each node's, or is empty."""
    are_shared = len(set(places)) < len(places)

    def returns(plan: Plan) -> int:
        trips = ([places[stop.node] for stop in route.stops] for route in plan.routes)
        return count_returns(trips) if are_shared else 0

    return [
        Point(plan.cost, plan.freshness, len(vehicles_of(plan)), returns(plan)) for plan in plans
    ]


def renumbered(plan: Plan, numbers: Sequence[int]) -> Plan:
    """The plan with these numbers for its vehicles, in turn."""
    new: Mapping[object, int] = {
        (trips[0].vehicle_type, trips[0].vehicle): number
        for trips, number in zip(vehicles_of(plan), numbers, strict=True)
    }
    return replace(
        plan,
        routes=tuple(replace(r, vehicle=new[r.vehicle_type, r.vehicle]) for r in plan.routes),
        violations=tuple(
            v._replace(vehicle=new.get((v.vehicle_type, v.vehicle))) for v in plan.violations
        ),
    )
