"""Set partitioning with HiGHS: the best choice of routes that visits each order exactly once."""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from gpu_vrp.model.arrays import Floats, Ints

PRICING_ROUNDS = 25
ENTERING = 200
CANDIDATES = 600
BRANCHES = 20
NOISE = 1e-7

# Work is bounded by counts, never by time. The rest turns off what costs more than it finds here.
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": BRANCHES,
    "mip_rel_gap": 1e-5,
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Columns(NamedTuple):
    """Sparse, and none empty. scipy's would take a tenth of the start-up to import."""

    starts: Ints  # (columns + 1,)
    constraints: Ints  # of all entries, end to end
    coefficients: Floats

    def times(self, duals: Floats) -> Floats:
        return np.add.reduceat(duals.take(self.constraints) * self.coefficients, self.starts[:-1])

    def some(self, which: Ints) -> "Columns":
        sizes = self.starts[which + 1] - self.starts[which]
        starts = np.append(0, np.cumsum(sizes))
        entries = np.repeat(self.starts[which] - starts[:-1], sizes) + np.arange(starts[-1])
        return Columns(starts, self.constraints[entries], self.coefficients[entries])


class Program(NamedTuple):
    """Choose columns of the least value whose sums lie within the bounds."""

    columns: Columns
    values: Floats
    lower: Floats  # (constraints,)
    upper: Floats
    known: Ints  # a choice that is feasible


def solve_program(program: Program, expired: Callable[[], bool]) -> Ints | None:
    """A better choice than the known one, if a bounded amount of work finds it."""
    kept = np.union1d(_best_of_equals(program), program.known)
    columns, known = program.columns.some(kept), np.searchsorted(kept, program.known)
    smaller = program._replace(columns=columns, values=program.values[kept], known=known)
    choice = _solve(smaller, expired)
    return None if choice is None else kept[choice]


def _best_of_equals(program: Program) -> Ints:
    """Routes that serve the same orders would crowd out all other candidates."""
    marks = np.random.default_rng(0).integers(2**40, size=len(program.lower))  # sums stay exact
    by_value = np.argsort(program.values, kind="stable")
    keys = program.columns.times(marks.astype(float))[by_value]
    return by_value[np.unique(keys, return_index=True)[1]]


def _solve(program: Program, expired: Callable[[], bool]) -> Ints | None:
    """The relaxation is solved over all columns by pricing.

    Only those whose reduced cost leaves room for a gain can be in a better choice, and the most
    promising go to branch and bound.
    """
    to_beat = program.values[program.known].sum() * (1 - NOISE)
    relaxed = _relax(program, expired)
    if relaxed is None:
        return None
    chosen, shares, reduced = relaxed
    room = to_beat - program.values[chosen] @ shares
    if room <= 0:
        return None
    if not _whole(shares):
        promising = np.argsort(reduced, kind="stable")[:CANDIDATES]
        chosen = np.union1d(promising[reduced[promising] < room], program.known)
        shares = _branch(program, chosen, expired)
    choice = chosen[shares > 0.5]
    return choice if len(choice) and program.values[choice].sum() < to_beat else None


def _whole(shares: Floats) -> bool:
    return bool(np.abs(shares - shares.round()).max() < 1e-6)


def _relax(program: Program, expired: Callable[[], bool]) -> tuple[Ints, Floats, Floats] | None:
    """The columns that entered, their shares, and every column's reduced cost."""
    highs = _new_solver(program)
    entered, entering = np.zeros(0, int), program.known
    for _ in range(PRICING_ROUNDS):
        entered = np.append(entered, entering)
        _add_columns(highs, program, entering)
        highs.run()
        if expired() or highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        reduced = program.values - program.columns.times(np.array(solution.row_dual))
        entering = np.setdiff1d(np.flatnonzero(reduced < -1e-6), entered, assume_unique=True)
        if not len(entering):
            break
        if len(entering) > ENTERING:
            entering = entering[np.argpartition(reduced[entering], ENTERING)[:ENTERING]]
    return entered, np.array(solution.col_value), reduced


def _branch(program: Program, chosen: Ints, expired: Callable[[], bool]) -> Floats:
    highs = _new_solver(program)
    _add_columns(highs, program, chosen)
    everyone = np.arange(len(chosen), dtype=np.int32)
    highs.changeColsIntegrality(len(chosen), everyone, np.ones(len(chosen), np.uint8))
    highs.setSolution(len(chosen), everyone, np.isin(chosen, program.known).astype(float))
    highs.cbMipInterrupt += lambda event: event.interrupt(expired())
    highs.run()
    return np.array(highs.getSolution().col_value)


def _new_solver(program: Program) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        highs.setOptionValue(option, value)
    nothing = np.zeros(0, np.int32)
    highs.addRows(
        len(program.lower), program.lower, program.upper, 0, nothing, nothing, np.zeros(0)
    )
    return highs


def _add_columns(highs: highspy.Highs, program: Program, which: Ints) -> None:
    (starts, constraints, coefficients), count = program.columns.some(which), len(which)
    bounds = np.zeros(count), np.full(count, np.inf)
    entries = len(constraints), starts[:-1], constraints, coefficients
    highs.addCols(count, program.values[which], *bounds, *entries)
