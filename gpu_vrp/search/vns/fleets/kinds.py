"""What VNS notes about a fleet before it starts."""

import numpy as np

from gpu_vrp.model.arrays import Record, Records
from gpu_vrp.model.tables import TOLERANCE, UNLIMITED, Tables

KIND = np.dtype(
    [
        ("used", "i8"),  # vehicles that work
        ("family", "i8"),  # the first type that differs from it only in size and prices
        ("relative", "i8"),  # the next of its family, in a circle
    ],
    align=True,
)

_WITHIN_FAMILY = ("fixed_cost", "distance_cost", "max_load", "fleet", "horizon")
BOUNDED_LOADS = 2  # of the further loads, which the bounds see; exact values see all
BREACH = 3.0  # a missing skill, or a stop or trip too many, counts as so many of the largest demand


def new_kinds(tables: Tables) -> Records:
    kinds, families = np.zeros(len(tables.types), KIND), dict[bytes, list[int]]()
    alike = tables.types.copy()
    alike[list(_WITHIN_FAMILY)] = 0
    for kind, vehicle in enumerate(alike):
        barred = np.packbits(tables.nodes["barred"] >> np.uint64(kind) & np.uint64(1))
        apart = bytes([kind]) if _has_other_loads(tables) else b""
        families.setdefault(vehicle.tobytes() + barred.tobytes() + apart, []).append(kind)
    for members in families.values():
        kinds["family"][members], kinds["relative"][members] = members[0], np.roll(members, -1)
    return kinds


def note_rules_in_play(tables: Tables, status: Record) -> None:
    """So that VNS skips what the others would take."""
    orders, types = tables.nodes[1:], tables.types
    status["breach"] = BREACH * (orders["demand"].max() or 1.0)
    status["optional"] = orders["optional"].any()
    status["releases"] = orders["release"].max() > types["opening"].min()
    status["reloads"] = types["max_trips"].max() > 1
    status["other_loads"] = _has_other_loads(tables)
    status["simple"] = not (status["releases"] or status["reloads"] or status["other_loads"])
    limits = min(types["max_duration"].min(), types["max_distance"].min())
    status["spans"] = types["duration_cost"].any() or limits < UNLIMITED
    # Where else the bound on an insertion falls short of its value.
    is_soft = orders["max_late"].max() > 2 * TOLERANCE or not types["first_slack"].all()
    closes_early = status["reloads"] and (types["depot_closing"] < types["closing"]).any()
    many_loads = types["further_loads"].max() > BOUNDED_LOADS
    status["timeless"] &= not (many_loads or closes_early or (status["spans"] and is_soft))


def with_even_loads(tables: Tables) -> Tables:
    """Each further load in a unit that makes its total that of the demand. They share one price."""
    nodes, types = tables.nodes.copy(), tables.types.copy()
    totals, demand = nodes["loads"].sum(axis=0), nodes["demand"].sum()
    scale = np.divide(demand, totals, out=np.ones(len(totals)), where=totals * demand > 0)
    nodes["loads"] *= scale
    types["capacities"] *= scale
    return tables._replace(nodes=nodes, types=types)


def _has_other_loads(tables: Tables) -> bool:
    return bool(tables.types["further_loads"].any() or tables.nodes["pickup"].any())
