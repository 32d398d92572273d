"""OR-Tools' routing solver, with spoilage linear in a dimension that holds the goods' age."""

import time

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.jobs import Attempt, Job, Routes
from benchmarks.solvers.linear import (
    CENTS,
    ORDERS_BEHIND,
    TICKS,
    clock_of,
    spoilage_rates,
    waiting_rate,
)
from gpu_vrp.problem import Problem

WEIGHTS = (1, 3, 10, 100)  # of spoilage; 1 is its real price
MILLS = 10 * CENTS  # fine enough for one order's spoilage in one tick
WAITING_SHARE = 0.3  # of the tolerated wait; longer waits rarely pay, and slow the search


def solve(problem: Problem, job: Job) -> Attempt:
    """Each weight starts from the best plan of the one before. The search takes no seed."""
    began, plans, start = time.perf_counter(), [], None
    for number, weight in enumerate(WEIGHTS):
        left = job.seconds - (time.perf_counter() - began)
        model = _Model(problem, weight)
        start = model.search(max(left, 0) / (len(WEIGHTS) - number), start) or start
        plans += [(when - began, routes) for when, routes in model.found]
    return Attempt(plans, time.perf_counter() - began)


class _Model:
    def __init__(self, problem: Problem, weight: float) -> None:
        self.found: list[tuple[float, Routes]] = []
        self._best: tuple[float, Routes | None] = (np.inf, None)
        self._nodes = pywrapcp.RoutingIndexManager(problem.orders + 1, problem.fleet, 0)
        self._routing = routing = pywrapcp.RoutingModel(self._nodes)
        roads = np.rint(MILLS * problem.distance_cost * problem.distance).astype(int)
        routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(roads.tolist()))
        routing.SetFixedCostOfAllVehicles(round(MILLS * problem.fixed_cost))
        demand = routing.RegisterUnaryTransitVector(problem.demand.astype(int).tolist())
        routing.AddDimension(demand, 0, round(problem.capacity), True, "load")
        self._add_times(problem, weight)
        routing.AddAtSolutionCallback(self._keep)

    def _add_times(self, problem: Problem, weight: float) -> None:
        """`time` holds the windows and the waiting; `age` starts at 0 and holds the driving."""
        routing, clock = self._routing, clock_of(problem)
        travel = routing.RegisterTransitMatrix(clock.travel.tolist())
        waiting = int(WAITING_SHARE * TICKS * problem.early_tolerance.min())
        routing.AddDimension(travel, waiting, int(clock.due[0]), False, "time")
        routing.AddDimension(travel, 0, clock.max_age, True, "age")
        times, ages = routing.GetDimensionOrDie("time"), routing.GetDimensionOrDie("age")
        spoilage = spoilage_rates(problem, weight)
        delay_rate = waiting_rate(problem) + ORDERS_BEHIND * spoilage[1:].mean()
        times.SetSlackCostCoefficientForAllVehicles(round(MILLS / TICKS * delay_rate))
        for vehicle in range(problem.fleet):
            times.SetSpanUpperBoundForVehicle(clock.max_age, vehicle)
        for node in range(1, problem.orders + 1):
            index = self._nodes.NodeToIndex(node)
            times.CumulVar(index).SetRange(int(clock.ready[node]), int(clock.due[node]))
            ages.SetCumulVarSoftUpperBound(index, 0, round(MILLS / TICKS * spoilage[node]))

    def search(self, seconds: float, start: Routes | None) -> Routes | None:
        """Guided local search. Returns the best plan by this model's own objective."""
        settings = pywrapcp.DefaultRoutingSearchParameters()
        first = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        settings.first_solution_strategy = first
        guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        settings.local_search_metaheuristic = guided
        settings.time_limit.FromMilliseconds(max(round(1000 * seconds), 1))
        self._routing.CloseModelWithParameters(settings)
        known = start and self._routing.ReadAssignmentFromRoutes(start, True)
        self._routing.SolveFromAssignmentWithParameters(known, settings)
        return self._best[1]

    def _keep(self) -> None:
        routing, routes = self._routing, []
        for vehicle in range(routing.vehicles()):
            route, index = [], routing.Start(vehicle)
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                route.append(self._nodes.IndexToNode(index))
            routes += [route] if route else []
        self.found.append((time.perf_counter(), routes))
        if (objective := routing.CostVar().Min()) < self._best[0]:
            self._best = (objective, routes)
