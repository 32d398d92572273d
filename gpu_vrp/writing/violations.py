"""A broken limit in words."""

from gpu_vrp.model.wording import counted
from gpu_vrp.plan import Violation
from gpu_vrp.problem import Problem
from gpu_vrp.writing.vehicles import vehicle_name

_COUNTED = ("vehicle", "stop", "trip")
_VIOLATIONS = {
    "early": "the wait at order {order} is {span} longer than allowed",
    "late": "order {order} is reached {span} later than allowed",
    "stale": "the goods of order {order} are {span} older than allowed",
    "skills": "order {order} requires {skills}, which this vehicle lacks",
    "closed road": "the road to {order} cannot be used",
    "depot closing": "the vehicle is back {span} after the depot closes",
    "capacity": "the load{of_load} is {amount} above the capacity",
    "shift": "its day ends {span} after its shift",
    "duration": "its day is {span} longer than allowed",
    "distance": "it drives {length} farther than allowed",
    "stops": "it makes {stops} more than allowed",
    "trips": "it makes {trips} more than allowed",
    "fleet": "the plan needs {vehicles}{of_type} more than the fleet has",
    "unserved": "no vehicle that is left can take order {order}",
}


def describe(violation: Violation, problem: Problem) -> str:
    size = violation.amount
    amount = f"{round(size, 1):.15g}" if size > 100 else f"{size:.3g}"
    fault = _VIOLATIONS[violation.limit].format(
        order=violation.order,
        amount=amount,
        span=f"{amount} {'min' if problem.real_units else 'time units'}",
        length=f"{amount} {'km' if problem.real_units else 'distance units'}",
        skills=violation.limit == "skills" and " and ".join(_lacking_skills(violation, problem)),
        of_load=f" of {violation.load}" if violation.load else "",
        of_type=f" of the type {violation.vehicle_type}" if problem.vehicle_types else "",
        **{f"{noun}s": counted(round(violation.amount), noun) for noun in _COUNTED},
    )
    if not violation.route:
        return f"{fault[0].upper()}{fault[1:]}."
    return f"{_culprit(violation) if problem.has_fleet else f'Route {violation.vehicle}'}: {fault}."


def _culprit(violation: Violation) -> str:
    vehicle = vehicle_name(violation.vehicle_type, violation.vehicle)
    return f"{vehicle}, trip {violation.trip}" if violation.trip else vehicle


def _lacking_skills(violation: Violation, problem: Problem) -> list[str]:
    (offered,) = (kind.skills for kind in problem.types if kind.name == violation.vehicle_type)
    needed = problem.requires[problem.ids.index(str(violation.order))]
    return [skill for skill in needed if skill not in (offered or ())]
