"""Orders, spans and times as a diagnosis says them."""

import math
from collections.abc import Callable

from gpu_vrp.model.tables import TOLERANCE
from gpu_vrp.model.units import format_clock
from gpu_vrp.problem import Problem


def order(problem: Problem, node: int) -> str:
    name = problem.names[node]
    return f"Order {problem.ids[node]}" + (f" ({name})" if name else "")


def up(value: float) -> str:
    """Rounded up, so that it does when it is typed in."""
    return f"{math.ceil(value * 100 - 1e-5) / 100:.12g}"


def span(problem: Problem, duration: float) -> str:
    return up(duration) + " min" * problem.real_units


def time(problem: Problem, time: float, whole: Callable[[float], int] = math.ceil) -> str:
    return format_clock(whole(time - TOLERANCE)) if problem.real_units else up(time)


def best_freshness(rate: float, age: float) -> str:
    """Rounded down, for the same reason."""
    return f"{math.floor(math.exp(-rate * age) * 1e4) / 1e4:g}"
