"""A broken limit in words."""

from gpu_vrp.model.wording import counted
from gpu_vrp.plan import Violation

_VIOLATIONS = {
    "early": "the wait at order {order} is {span} longer than allowed",
    "late": "order {order} is reached {span} later than allowed",
    "stale": "the goods of order {order} are {span} older than allowed",
    "closed road": "the road to {order} cannot be used",
    "depot closing": "the vehicle is back {span} after the depot closes",
    "capacity": "the load is {amount} above the capacity",
    "fleet": "the plan needs {vehicles} more than the fleet has",
}


def describe(violation: Violation, real_units: bool) -> str:
    amount = f"{violation.amount:.6g}" if violation.amount > 100 else f"{violation.amount:.3g}"
    fault = _VIOLATIONS[violation.limit].format(
        order=violation.order,
        amount=amount,
        span=f"{amount} {'min' if real_units else 'time units'}",
        vehicles=counted(round(violation.amount), "vehicle"),
    )
    return f"Route {violation.route}: {fault}." if violation.route else f"{fault.capitalize()}."
