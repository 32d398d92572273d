"""CVRPLIB's solution format: `Route #1: 5 3 7` on each line, then the cost."""

import re
from collections.abc import Sequence
from pathlib import Path

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan
from gpu_vrp.writing.outline import Outline

_ROUTE = re.compile(r"\s*route\s*#?\s*\d*\s*:(.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[1-9][0-9]*")


def numbered(ids: Sequence[str]) -> bool:
    """Whether the orders' ids can stand in this format. If not, their positions do."""
    return all(_NUMBER.fullmatch(id) for id in ids[1:])


def sol(problem: Outline, plan: Plan) -> bytes:
    by_id = numbered([node.id for node in problem.nodes])
    lines = [
        f"Route #{number}: " + " ".join(s.id if by_id else str(s.node) for s in route.stops)
        for number, route in enumerate(plan.routes, start=1)
    ]
    return "\n".join([*lines, f"Cost {plan.cost:.12g}", ""]).encode()


def parse_sol(text: str, path: Path) -> list[list[str]]:
    routes = [
        found[1].replace(",", " ").split()
        for line in text.splitlines()
        if (found := _ROUTE.match(line))
    ]
    if not routes:
        raise InputError(
            f"{path} has no line such as 'Route #1: 5 3 7'. "
            "Give a .sol file, a route sheet (.csv, .tsv, .xlsx) or a result.json."
        )
    return routes
