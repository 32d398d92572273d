"""result.json: a Result as it is kept on disk. docs/outputs.md lists its keys."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config
from pydantic_core import from_json, to_json

from gpu_vrp.errors import InputError
from gpu_vrp.plan import Plan, Route
from gpu_vrp.proof import Bound, Proof, goods_of
from gpu_vrp.reading.files.text import read_text
from gpu_vrp.writing.choice import Point, landmarks
from gpu_vrp.writing.outline import Outline
from gpu_vrp.writing.safe_files import unknown_format
from gpu_vrp.writing.vehicles import points_of

PLAIN_FORMAT, FLEET_FORMAT = 1, 2  # a reader of the first would take each trip for a vehicle
FILE_NAME = "result.json"
MAX_BYTES = 1 << 30  # 250 plans of 10,000 orders take a third of this

Shape = TypeVar("Shape")


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(frozen=True)
class Document:
    """A Result that no longer needs its input files."""

    run: dict[str, Any]
    problem: Outline
    plans: tuple[Plan, ...]
    least_violating: Plan | None = None
    bounds: tuple[Bound, ...] = ()
    proof: Proof | None = None

    @cached_property
    def points(self) -> list[Point]:
        return points_of(self.plans, [node.place for node in self.problem.nodes if node.place])

    @cached_property
    def goods(self) -> float:
        return goods_of(order.demand for order in self.problem.nodes[1 : self.problem.orders + 1])

    @property
    def least_costs(self) -> list[tuple[float, float]]:
        """For each bound, what any plan must cost at a freshness of 0 and of 1."""
        return [(value - weight * self.goods, value) for weight, value in self.bounds]


def document_json(document: Document) -> bytes:
    """The file's text, with a line for each plan."""
    marks = landmarks(document.points) if document.plans else {}
    head = {
        "format": FLEET_FORMAT if document.problem.has_fleet else PLAIN_FORMAT,
        "run": document.run,
        "problem": document.problem,
        "least_violating": document.least_violating and plan_fields(document.least_violating),
        "named": {name: index + 1 for name, index in marks.items()},
        "bounds": [bound._asdict() for bound in document.bounds],
        "proof": document.proof,
    }
    entries = [b'"%s": %s' % (key.encode(), to_json(value)) for key, value in head.items()]
    return b"".join(
        [b'{%s,\n"plans": [\n' % b",\n".join(entries), *_pieces(document.plans), b"\n]}\n"]
    )


def _pieces(plans: Sequence[Plan]) -> Iterator[bytes]:
    """Plans share many routes, but for the vehicle's number. Each is turned into text once."""
    alike = {id(route.stops): route for plan in plans for route in plan.routes}
    texts = {key: _without_vehicle(route) for key, route in alike.items()}
    for number, plan in enumerate(plans):
        yield b'%s%s,"routes":[' % (b",\n" if number else b"", to_json(_totals(plan))[:-1])
        for place, route in enumerate(plan.routes):
            yield (b',{"vehicle":%d,' if place else b'{"vehicle":%d,') % route.vehicle
            yield texts[id(route.stops)]
        yield b"]}"


def _without_vehicle(route: Route) -> bytes:
    fields = _route_fields(route)
    del fields["vehicle"]
    return to_json(fields)[1:]


def plan_fields(plan: Plan) -> dict[str, Any]:
    return _totals(plan) | {"routes": [_route_fields(route) for route in plan.routes]}


def _totals(plan: Plan) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "freshness": plan.freshness,
        "breakdown": plan.breakdown._asdict(),
        "feasible": plan.feasible,
        "violations": [violation._asdict() for violation in plan.violations],
        "skipped": plan.skipped,
    } | ({"replanning": asdict(plan.replanning)} if plan.replanning else {})


def _route_fields(route: Route) -> dict[str, Any]:
    stops = [  # twice as fast as _asdict
        {
            "id": id,
            "node": node,
            "arrival": arrival,
            "start": start,
            "early": early,
            "late": late,
            "freshness": freshness,
        }
        for node, id, arrival, start, early, late, freshness in route.stops
    ]
    return vars(route) | {"stops": stops}


def read_document(path: str | Path) -> Document:
    """Read a result.json, or the one in a run's folder."""
    path = result_file(path)
    document = shaped(Document, read_json(path), path)
    problem = document.problem
    depots = [0, *range(problem.orders + 1, len(problem.nodes))]
    if problem.orders < 1 or problem.depot_nodes != depots:
        raise _damaged(path, "its nodes are not a depot, the orders and the further depots")
    if any(len(texts) != len(problem.nodes) for texts in problem.details.values()):
        raise _damaged(path, "its details do not have a text for each node")
    for number, plan in enumerate(document.plans, start=1):
        if fault := _fault(problem, plan):
            raise _damaged(path, f"plan {number} {fault}")
    return document


def _fault(problem: Outline, plan: Plan) -> str | None:
    visited = [stop.node for route in plan.routes for stop in route.stops]
    if plan.skipped:
        nodes = enumerate(problem.nodes)
        optional = {n.id: i for i, n in nodes if n.skip_cost is not None or plan.replanning}
        visited += [optional.get(id, 0) for id in plan.skipped]
    is_whole = sorted(visited) == list(range(1, problem.orders + 1))
    if not is_whole or not all(route.stops for route in plan.routes):
        return "does not visit each order once"
    types, ends = set(problem.type_names), {*problem.depot_nodes, None}
    for route in plan.routes:
        if route.vehicle_type not in types or not {route.origin, route.destination} <= ends:
            return "names a vehicle type or a depot that its problem lacks"
    return None


def result_file(path: str | Path) -> Path:
    return Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object, unless it is of a format that we do not know."""
    text = read_text(path, MAX_BYTES).content
    try:
        data = from_json(text)
    except ValueError as error:
        raise _damaged(path, f"it is not JSON ({error})") from None
    if not isinstance(data, dict):
        raise _damaged(path, "it holds no JSON object")
    if data.get("format", PLAIN_FORMAT) not in (PLAIN_FORMAT, FLEET_FORMAT):
        raise unknown_format(path, data["format"], FLEET_FORMAT)
    return data


def shaped(shape: type[Shape], data: object, path: Path) -> Shape:
    try:
        return TypeAdapter(shape).validate_python(data)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        raise _damaged(path, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"Cannot read {path}: {fault}. Give a {FILE_NAME} as `gpu-vrp run` wrote it.")
