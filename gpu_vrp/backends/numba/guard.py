"""Makes float32 safe: it tightens every limit, and names the rows that need float64 after all."""

from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.base import Scores
from gpu_vrp.model.arrays import Bools
from gpu_vrp.model.tables import Tables, time_prices

ROUNDING = 2.0**-24  # the largest relative error of one operation
ROUNDINGS_A_STOP = 8  # that can reach a time: inputs, the clock, the waiting and the slack
COST_ERROR = 1e-4  # relative
TIME_LIMITS = ("max_early", "max_late", "max_age")


class Guard(NamedTuple):
    tables: Tables  # what is feasible under these in float32 is feasible
    doubtful_violation: float  # up to this, a violation may come from the tightening alone
    doubtful_cost: float  # below this, the rounding of times may show in the cost

    def doubts(self, scores: Scores) -> Bools:
        near_a_limit = (scores.violation > 0) & (scores.violation <= self.doubtful_violation)
        overflowed = ~np.isfinite(scores.cost + scores.violation)
        return near_a_limit | overflowed | (scores.cost <= self.doubtful_cost)


def guard_for(tables: Tables) -> Guard:
    nodes, rules = tables.nodes.copy(), tables.rules.copy()
    opening = rules["opening"]  # times count from here, so that they keep the most digits
    for table, fields in ((nodes, ("ready", "due")), (rules, ("opening", "closing", "horizon"))):
        for field in fields:
            table[field] -= opening

    stops, span = _most_stops(tables), rules["horizon"] - min(nodes["due"].min(), 0.0)
    time_band = ROUNDINGS_A_STOP * ROUNDING * (stops + 1) * span
    load_band = 2 * ROUNDING * (stops + 1) * min(rules["max_load"], nodes["demand"].sum())
    for field in TIME_LIMITS:
        nodes[field] -= time_band
    rules["closing"] -= time_band
    rules["max_load"] -= load_band

    # Each order has its own limits, and at most one route's two.
    bands = len(nodes) * ((len(TIME_LIMITS) + 1) * time_band + load_band)
    cost_error = ROUNDING * span * _cost_of_time(tables)
    return Guard(tables._replace(nodes=nodes, rules=rules), 2 * bands, cost_error / COST_ERROR)


def _most_stops(tables: Tables) -> int:
    """A bound on the stops of a route that is not overloaded."""
    lightest_first = np.sort(tables.nodes["demand"][1:]).cumsum()
    return int(np.searchsorted(lightest_first, tables.rules["max_load"], side="right"))


def _cost_of_time(tables: Tables) -> float:
    """About what a plan's cost gains if all its times move by one unit."""
    nodes, rules = tables.nodes, tables.rules
    if rules["late_penalty"] and rules["late_exponent"] < 1:
        return np.inf  # the slope of such a penalty has no bound
    fine = time_prices(rules) + rules["late_penalty"] * (rules["late_exponent"] - 1)
    return float(nodes["value"] @ nodes["decay_rate"] + fine * nodes["demand"].sum())
