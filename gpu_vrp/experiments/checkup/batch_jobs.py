"""Holds a generation's jobs on the card to their twins on the CPU, and to the numpy backend."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_vrp.backends.base import Precision
from gpu_vrp.backends.genetics import Genetics, Setup
from gpu_vrp.backends.numpy import NumpyBackend
from gpu_vrp.backends.population import Population, score
from gpu_vrp.backends.selection import genetics_of, select_backend
from gpu_vrp.experiments.checkup.health import ALLOWED_ERROR
from gpu_vrp.experiments.checkup.workload import Workload, generated, generated_fleet
from gpu_vrp.model.row_faults import fault_of
from gpu_vrp.problem import Problem
from gpu_vrp.search.neighbours import find_neighbours
from gpu_vrp.search.weights import slopes
from gpu_vrp.settings import SearchSettings

POPULATION, BATCH, KEY = 4, 20, 1  # a batch that is screened


def generation_faults() -> Iterator[tuple[Precision, list[str]]]:
    """The jobs that give wrong answers, in each precision."""
    cases = [generated(20, 40), generated_fleet(12, 40)]
    for precision in ALLOWED_ERROR:
        yield precision, sorted({job for work in cases for job in _faults(work, precision)})


def jobs_on(name: str, problem: Problem, settings: SearchSettings) -> Genetics[Any]:
    """A run's batch jobs, without the run."""
    backend, _ = select_backend(name, problem, settings.precision)
    lists, alarm = find_neighbours(backend.tables), np.zeros(1, bool)
    others = NumpyBackend(problem), alarm, lambda job, parts: list(map(job, parts))
    return genetics_of(backend, Setup(settings.population, lists.before, lists.related, *others))


def _faults(work: Workload, precision: Precision) -> Iterator[str]:
    """Where cuts tie, the twins' children differ. So each plan is held to its own true scores."""
    settings = SearchSettings(population=POPULATION, precision=precision)
    card, twin = (jobs_on(name, work.problem, settings) for name in ("cuda", "numpy"))

    def are_true(found: Population) -> bool:
        if any(fault_of(work.problem, row) for row in found.rows):
            return False
        true = score(twin.backend, found.rows)
        return all(map(np.allclose, found.scores, true.scores))

    plans = score(twin.backend, twin.backend.split(work.tours, work.weights))
    parents = twin.survivors([plans], len(plans))
    survivors = card.fetch(card.survivors([card.hold(plans)], len(plans)))
    if not np.array_equal(survivors.objectives, parents.objectives):
        yield "survivors"
    children = card.fetch(card.offspring(card.hold(parents), BATCH, slopes(parents), KEY))
    if len(children) != POPULATION or not are_true(children):
        yield "offspring"
    dearest = plans[np.argsort(np.where(plans.violation, np.inf, -plans.cost))[:1]]
    mutants = card.fetch(card.mutants(dearest, np.zeros(1), 1, KEY))
    if not are_true(mutants) or mutants.violation[0] or mutants.cost[0] >= dearest.cost[0]:
        yield "mutants"
