"""The plans of `run --start-from`, fitted to today's orders and fleet."""

from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import titles
from gpu_vrp.writing.own_plans.lost_types import for_todays_fleet
from gpu_vrp.writing.own_plans.matching import OwnPlan
from gpu_vrp.writing.own_plans.new_orders import MOST_ADDED, lacking, with_new_orders
from gpu_vrp.writing.own_plans.plan_files import read_plan_file

from .terminal import note


def read_starts(path: Path, problem: Problem) -> list[OwnPlan]:
    plans, notes = read_plan_file(path, problem, other_types=True)
    for plan in plans:
        is_foreign = not (plan.routes or plan.untyped) and (plan.unknown or not problem.has_fleet)
        if plan.repeated or (is_foreign and plan.missing):
            raise InputError(f"Cannot start from {path}, which has {'; '.join(plan.faults())}.")
    note(f"Starting from {counted(len(plans), 'plan')} of {path}.")
    plans = [for_todays_fleet(problem, plan) for plan in plans]
    lost_types = dict.fromkeys(name or "no type" for plan in plans for name in plan.unknown_types)
    changes = {
        "New orders": plans[0].missing,
        "Cancelled orders": plans[0].unknown,
        "Other vehicles take over from": list(lost_types),
    }
    for line in [*notes, *(f"{kind}: {first_few(ids)}." for kind, ids in changes.items() if ids)]:
        note(f"  {line}")
    # The search starts from the very plans that the summary compares with, so it ends no worse.
    for index in titles([plan.point for plan in plans]):
        if 0 < len(lacking(problem, plans[index].routes)) <= MOST_ADDED:
            routes = with_new_orders(problem, plans[index].routes)
            plans[index] = plans[index]._replace(routes=routes)
    return plans
