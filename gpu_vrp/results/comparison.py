"""What a new front gains over the plan that a run started from."""

from collections.abc import Sequence

from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.results.insertion import with_new_orders
from gpu_vrp.results.wording import counted, money, percent

MOST_ADDED = 200  # beyond this it is a new day, and putting them in would take seconds
HALF_A_CENT = 0.005
AS_FRESH = 1e-9  # sums in another order differ by less


def compare(problem: Problem, routes: Sequence[Sequence[int]], front: Sequence[Plan]) -> list[str]:
    """Sentences on the old plan, scored under today's problem, and on what is better."""
    added = problem.orders - sum(map(len, routes))
    if added > MOST_ADDED:
        return [f"lacks {counted(added, 'order')}: too many to state a saving."]
    (old,) = schedule(problem, [with_new_orders(problem, routes)])
    score = f"costs {money(old.cost)} at {percent(old.freshness)} freshness"
    if added:
        score += f" with {counted(added, 'new order')} put in at the least cost"
    if not old.feasible:
        score += f", but breaks {counted(len(old.violations), 'limit')}"
    return [f"{score}.", *(_gains(old, front) or ["No new plan beats it on both counts."])]


def _gains(old: Plan, front: Sequence[Plan]) -> list[str]:
    better = [
        (number, plan)
        for number, plan in enumerate(front, start=1)
        if plan.cost < old.cost + HALF_A_CENT and plan.freshness > old.freshness - AS_FRESH
    ]
    gains = []
    for number, cheapest in better[:1]:
        if (saved := old.cost - cheapest.cost) >= HALF_A_CENT:
            share = saved / old.cost
            gains.append(
                f"Plan {number} is at least as fresh and saves {money(saved)} ({share:.1%})."
            )
    for number, freshest in better[-1:]:
        if (points := 100 * (freshest.freshness - old.freshness)) >= 0.005:
            gains.append(f"Plan {number} costs no more and is {points:.2f} points fresher.")
    return gains
