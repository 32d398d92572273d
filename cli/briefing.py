"""A re-planned day in the terminal: what changes for each driver, and whom to ring."""

from gpu_vrp.model.wording import counted, listed, money
from gpu_vrp.plan import PROMISES, Plan, Replanning
from gpu_vrp.problem import Problem
from gpu_vrp.writing.changes import briefings, calls
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.violations import describe

from .terminal import say


def show_changes(document: Document, index: int) -> None:
    plan = document.plans[index]
    drivers = briefings(document.problem, plan)
    say(f"What changes in plan {index + 1}:" if drivers else "Nothing changes for any driver.")
    for driver, lines in drivers:
        say("\n    ".join([f"  {driver}", *lines]))
    if plan.replanning and plan.replanning.change_cost:
        say(f"The cost includes {money(plan.replanning.change_cost)} for the orders that move.")
    say()
    if ring := calls(document.problem, plan):
        lead = "" if plan.feasible else "No plan was found that keeps every promise. "
        say(listed(f"{lead}Ring {counted(len(ring), 'customer')}:", ring) + "\n")


def show_advice(plan: Plan, replanning: Replanning, problem: Problem) -> None:
    """The broken limits that are no customer's concern, and the settings that may help."""
    told = {(id, limit) for id in replanning.ring for limit in PROMISES}
    if others := [describe(v, problem) for v in plan.violations if (v.order, v.limit) not in told]:
        lead = f"The day {'also ' * bool(told)}breaks {counted(len(others), 'limit')}:"
        say(listed(lead, others) + "\n")
    if any(violation.limit == "unserved" for violation in plan.violations):
        say("More vehicles may help, or more trips for each: --set model.max_trips=3.\n")
    absent = {(absence.vehicle_type, absence.vehicle) for absence in replanning.absences}
    moves = any(c.loses and (c.vehicle_type, c.vehicle) not in absent for c in replanning.changes)
    if moves and not problem.change_cost:
        say("To move fewer orders, give each move a price: --set model.change_cost=5.\n")
