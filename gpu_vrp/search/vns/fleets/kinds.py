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
    limits = min(types["max_duration"].min(), types["max_distance"].min())
    status["spans"] = types["duration_cost"].any() or limits < UNLIMITED
    # Where else the bound on an insertion falls short of its value.
    rough_spans = orders["max_late"].max() > 2 * TOLERANCE or not types["first_slack"].all()
    early_closing = status["reloads"] and (types["depot_closing"] < types["closing"]).any()
    if _has_other_loads(tables) or early_closing or (status["spans"] and rough_spans):
        status["timeless"] = False


def _has_other_loads(tables: Tables) -> bool:
    return bool(tables.types["further_loads"].any() or tables.nodes["pickup"].any())
