"""What a search reports: its progress on the way, and the front at its end."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from gpu_vrp.errors import InfeasibleError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.proof import Bound, Proof, gap_of, goods_of
from gpu_vrp.settings import SearchSettings
from gpu_vrp.writing.along_roads import along_roads
from gpu_vrp.writing.choice import Point, named
from gpu_vrp.writing.data_tables import Columns, front_table, stops_table
from gpu_vrp.writing.document import Document, read_document, result_file, shaped
from gpu_vrp.writing.machine import hardware, versions
from gpu_vrp.writing.outline import outline_of
from gpu_vrp.writing.own_plans.given_plans import remember_orders
from gpu_vrp.writing.restoring import problem_of
from gpu_vrp.writing.run_folder import RunFolder, other_files
from gpu_vrp.writing.safe_files import write_atomically
from gpu_vrp.writing.vehicles import points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Ending = Literal["generations", "time limit", "interrupted", "backend failure", "unfinished"]

_AS_READ = "_as_read"  # where a loaded result keeps the machine that ran it, and its roads' shapes


class Progress(NamedTuple):
    """The state of a run. The clock stands at 0 until the phase is "searching"."""

    phase: Literal["compiling", "searching"]  # "compiling" comes only when the cache is cold
    generation: int
    seconds: float
    done: float  # from 0 to 1
    evaluations: int
    front: Floats  # (plans, 2): cost and freshness, by rising cost; empty until one is feasible


@dataclass(frozen=True)
class Run:
    backend: str
    backend_reason: str
    seed: int
    threads: int
    generations: int  # completed
    seconds: float
    evaluations: int  # offspring bred and VNS shakes tried
    ending: Ending
    settings: SearchSettings
    phases: dict[str, float]  # the core-seconds of each part of the method
    failure: str | None = None  # what the backend said, if it ended the run


@dataclass(frozen=True)
class Result:
    """A problem's front, and how it was found."""

    problem: Problem
    run: Run
    plans: tuple[Plan, ...] = field(repr=False)  # by rising cost; feasible unless re-planned
    least_violating: Plan | None = None  # only where no feasible plan was found
    bounds: tuple[Bound, ...] = field(default=(), repr=False)  # from `certify`, by rising weight
    proof: Proof | None = None  # None unless it was certified

    def __post_init__(self) -> None:
        remember_orders(filter(None, (*self.plans, self.least_violating)), self.problem)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def recommended(self) -> Plan:
        """The best buy, if a point of freshness is worth 2% of the cheapest plan's cost."""
        return self.plan("recommended")

    def plan(self, name: str | int) -> Plan:
        """The recommended, cheapest, balanced or freshest plan, or that of a number from 1."""
        return self.plans[named(self._front(), str(name))]

    def gap(self, bound: Bound) -> float:
        """The share by which the front may miss the optimum at this bound's weight."""
        demands = self.problem.demand[1 : self.problem.orders + 1]
        return gap_of(bound, self.plans, goods_of(demands.tolist()))

    def front_table(self) -> Columns:
        """A row for each plan, as a dict of columns: `pandas.DataFrame(result.front_table())`."""
        return front_table(self.plans, self._points)

    def stops_table(self, plan: str | int | None = None) -> Columns:
        """A row for each stop of the plan of this name or number, or else of all plans."""
        chosen = range(len(self.plans)) if plan is None else [named(self._front(), str(plan))]
        return stops_table(self.problem, ((index + 1, self.plans[index]) for index in chosen))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the front on Matplotlib axes, by default those of a new figure."""
        from matplotlib import pyplot

        from gpu_vrp.writing.figure import draw_front

        front = self._front()
        ax = ax or pyplot.subplots(figsize=(8, 5), layout="constrained")[1]
        draw_front(ax, self.problem.name, front, document_of(self).least_costs)
        return ax

    def save(self, folder: str | Path) -> Path:
        """Write what `gpu-vrp run` writes, and return the folder. An earlier result is renamed."""
        from gpu_vrp.writing.figure import front_png

        target, document = RunFolder(Path(folder).expanduser()), document_of(self)
        target.save(document)
        if self.problem.road_servers:
            target.save(document := along_roads(document, self.problem))
        for name, content in other_files(document, front_png).items():
            write_atomically(target.path / name, content)
        return target.path

    def _repr_html_(self) -> str:
        from gpu_vrp.writing.notebook import notebook_html

        return notebook_html(document_of(self))

    @cached_property
    def _points(self) -> list[Point]:
        places = self.problem.coordinates
        return points_of(self.plans, [] if places is None else list(map(tuple, places.tolist())))

    def _front(self) -> list[Point]:
        if not self.plans:
            raise InfeasibleError("This result holds no feasible plan. See its least_violating.")
        return self._points


def load_result(path: str | Path) -> Result:
    """Read a result back from its folder or its result.json.

    The file holds no matrices. So its problem can be solved again only if its distances are
    straight lines; otherwise, pass the plans to a problem from `gpu_vrp.load`.
    """
    path = result_file(Path(path).expanduser())
    document = read_document(path)
    found = document.plans, document.least_violating, document.bounds, document.proof
    result = Result(problem_of(document.problem), shaped(Run, document.run, path), *found)
    vars(result)[_AS_READ] = {"run": document.run, "problem": document.problem}
    return result


def document_of(result: Result) -> Document:
    found = result.plans, result.least_violating, result.bounds, result.proof
    if as_read := vars(result).get(_AS_READ):
        return Document(as_read["run"], as_read["problem"], *found)
    run = vars(result.run) | {
        "settings": result.run.settings.model_dump(),
        "versions": versions(),
        "hardware": hardware(),
    }
    return Document(run, outline_of(result.problem), *found)
