"""A sheet's roads from a server, and the orders that its map cannot serve."""

from contextlib import closing

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Bools, Floats
from gpu_vrp.model.wording import first_few
from gpu_vrp.reading.instance import Instance
from gpu_vrp.reading.roads.entries import clear_negatives
from gpu_vrp.reading.roads.server import Server
from gpu_vrp.reading.roads.server_table import server_table
from gpu_vrp.reading.sheet.sheet import Sheet

FAR = 0.25  # km from the nearest road, past which a place is named
OFF_THE_MAP = 5.0  # km, past which the map does not cover it


def check_server(address: str, instance: Instance) -> None:
    Server(address).close()
    if not instance.geographic:
        raise InputError(
            f"{instance.file}: has no columns lat and lon, which `roads:` needs. "
            "Add them, or name them under `columns:`."
        )


def ask_server(address: str, sheet: Sheet, instance: Instance, for_all: bool) -> dict[str, Floats]:
    """In kilometres and minutes. Unless these roads are `for_all` vehicles, others may do."""
    assert instance.coordinates is not None
    with closing(Server(address)) as server:
        table = server_table(server, instance.coordinates)
    sheet.notes += table.notes
    matrices, gaps = {"distances": table.distances, "durations": table.durations}, table.gaps / 1000
    for matrix, per_unit in zip(matrices.values(), (1000, 60), strict=True):
        sheet.notes += clear_negatives(matrix, server.name, -np.inf)
        np.fill_diagonal(matrix, 0.0)
        matrix /= per_unit

    is_off = gaps > OFF_THE_MAP
    if is_off.all():
        raise InputError(
            f"roads: the map of {server.name} does not cover these places: its nearest road is "
            f"{gaps.min():,.0f} km away. Start it with your region's map, or check that lat and "
            "lon are not swapped."
        )
    if far := np.flatnonzero((gaps > FAR) & ~is_off).tolist():
        named = first_few([f"{sheet.id(node)} ({gaps[node]:.1f} km)" for node in far])
        sheet.doubt(f"Far from any road, and served at the nearest: {named}.")
    reasons = {
        node: f"{sheet.id(node)} cannot be reached: no road of {server.name} joins it to "
        + ("a depot" if sheet.is_order[node] else "any order")
        for node in np.flatnonzero(_cut_off(table.distances, sheet)).tolist()
    }
    for node in np.flatnonzero(is_off).tolist():
        reasons[node] = f"{sheet.id(node)} lies {gaps[node]:,.1f} km from any road of {server.name}"
        for matrix in matrices.values():
            matrix[node], matrix[:, node], matrix[node, node] = np.inf, np.inf, 0.0
    _report(reasons, sheet, instance, for_all)
    return matrices


def _cut_off(distances: Floats, sheet: Sheet) -> Bools:
    """Where no order of several can be reached, the fault is the depots'."""
    is_order = sheet.is_order
    there, back = np.isfinite(distances[sheet.depots]), np.isfinite(distances[:, sheet.depots])
    is_cut = is_order & ~(there.any(axis=0) & back.any(axis=1))
    return ~is_order if is_cut.sum() == is_order.sum() > 1 else is_cut


def _report(reasons: dict[int, str], sheet: Sheet, instance: Instance, for_all: bool) -> None:
    costs, doubts = instance.skip_cost, []
    for node, reason in sorted(reasons.items()):
        is_optional = costs is not None and node not in sheet.depots and np.isfinite(costs[node])
        if for_all and not is_optional:
            sheet.fault(node, "lat", f"{reason}; move it to where a vehicle can stop")
        else:
            doubts.append(reason)
    sheet.raise_faults()
    if doubts:
        sheet.doubt(f"{first_few(doubts, 5)}.")
