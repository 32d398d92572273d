"""`gpu_vrp.evaluate`: scores the populations of people who bring their own algorithm."""

import numpy as np
from numpy.typing import ArrayLike

from gpu_vrp.backends.base import Precision, Scores
from gpu_vrp.backends.selection import select_backend
from gpu_vrp.errors import InputError
from gpu_vrp.problem import Problem


def evaluate(
    problem: Problem,
    rows: ArrayLike,
    backend: str = "auto",
    precision: Precision = "float64",
    threads: int | None = None,
) -> Scores:
    """Score each row: a plan's routes, separated by 0 and padded with 0."""
    population = np.atleast_2d(rows)
    for index, row in enumerate(population):
        if not np.array_equal(np.sort(row[row != 0]), np.arange(1, problem.orders + 1)):
            raise InputError(f"Row {index} must hold each order once.")
    return select_backend(backend, problem, precision, threads or 1)[0].evaluate(population)
