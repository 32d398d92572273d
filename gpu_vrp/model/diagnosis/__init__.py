"""Why a problem has no plan, where that can be proved before the search.

Every test is a bound that holds on any route, so a problem with a feasible plan always passes.
"""

from gpu_vrp.errors import InfeasibleError
from gpu_vrp.model.diagnosis import by_type, one_type
from gpu_vrp.model.wording import listed
from gpu_vrp.problem import Problem


def check_solvable(problem: Problem) -> None:
    """Raises InfeasibleError, with each order, its limit, and the value that would do."""
    reasons = (by_type if problem.has_fleet else one_type).reasons(problem)
    if reasons:
        raise InfeasibleError(listed(f"{problem.name} has no feasible plan:", reasons))
