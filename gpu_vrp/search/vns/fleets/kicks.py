"""Changes of who does what, which cost too much at first for annealing ever to accept them."""

import numpy as np

from gpu_vrp.model.arrays import Ints
from gpu_vrp.model.rows import day_of, decode, encode, trips_of
from gpu_vrp.model.tables import Tables

STAY_HOME = 0.15  # the chance


def kicked(row: Ints, tables: Tables, rng: np.random.Generator) -> Ints:
    """Two vehicles trade their days, or some of their trips; or one stays at home.

    One of the two may have been idle. Orders that a vehicle cannot take are taken out.
    """
    days = [trips_of(day) for day in decode(row)]
    used = np.bincount([kind for kind, _ in days], minlength=len(tables.types))
    days += [(kind, []) for kind in np.flatnonzero(used < tables.types["fleet"]).tolist()]
    if len(days) < 2:
        return row
    ours, theirs = (days[index][1] for index in rng.choice(len(days), 2, replace=False))
    if rng.random() < STAY_HOME:
        (ours or theirs).clear()
    else:
        trip = int(rng.integers(max(len(ours), len(theirs), 1)))
        traded = (slice(None), slice(trip, trip + 1), slice(trip, None))[rng.integers(3)]
        ours[traded], theirs[traded] = theirs[traded], ours[traded]
    return encode([_allowed(tables, kind, trips) for kind, trips in days])


def _allowed(tables: Tables, kind: int, trips: list[list[int]]) -> list[int]:
    barred, most = tables.nodes["barred"].tolist(), tables.types[kind]["max_trips"]
    return day_of(kind, [[o for o in trip if not barred[o] >> kind & 1] for trip in trips[:most]])
