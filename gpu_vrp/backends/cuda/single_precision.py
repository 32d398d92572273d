"""When float32 may be used, and the tables that offspring are screened with in it."""

import numpy as np

from gpu_vrp.model.arrays import Records
from gpu_vrp.model.straight_lines import StraightLines
from gpu_vrp.model.tables import UNLIMITED, Tables, as_fleet, time_prices

LEEWAY = 2.0**-19  # relative: 32 roundings of a float32
_INSTANTS = ("ready", "due", "release", "opening", "closing", "depot_closing")
_TIME_LIMITS = (
    *("max_early", "max_late", "max_age", "fresh_age"),
    *("closing", "depot_closing", "max_duration"),
)
_OTHER_LIMITS = ("max_load", "capacities", "max_distance")


def for_screening(tables: Tables) -> Tables:
    """Times count from the opening, and each limit is a little wider.

    Good plans often lie exactly on a limit, and rounding must not discard them. A plan that
    passes by the leeway alone is found out when it is bred again in float64.
    """
    nodes = tables.nodes.copy()
    types = np.array([tables.rules]) if tables.types is None else tables.types.copy()

    def columns(names: tuple[str, ...]) -> list[Records]:
        return [t[name] for t in (nodes, types) for name in names if name in (t.dtype.names or ())]

    for instants in columns(_INSTANTS):
        instants -= tables.rules["opening"]
    known = np.hstack(columns(_INSTANTS))
    span = known[known < UNLIMITED / 2].max()
    for limits in columns(_TIME_LIMITS + _OTHER_LIMITS):
        limits += LEEWAY * np.abs(limits)
    for limits in columns(_TIME_LIMITS):
        limits += LEEWAY * span
    if tables.types is None:
        return tables._replace(nodes=nodes, rules=types[0])
    return tables._replace(nodes=nodes, types=types)


def may_overflow(tables: Tables) -> bool:
    """Whether a plan's penalties could, as under a steep exponent with times in seconds."""
    nodes, _, travel, rules, types = as_fleet(tables)
    reloads = types["max_trips"].max() - 1
    # No two places are farther apart than by way of the depot.
    road = 2 * travel[0].max() if isinstance(travel, StraightLines) else travel.max()
    driving = (len(nodes) + reloads) * road * types["pace"].max()
    starts = np.hstack([nodes["ready"], types["opening"]])
    waiting = max(starts.max(), nodes["release"].max()) - starts.min()
    longest = waiting + nodes["service"].sum() + driving + reloads * types["reload_time"].max()
    rate = nodes["demand"].sum() * time_prices(rules)
    worst = np.log1p(rate) + max(1, rules["late_exponent"]) * np.log1p(longest)
    return bool(worst > np.log(UNLIMITED))
