"""Plans that users bring: a .sol file, a route sheet, or JSON as this package writes it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gpu_vrp.errors import InputError
from gpu_vrp.model import limits
from gpu_vrp.model.wording import counted, first_few
from gpu_vrp.problem import Problem
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.writing.document import read_json, result_file, shaped
from gpu_vrp.writing.own_plans.edited_sheet import SUFFIXES, read_route_sheet
from gpu_vrp.writing.route_sheet import guarded
from gpu_vrp.writing.sol import numbered, parse_sol


class OwnPlan(NamedTuple):
    """A plan matched against today's orders."""

    routes: list[list[int]]  # node numbers
    missing: list[str]
    repeated: list[str]
    unknown: list[str]
    cost: float = 0.0  # as a result.json states them, to pick a plan by
    freshness: float = 0.0

    def faults(self) -> list[str]:
        kinds = {
            "missing": self.missing,
            "visited more than once": self.repeated,
            "not in the problem": self.unknown,
        }
        return [
            f"{counted(len(ids), 'order')} {kind}: {first_few(ids)}"
            for kind, ids in kinds.items()
            if ids
        ]


class PlanFile(NamedTuple):
    plans: list[OwnPlan]  # several only from a result.json
    notes: list[str]  # how the file was understood, where there is another way


# All that is read of a plan in JSON. Its times and scores are computed anew.
@dataclass
class _Stop:
    id: str | int


@dataclass
class _Route:
    stops: list[_Stop]


@dataclass
class _Plan:
    routes: list[_Route]
    cost: float = 0.0
    freshness: float = 0.0


@dataclass
class _Result:
    plans: list[_Plan]
    least_violating: _Plan | None = None


def read_plan_file(path: str | Path, problem: Problem) -> PlanFile:
    path = result_file(path)
    nodes = {id: node for node, id in enumerate(problem.ids)}
    if path.suffix.lower() == ".json":
        return PlanFile(_read_json_plans(path, problem, nodes), [])
    if path.suffix.lower() in SUFFIXES:
        routes, notes = read_route_sheet(path)
        nodes = {guarded(id): node for id, node in nodes.items()} | nodes
    else:
        routes, notes = parse_sol(read_text(path, limits.TABLE_BYTES).content, path), []
        if not numbered(problem.ids) and all(id.isdecimal() for route in routes for id in route):
            nodes = {str(node): node for node in range(len(problem.ids))}
            notes = [f"The numbers in {path} are read as positions in the list of orders."]
    return PlanFile([_match(routes, problem, nodes)], notes)


def _read_json_plans(path: Path, problem: Problem, nodes: dict[str, int]) -> list[OwnPlan]:
    data = read_json(path)
    result = (
        _Result([shaped(_Plan, data, path)]) if "routes" in data else shaped(_Result, data, path)
    )
    plans = result.plans or ([result.least_violating] if result.least_violating else [])
    if not plans:
        raise InputError(f"{path} holds no plan. Give the result of a run that found one.")
    return [
        _match(
            [[str(stop.id) for stop in route.stops] for route in plan.routes], problem, nodes
        )._replace(cost=plan.cost, freshness=plan.freshness)
        for plan in plans
    ]


def _match(routes: Sequence[Sequence[str]], problem: Problem, nodes: dict[str, int]) -> OwnPlan:
    """The depot is passed over, since every route begins and ends there."""
    known = [[nodes[id] for id in route if nodes.get(id)] for route in routes]
    visits = Counter(node for route in known for node in route)
    return OwnPlan(
        routes=[route for route in known if route],
        missing=[id for node, id in enumerate(problem.ids) if node and node not in visits],
        repeated=[problem.ids[node] for node, times in visits.items() if times > 1],
        unknown=list(dict.fromkeys(id for route in routes for id in route if id not in nodes)),
    )
