"""The plans that users pass in Python, as rows of today's problem."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import RELOAD, day_of, encode, trips_of, type_mark
from gpu_vrp.plan import Plan, Route
from gpu_vrp.problem import Problem
from gpu_vrp.writing.own_plans.identity import label_columns, labels_in, renumbering
from gpu_vrp.writing.own_plans.lost_types import for_todays_fleet
from gpu_vrp.writing.own_plans.matching import (
    OwnPlan,
    TripTimes,
    WrittenDay,
    absences_of,
    match,
    with_absences,
)
from gpu_vrp.writing.vehicles import vehicles_of

Start = Plan | Sequence[Sequence[int]] | Sequence[Sequence[str]]
_ORDERS = "_orders"  # the attribute under which a result's plan keeps its orders' labels


def remember_orders(plans: Iterable[Plan], problem: Problem) -> None:
    """A stop has only an id, which may be a row number. Its plan keeps the rest to check it by."""
    columns = label_columns(problem)
    for plan in plans:
        vars(plan).setdefault(_ORDERS, columns)


def starting_rows(problem: Problem, plans: Sequence[Start]) -> list[Ints]:
    """A row may lack orders."""
    try:
        plans = [plans] if isinstance(plans, Plan) else list(getattr(plans, "plans", plans))
        own = [
            _by_node(problem, given) if matched is None else _checked(problem, given, matched)
            for given, matched in zip(plans, matched_by_id(problem, plans), strict=True)
        ]
    except TypeError:
        raise InputError(
            "start_from must be a list of plans, such as result.plans or [[[3, 1], [2]]]."
        ) from None
    return [encode(for_todays_fleet(problem, plan).routes) for plan in own]


def matched_by_id(problem: Problem, plans: Sequence[Any]) -> Iterator[OwnPlan | None]:
    """Each Plan, or list of routes of ids, against today's orders. None for one of numbers."""
    nodes = {id: node for node, id in enumerate(problem.ids)}
    shifts: dict[int, dict[str, str]] = {}  # the plans of one result share theirs
    for plan in plans:
        if isinstance(plan, Plan):
            if id(orders := vars(plan).get(_ORDERS)) not in shifts:
                shifted, _ = renumbering(labels_in(orders) if orders else [], problem)
                shifts[id(orders)] = {label.id: new for label, new in shifted.items()}
            yield match(_written(plan, shifts[id(orders)]), problem, nodes)
        elif _has_ids(plan):
            yield match([WrittenDay("", "", {"": list(route)}) for route in plan], problem, nodes)
        else:
            yield None


def _has_ids(routes: Sequence[Any]) -> bool:
    entries = (entry for route in routes for entry in route)
    are_lists = not any(isinstance(route, str) for route in routes)
    return are_lists and {isinstance(entry, str) for entry in entries} == {True}


def _written(plan: Plan, ids: dict[str, str]) -> list[WrittenDay]:
    def times(route: Route) -> TripTimes:
        arrivals = {ids.get(stop.id, stop.id): stop.arrival for stop in route.stops}
        if route.destination is None:
            return TripTimes(route.departure, arrivals)
        is_round = route.destination == route.origin
        return TripTimes(route.departure, arrivals, route.home, is_round)

    days = [
        WrittenDay(
            trips[0].vehicle_type,
            str(trips[0].vehicle),
            {str(route.trip): [ids.get(s.id, s.id) for s in route.stops] for route in trips},
            {str(route.trip): times(route) for route in trips},
        )
        for trips in vehicles_of(plan)
    ]
    return with_absences(days, absences_of(plan.replanning))


def _checked(problem: Problem, given: Start, own: OwnPlan) -> OwnPlan:
    """A Plan of which no order is known is a pattern: its stops go to the orders in their rows."""
    if twice := own.repeated:
        raise InputError(f"start_from: a plan visits order {twice[0]} twice. Remove one visit.")
    if isinstance(given, Plan) and not (own.routes or own.untyped):
        stops = (stop for route in given.routes for stop in route.stops)
        rows = {stop.id: stop.node for stop in stops if stop.node <= problem.orders}
        return match(_written(given, {}), problem, rows)
    return own


def _by_node(problem: Problem, days: Any) -> OwnPlan:
    unserved = set(range(1, problem.orders + 1))
    marks = range(type_mark(len(problem.types) - 1), RELOAD)
    for day in days:
        for place, entry in enumerate(day):
            if entry in unserved:
                unserved.remove(entry)
            elif not (problem.has_fleet and (entry == RELOAD or (not place and entry in marks))):
                raise InputError(
                    f"start_from: {entry!r} is repeated or is no order. {_form(problem)}"
                )
    routes = [list(map(int, day)) for day in days if len(day)]
    if problem.has_fleet:
        routes = [day for route in routes if (day := day_of(*trips_of(route)))]
    return OwnPlan(routes, missing=[], repeated=[], unknown=[])


def _form(problem: Problem) -> str:
    form = f"List the orders 1 to {problem.orders} at most once in each plan."
    if not problem.has_fleet:
        return form
    return (
        f"{form} Put -1 between two trips, and -2 - t first in the day of a vehicle of type t, "
        f"from 0 to {len(problem.types) - 1}."
    )
