"""A problem whose orders already have vehicles, so that `change_cost` has something to price."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gpu_vrp.problem import Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class AssignedProblem(Problem):
    """Each vehicle that has orders is a type of its own."""

    assigned: Mapping[int, int] = field(default_factory=dict, repr=False)  # a type, by order
