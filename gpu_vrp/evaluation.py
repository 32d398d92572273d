"""`gpu_vrp.evaluate`: scores plans, and the populations of those who bring their own algorithm."""

from contextlib import suppress
from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from gpu_vrp.backends.base import Backend, Precision, Scores
from gpu_vrp.backends.numba import FaultyRowError, NumbaBackend
from gpu_vrp.backends.numba.checking import first_faulty_row
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.row_faults import fault_of, faulty_fleet_rows, form_of
from gpu_vrp.model.rows import encode
from gpu_vrp.plan import Plan
from gpu_vrp.problem import Problem
from gpu_vrp.result import Result
from gpu_vrp.writing.own_plans.given_plans import matched_by_id
from gpu_vrp.writing.own_plans.matching import OwnPlan
from gpu_vrp.writing.own_plans.new_orders import lacking

_backends: WeakKeyDictionary[Problem, dict[tuple[str, str, int], Backend]] = WeakKeyDictionary()


def evaluate(
    problem: Problem,
    rows: Any,
    backend: str = "auto",
    precision: Precision = "float64",
    threads: int | None = None,
) -> Scores:
    """Score a population of plans.

    Args:
        problem: What `gpu_vrp.load` returns.
        rows: Integers of shape (plans, width), lists of any lengths, or one row. A row holds each
            order's number once, with a 0 between routes and as padding. A CuPy array is scored
            on its device, and its scores stay there. With a fleet, -1 stands between two trips
            of a vehicle, -2 - t before a vehicle of type t, and optional orders may be absent.
            Or a Result, a plan or a list of plans. A plan is a Plan, which is matched by id, or
            a list of routes of node numbers or of ids.
        backend: auto, cuda, numba or numpy.
        precision: float32 is faster, keeps costs to 1e-4 and calls no infeasible plan feasible.
        threads: By default, every core that this process may use.

    Returns:
        Arrays with one value a row: cost, freshness, violation (0 exactly when the plan is
        feasible), and the cost's terms fixed, transport, damage and penalty.

    Raises:
        InputError: If a row repeats, omits or invents an order, or an argument cannot be used.
        BackendError: If a backend that was asked for by name cannot run here.
    """
    if not isinstance(problem, Problem):
        raise InputError("evaluate needs a Problem first. Make one with gpu_vrp.load(...).")
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads is {threads!r}; it must be a whole number from 1.")
    threads = threads or usable_cores()

    if hasattr(rows, "__cuda_array_interface__"):
        if backend not in ("auto", "cuda"):
            raise InputError("The rows are on a GPU. Use the cuda backend, or pass rows.get().")
        device: Any = _backend(problem, "cuda", precision, threads)
        return device.evaluate_on_device(rows)

    scorer = _backend(problem, backend, precision, threads)
    population = _population(_rows_of_plans(problem, rows), form_of(problem))
    if problem.has_fleet:
        if faulty_rows := np.flatnonzero(faulty_fleet_rows(problem, population)).tolist():
            raise _refusal(problem, population, faulty_rows[0])
        return scorer.evaluate(np.ascontiguousarray(population, np.int32))
    if isinstance(scorer, NumbaBackend):
        with suppress(FaultyRowError):  # its kernel checks the rows in passing
            return scorer.evaluate_checked(population, problem.orders)
    faulty = first_faulty_row(population, problem.orders, threads)
    if faulty is not None:
        raise _refusal(problem, population, faulty)
    return scorer.evaluate(population)


def _refusal(problem: Problem, population: Ints, row: int) -> InputError:
    return InputError(f"Row {row} {fault_of(problem, population[row])}. {form_of(problem)}")


def _backend(problem: Problem, name: str, precision: Precision, threads: int) -> Backend:
    built, key = _backends.setdefault(problem, {}), (str(name), str(precision), threads)
    if key not in built:
        built[key], _ = select_backend(name, problem, precision, threads)
    return built[key]


def _rows_of_plans(problem: Problem, given: Any) -> Any:
    """A row for each plan. What holds no plans is left as it is."""
    plans: Any = given.plans if isinstance(given, Result) else given
    if _depth(plans) == 2 and _is_one_plan(problem, plans):
        plans = [plans]
    if _depth(plans) != 3:
        return plans
    try:
        matches = list(matched_by_id(problem, plans))
        return [
            _checked_row(number, own) if own else _joined(plan)
            for number, (plan, own) in enumerate(zip(plans, matches, strict=True))
        ]
    except TypeError:
        raise InputError("Give each plan as a Plan or a list of routes: [[3, 1], [2]].") from None


def _depth(item: Any) -> int:
    """1 for a route or a row, 2 for a plan or a population, and 3 for a list of plans."""
    if isinstance(item, Plan):
        return 2
    if isinstance(item, list | tuple):
        return 1 + (_depth(item[0]) if item else 0)
    return int(np.ndim(item) == 1)


def _is_one_plan(problem: Problem, lists: Any) -> bool:
    """Each row of a population holds every required order, while a plan's routes share them out."""
    if isinstance(lists, Plan) or any(isinstance(entry, str) for entry in lists[0]):
        return True
    if not 1 < len(lists) <= problem.orders or not all(map(_is_row, lists)):
        return False
    with suppress(TypeError):
        served: set[int] = set()
        for route in lists:
            orders = {entry for entry in route if entry > 0}
            if not orders or orders & served:
                return False
            served |= orders
        return bool(lacking(problem, [])) and not lacking(problem, lists)
    return False


def _joined(routes: Any) -> list[int]:
    return [entry for route in routes for entry in (*route, 0)]


def _checked_row(number: int, plan: OwnPlan) -> list[int]:
    if plan.unknown_types:
        name, *_ = plan.unknown_types
        fault = f"the vehicle type {name}, which this problem lacks" if name else "no vehicle types"
        raise InputError(
            f"Plan {number} names {fault}. `solve(start_from=...)` fits it to a fleet."
        )
    if faults := plan.faults():
        raise InputError(
            f"Plan {number} has {'; '.join(faults)}. It must visit each order once. "
            "If the orders have changed, `solve(start_from=...)` fits it to them."
        )
    return encode(plan.routes).tolist() or [0]


def _population(rows: Any, form: str) -> Ints:
    """The rows as integers of shape (plans, width)."""
    try:
        array = np.asarray(_padded(rows))
    except ValueError:
        raise InputError(f"The rows are not lists of numbers. {form}") from None
    if array.ndim not in (1, 2):
        raise InputError(f"The rows have shape {array.shape}, not (plans, width). {form}")
    if array.size == 0:
        return np.zeros((len(array), 1), np.int32)
    if array.dtype.kind not in "iu":
        raise InputError(f"The rows hold {array.dtype.name} values, not integers. {form}")
    return np.atleast_2d(array)


def _padded(rows: Any) -> Any:
    """Lists of rows may differ in length."""
    if not isinstance(rows, list | tuple) or not all(map(_is_row, rows)):
        return rows
    lengths = set(map(len, rows))
    width = max(lengths, default=0)
    if len(lengths) == 1:
        return rows
    return [np.asarray(row).tolist() + [0] * (width - len(row)) for row in rows]


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) or np.ndim(item) == 1
