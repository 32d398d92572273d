"""PyVRP: the exact model under `vrptw`, and hard windows with priced detours otherwise."""

import time
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pyvrp
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks
from pyvrp.stop import MaxRuntime

from benchmarks.jobs import Attempt, Job, Routes
from benchmarks.solvers.linear import (
    CENTS,
    ORDERS_BEHIND,
    TICKS,
    clock_of,
    spoilage_rates,
    travel_times,
    waiting_rate,
)
from gpu_vrp.model.arrays import Floats, Ints
from gpu_vrp.model.rows import day_of
from gpu_vrp.problem import Problem

# The weight of spoilage, and the limit on a route's duration as a share of the shelf life.
MODELS = ((1, 1.0), (1, 0.7), (1, 0.55), (1.4, 0.7), (2, 0.55), (3, 0.7), (6, 0.55), (50, 1.0))
SAMPLE_EVERY = 0.01  # seconds
NEVER = 10**12  # the end of a window that has none
BARRED = 10**8  # the road to a client that bars a vehicle: with its own value, PyVRP overruns


class _Sampler(IteratedLocalSearchCallbacks):
    """Keeps each best plan, and some of the others: our model may rank them higher."""

    def __init__(self, every: float) -> None:
        self.began, self.every = time.perf_counter(), every
        self.found: list[tuple[float, pyvrp.Solution]] = []
        self._next = self.began + every

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self.found.append((time.perf_counter() - self.began, best))

    def on_iteration(self, current: pyvrp.Solution, *_: object) -> None:
        if time.perf_counter() >= self._next and current.is_feasible():
            self.on_best(current)
            self._next = time.perf_counter() + self.every


def solve(problem: Problem, job: Job) -> Attempt:
    classic = job.case.preset == "vrptw"
    if job.case.fleet_set:
        models = [read(str(job.case.source), job.case.fleet_set.rounding)]
    else:
        models = [_classic(problem)] if classic else list(_perishable(problem))
    sampler = _Sampler(np.inf if classic else SAMPLE_EVERY)
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=sampler))
    for data in models:
        stop = MaxRuntime(job.seconds / len(models))
        sampler.on_best(pyvrp.solve(data, stop, job.seed, collect_stats=False, params=params).best)
    seconds = time.perf_counter() - sampler.began
    plans = [
        (when, days(problem, data, solution) if job.case.fleet_set else _routes(solution))
        for when, solution in sampler.found
    ]
    return Attempt(plans, seconds)


def read(file: str, rounding: str) -> pyvrp.ProblemData:
    data = pyvrp.read(file, rounding)
    return data.replace(
        distance_matrices=[np.minimum(roads, BARRED) for roads in data.distance_matrices()],
        duration_matrices=[np.minimum(roads, BARRED) for roads in data.duration_matrices()],
    )


def days(problem: Problem, data: pyvrp.ProblemData, solution: pyvrp.Solution) -> Routes:
    """The plan for a file that both have read.

    PyVRP names each of its types by the file's vehicles in it, which may be of several of ours.
    """
    kinds = [number for number, kind in enumerate(problem.types) for _ in range(int(kind.count))]
    idle = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]
    return [
        day_of(kinds[next(idle[route.vehicle_type()])], _trips(route))
        for route in solution.routes()
    ]


def _trips(route: pyvrp.Route) -> Routes:
    runs = groupby(route, lambda stop: stop.is_client())
    return [[stop.idx + 1 for stop in stops] for serves, stops in runs if serves]


def _routes(solution: pyvrp.Solution) -> Routes:
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]


def _classic(problem: Problem) -> pyvrp.ProblemData:
    """Distances are whole or have one decimal, so that its integers are exact."""
    scale = 10 if np.any(problem.distance % 1) else 1
    distance, ready, due, service = (
        _whole(np.minimum(scale * values, NEVER))
        for values in (problem.distance, problem.ready, problem.due, problem.service)
    )
    return _data(problem, distance, distance, ready, due, service)


def _perishable(problem: Problem) -> Iterator[pyvrp.ProblemData]:
    """Age beyond that of a direct delivery comes from detours and waiting: both get a price."""
    clock, travel = clock_of(problem), travel_times(problem)
    detour = travel + travel[0][:, None] - travel[0]
    detour[:, 0] = 0
    for weight, share in MODELS:
        delay_rate = ORDERS_BEHIND * spoilage_rates(problem, weight)[1:].mean()
        per_tick = round(CENTS / TICKS * (waiting_rate(problem) + delay_rate))
        roads = _whole(CENTS * (problem.distance_cost * problem.distance + delay_rate * detour))
        # Only duration has a price, so driving gets it back; each order is entered just once.
        roads -= per_tick * clock.travel
        roads[:, 1:] -= roads[:, 1:].min(axis=0)
        np.fill_diagonal(roads, 0)
        yield _data(
            problem,
            roads,
            clock.travel,
            clock.ready,
            clock.due,
            np.zeros_like(clock.ready),
            fixed_cost=round(CENTS * problem.fixed_cost),
            unit_duration_cost=per_tick,
            shift_duration=max(int(share * clock.max_age), clock.travel[0].max()),
        )


def _data(
    problem: Problem, cost: Ints, travel: Ints, ready: Ints, due: Ints, service: Ints, **fleet: int
) -> pyvrp.ProblemData:
    assert problem.coordinates is not None
    clients = [
        pyvrp.Client(n, [round(problem.demand[n])], [0], service[n], ready[n], due[n])
        for n in range(1, problem.orders + 1)
    ]
    hours = {"tw_early": ready[0], "tw_late": due[0]}
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in problem.coordinates],
        clients,
        [pyvrp.Depot(0, **hours)],
        [pyvrp.VehicleType(problem.fleet, [round(problem.capacity)], **hours, **fleet)],
        [cost],
        [travel],
    )


def _whole(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)
