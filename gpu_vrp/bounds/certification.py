"""certify(): from a front to lines that no feasible plan can cross."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field

from gpu_vrp.backends.population import Population
from gpu_vrp.bounds.goal import Goal, KnownPlans
from gpu_vrp.bounds.prover import Prover
from gpu_vrp.compiled.threads import MAX_THREADS
from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Bools
from gpu_vrp.proof import Bound, Ending, Proof, ProofProgress
from gpu_vrp.reading.config import validate
from gpu_vrp.result import Result
from gpu_vrp.search.genetic.archive import non_dominated
from gpu_vrp.search.warm_up import on_first_compilation
from gpu_vrp.search.weights import front_weight

LARGEST = 2000  # orders: pricing keeps matrices, and tries every road
LATEST = 10_000_000  # such times round by far less than the margin on the limits
RATIOS = (0.15, 0.5, 1.5, 4, 16)  # the weights above 0, as multiples of `front_weight`
COST_FIRST = 3  # how much more time the bound on the cost gets than another with the same gap
TURN = 0.1  # seconds of work on one weight, and between two reports


class _Limits(BaseModel):
    time_limit: float = Field(gt=0, allow_inf_nan=False)
    threads: int = Field(ge=1, le=MAX_THREADS)


def certify(
    result: Result,
    time_limit: float = 60.0,
    *,
    threads: int | None = None,
    on_progress: Callable[[ProofProgress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Prove how good a front is. The new result has `bounds`, and any better plans that turned up.

    Args:
        result: What `gpu_vrp.solve` returns.
        time_limit: In seconds. It ends sooner once no bound can rise.
        threads: By default, as many as the search had.
        on_progress: Called several times a second.
        stop: Setting it ends the proof with the bounds so far, and so does Ctrl-C.

    Raises:
        InputError: If an argument cannot be used.
    """
    if not isinstance(result, Result):
        raise InputError("certify needs a Result first. Make one with gpu_vrp.solve(...).")
    given = {
        "time_limit": time_limit,
        "threads": result.run.threads if threads is None else threads,
    }
    limits = validate(_Limits, given, "certify")
    if any(plan.replanning for plan in result.plans):
        raise InputError("A re-planned day cannot be certified, since a part of it is past.")
    if reason := _why_not(result):
        return replace(result, proof=Proof(0.0, "finished", (reason,)))
    report, stop = on_progress or (lambda _: None), stop or threading.Event()
    known, alarm = KnownPlans(result), np.zeros(1, bool)
    with on_first_compilation(lambda: report(ProofProgress("compiling", 0.0, 0.0, ()))):
        Goal(known, 0.0, ~alarm).pricer.rehearse()

    started = time.perf_counter()
    weights = [bound.weight for bound in result.bounds] or _weights(known)
    provers = [Prover(Goal(known, weight, alarm)) for weight in weights]

    def bounds() -> tuple[Bound, ...]:
        return _strengthened([*result.bounds, *(Bound(p.goal.weight, p.bound) for p in provers)])

    def open_gaps() -> tuple[float, ...]:
        seconds = time.perf_counter() - started
        gaps = tuple(p.goal.gap(bound.value) for p, bound in zip(provers, bounds(), strict=True))
        report(ProofProgress("proving", seconds, min(seconds / limits.time_limit, 1.0), gaps))
        return gaps if seconds < limits.time_limit and not stop.is_set() else ()

    try:
        _take_turns(provers, limits.threads, alarm, open_gaps)
        cut_short: Ending = "interrupted" if stop.is_set() else "time limit"
    except KeyboardInterrupt:
        cut_short = "interrupted"
    is_done, seconds = all(prover.is_done for prover in provers), time.perf_counter() - started
    notes = tuple(dict.fromkeys(prover.note for prover in provers if prover.note))
    plans = tuple(known.plans[index] for index in non_dominated(known.objectives))
    proof = Proof(seconds, "finished" if is_done else cut_short, notes)
    return replace(result, plans=plans, bounds=bounds(), proof=proof)


def _why_not(result: Result) -> str | None:
    if not result.plans:
        return "There is no bound, since a proof starts from a feasible plan."
    if result.problem.orders > LARGEST:
        return f"There is no bound, since proofs take at most {LARGEST:,} orders."
    if np.abs(result.problem.ready).max() > LATEST:
        return (
            f"There is no bound, since times above {LATEST:,} round too coarsely. "
            "Count them from the start of the day."
        )
    return None


def _weights(known: KnownPlans) -> list[float]:
    """0 alone, if no plan can have a loss."""
    nodes, plans = known.tables.nodes, len(known.objectives)
    if not (nodes["decay_rate"].any() or nodes["optional"].any()):
        return [0.0]
    middle = front_weight(Population(np.zeros((plans, 1), int), known.objectives, np.zeros(plans)))
    return [0.0, *(float(f"{middle * ratio:.2g}") for ratio in RATIOS)]


def _take_turns(
    provers: list[Prover], threads: int, alarm: Bools, open_gaps: Callable[[], tuple[float, ...]]
) -> None:
    """Each weight gets time in proportion to its gap, until `open_gaps` gives none."""

    def had(prover: Prover) -> float:
        need = gaps[provers.index(prover)] * (1 if prover.goal.weight else COST_FIRST)
        return prover.seconds / need if need else math.inf

    busy: dict[Future[None], Prover] = {}
    with ThreadPoolExecutor(threads, "gpu-vrp-bounds") as pool:
        try:
            while gaps := open_gaps():
                idle = [p for p in provers if not (p.is_done or p in busy.values())]
                for prover in sorted(idle, key=had)[: threads - len(busy)]:
                    busy[pool.submit(prover.work, TURN)] = prover
                if not busy:
                    break
                for turn in wait(busy, TURN, FIRST_COMPLETED).done:
                    del busy[turn]
                    turn.result()
        finally:
            alarm[0] = True


def _strengthened(bounds: list[Bound]) -> tuple[Bound, ...]:
    """One for each weight. The optimum is concave in the weight, and never falls as that rises."""

    def at(weight: float) -> float:
        lower = [bound for bound in bounds if bound.weight <= weight]
        higher = [bound for bound in bounds if bound.weight > weight]
        chords = [
            a.value + (b.value - a.value) * (weight - a.weight) / (b.weight - a.weight)
            for a in lower
            for b in higher
        ]
        return float(max(*(bound.value for bound in lower), *chords, 0.0))

    return tuple(Bound(weight, at(weight)) for weight in sorted({b.weight for b in bounds}))
