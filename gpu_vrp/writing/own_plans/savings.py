"""What a new front gains over the plan that a run started from."""

from collections.abc import Sequence

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.plan import Plan, schedule
from gpu_vrp.problem import Problem
from gpu_vrp.writing.own_plans.new_orders import lacking

HALF_A_CENT = 0.005
AS_FRESH = 1e-9  # sums in another order differ by less


def compare(problem: Problem, routes: Sequence[Sequence[int]], front: Sequence[Plan]) -> list[str]:
    """Sentences on the old plan, scored under today's problem, and on what is better."""
    if absent := lacking(problem, routes):
        return [f"lacks {counted(len(absent), 'order')}: too many to state a saving."]
    (old,) = schedule(problem, [routes])
    score = f"costs {money(old.cost)} at {percent(old.freshness)} freshness"
    if old.skipped:
        score += f" with {counted(len(old.skipped), 'order')} left out"
    if not old.feasible:
        score += f", but breaks {counted(len(old.violations), 'limit')}"
    return [f"{score}.", *(_gains(old, front) or [_no_gain(old, front)])]


def _no_gain(old: Plan, front: Sequence[Plan]) -> str:
    if old.feasible:
        return "No new plan beats it on both counts."
    extra = front[0].cost - old.cost
    price = f"{money(extra)} more" if extra >= HALF_A_CENT else "no more"
    return f"Plan 1 keeps every limit, and costs {price}."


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
