"""pymoo's NSGA-II on our exact model, with our compiled split as its decoder.

A chromosome is a giant tour with one extra gene, 0, whose position sets the split's weight.
"""

import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover

from benchmarks.jobs import Attempt, Job
from benchmarks.solvers.linear import travel_times
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import decode
from gpu_vrp.problem import Problem

POPULATION = 60
CROSSOVER_RATE = 0.05
NEIGHBOURS = 10
HIGHEST_WEIGHT = 100  # of spoilage, as a multiple of its real price


class _Tours(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        super().__init__(n_var=problem.orders + 1, n_obj=2, n_ieq_constr=1, vtype=int)
        self.backend, _ = select_backend("numba", problem)
        self.unit_value = problem.unit_value.mean()

    def rows(self, genes: Ints) -> Ints:
        tours = genes[genes > 0].reshape(len(genes), -1).astype(np.int32)
        position = genes.argmin(axis=1) / self.n_var
        return self.backend.split(tours, self.unit_value * (HIGHEST_WEIGHT**position - 1))

    def _evaluate(self, genes: Ints, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.backend.evaluate(self.rows(genes))
        out["F"], out["G"] = np.column_stack([scores.cost, -scores.freshness]), scores.violation


class _MoveString(Mutation):
    """Moves a few genes beside an order near in place and time. Inversion would break windows."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        travel = travel_times(problem)
        apart = np.maximum(problem.ready - problem.due[:, None] - travel, 0)
        remoteness = travel + apart + apart.T
        np.fill_diagonal(remoteness, np.inf)
        self.neighbours = remoteness.argsort(axis=1)[:, :NEIGHBOURS]

    def _do(self, _: Any, genes: Ints, *, random_state: np.random.Generator, **__: Any) -> Ints:
        moved = genes.tolist()
        draws = random_state.integers((genes.shape[1], 4, NEIGHBOURS, 2), size=(len(genes), 4))
        for row, (first, length, rank, after) in zip(moved, draws.tolist(), strict=True):
            string = row[first : first + max(length, 1)]
            if (neighbour := self.neighbours[string[0], rank]) not in string:
                del row[first : first + len(string)]
                place = row.index(neighbour) + after
                row[place:place] = string
        return np.array(moved)


def solve(problem: Problem, job: Job) -> Attempt:
    rng, tours = np.random.default_rng(job.seed), _Tours(problem)
    tours.evaluate(np.arange(tours.n_var)[None])  # compiles, before the clock starts
    began = time.perf_counter()
    search = NSGA2(
        POPULATION,
        sampling=np.array([_greedy_tour(problem, rng) for _ in range(POPULATION)]),
        crossover=OrderCrossover(prob=CROSSOVER_RATE),
        mutation=_MoveString(problem),
        eliminate_duplicates=False,
    )
    search.setup(tours, termination=("n_gen", 10**9), seed=job.seed)
    found: dict[bytes, tuple[float, Ints]] = {}
    while not found or time.perf_counter() - began < job.seconds:
        search.next()
        for best in search.opt:
            found.setdefault(best.F.tobytes(), (time.perf_counter() - began, best.X))
    seconds = time.perf_counter() - began
    times, genes = zip(*found.values(), strict=True)
    return Attempt(list(zip(times, map(decode, tours.rows(np.array(genes))), strict=True)), seconds)


def _greedy_tour(problem: Problem, rng: np.random.Generator) -> Ints:
    """From a random order, go on to the nearest that needs no waiting and no lateness."""
    travel, left, tour = travel_times(problem), np.ones(problem.orders + 1, bool), []
    left[0] = False
    reach = rng.uniform(0.03, 0.15) * problem.max_age.min()
    while left.any():
        here = int(np.argmin(np.where(left, problem.due * rng.uniform(1, 2, len(left)), np.inf)))
        first, last = problem.ready[here], problem.due[here]  # when the vehicle can be here
        while True:
            left[here] = False
            tour.append(here)
            legs = travel[here]
            fits = left & (first + legs <= problem.due) & (last + legs >= problem.ready)
            here = int(np.argmin(np.where(fits, legs, np.inf)))
            if not fits[here] or legs[here] > reach:
                break
            first = max(first + legs[here], problem.ready[here])
            last = min(last + legs[here], problem.due[here])
    return np.insert(tour, rng.integers(len(tour) + 1), 0)
