"""What `certify` proves of a front: lines that no feasible plan can cross."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from gpu_vrp.plan import Plan

PROVEN = 1e-6  # a gap this small is only the rounding of a bound to the safe side

Ending = Literal["finished", "time limit", "interrupted"]  # finished: more time adds nothing


class Bound(NamedTuple):
    """Every feasible plan has cost + weight * loss >= value.

    The loss is the sum over orders of demand * (1 - freshness).
    """

    weight: float
    value: float


@dataclass(frozen=True)
class Proof:
    """How `certify` went."""

    seconds: float
    ending: Ending
    notes: tuple[str, ...] = ()  # what was relaxed or ran out, or why there is no bound


class ProofProgress(NamedTuple):
    """The state of `certify`. The clock stands at 0 until the phase is "proving"."""

    phase: Literal["compiling", "proving"]
    seconds: float
    done: float  # from 0 to 1
    gaps: tuple[float, ...]  # by rising weight; 1 while nothing is proven


def goods_of(demands: Iterable[float]) -> float:
    """The loss of a plan that delivers nothing. If no order has a demand, each counts as 1."""
    amounts = list(demands)
    return float(sum(amounts) or len(amounts))


def gap_of(bound: Bound, plans: Iterable[Plan], goods: float) -> float:
    """The share of its value by which the best of the plans may exceed the optimum."""
    best = min(plan.cost + bound.weight * goods * (1 - plan.freshness) for plan in plans)
    return max(0.0, 1 - bound.value / best) if best else 0.0
