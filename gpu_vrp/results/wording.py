"""Numbers, times and violations as people read them."""

import math
from collections.abc import Sequence

from gpu_vrp.plan import Violation
from gpu_vrp.units import DAY, format_clock

_VIOLATIONS = {
    "early": "the wait at order {order} is {span} longer than allowed",
    "late": "order {order} is reached {span} later than allowed",
    "stale": "the goods of order {order} are {span} older than allowed",
    "closed road": "the road to {order} cannot be used",
    "depot closing": "the vehicle is back {span} after the depot closes",
    "capacity": "the load is {amount} above the capacity",
    "fleet": "the plan needs {vehicles} more than the fleet has",
}


def money(amount: float) -> str:
    return f"{amount:,.2f}"


def percent(share: float) -> str:
    return f"{share:.2%}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def first_few(words: Sequence[object], most: int = 20) -> str:
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(map(str, words[:most])) + rest


def clock(minutes: float) -> str:
    """To the nearest minute, and short enough for a column: 06:50, or 01:30 +1 the next day."""
    day, minute = divmod(math.floor(minutes + 0.5), int(DAY))
    return format_clock(minute) + (f" {day:+}" if day else "")


def describe(violation: Violation, real_units: bool) -> str:
    amount = f"{violation.amount:.6g}" if violation.amount > 100 else f"{violation.amount:.3g}"
    fault = _VIOLATIONS[violation.limit].format(
        order=violation.order,
        amount=amount,
        span=f"{amount} {'min' if real_units else 'time units'}",
        vehicles=counted(round(violation.amount), "vehicle"),
    )
    return f"Route {violation.route}: {fault}." if violation.route else f"{fault.capitalize()}."
