"""The plans of `solve(start_from=...)`, as rows of today's problem."""

from collections.abc import Sequence

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import RELOAD, day_of, encode, trips_of, type_mark
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.writing.own_plans.lost_types import for_todays_fleet
from gpu_vrp.writing.own_plans.matching import OwnPlan, WrittenDay, match
from gpu_vrp.writing.vehicles import vehicles_of

Start = Plan | Sequence[Sequence[int]]


def starting_rows(problem: Problem, plans: Sequence[Start]) -> list[Ints]:
    """A row may lack orders."""
    try:
        own = [_by_id(problem, p) if isinstance(p, Plan) else _by_node(problem, p) for p in plans]
    except TypeError:
        raise InputError(
            "start_from must be a list of plans, such as result.plans or [[[3, 1], [2]]]."
        ) from None
    return [encode(for_todays_fleet(problem, plan).routes) for plan in own]


def _by_id(problem: Problem, plan: Plan) -> OwnPlan:
    """Orders may have been cancelled or sorted since. Under all new ids, they keep their places."""
    nodes = {problem.ids[node]: node for node in range(1, problem.orders + 1)}
    stops = [stop for route in plan.routes for stop in route.stops]
    if not any(stop.id in nodes for stop in stops):
        nodes = {stop.id: stop.node for stop in stops if stop.node <= problem.orders}
    days = [
        WrittenDay(trips[0].vehicle_type, "", {str(r.trip): [s.id for s in r.stops] for r in trips})
        for trips in vehicles_of(plan)
    ]
    own = match(days, problem, nodes)
    for id in own.repeated:
        raise InputError(f"start_from: a plan visits order {id} twice. Remove one visit.")
    return own


def _by_node(problem: Problem, days: Sequence[Sequence[int]]) -> OwnPlan:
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
