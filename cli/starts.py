"""The plans of `run --start-from`, fitted to today's orders."""

from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.writing.choice import titles
from gpu_vrp.writing.own_plans.new_orders import MOST_ADDED, with_new_orders
from gpu_vrp.writing.own_plans.plan_files import OwnPlan, read_plan_file

from .terminal import note


def read_starts(path: Path, problem: Problem) -> list[OwnPlan]:
    plans, notes = read_plan_file(path, problem)
    for plan in plans:
        if plan.repeated or not plan.routes:
            raise InputError(f"Cannot start from {path}, which has {'; '.join(plan.faults())}.")
    note(f"Starting from {counted(len(plans), 'plan')} of {path}.")
    changes = {"New orders": plans[0].missing, "Cancelled orders": plans[0].unknown}
    for line in [*notes, *(f"{kind}: {first_few(ids)}." for kind, ids in changes.items() if ids)]:
        note(f"  {line}")
    # The search starts from the very plans that the summary compares with, so it ends no worse.
    for index in titles(plans):
        if 0 < len(plans[index].missing) <= MOST_ADDED:
            routes = with_new_orders(problem, plans[index].routes)
            plans[index] = plans[index]._replace(routes=routes)
    return plans
