"""The host's side of kernels/rank.cu. It never waits for the card."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_vrp.backends.cuda.device import Device, DeviceArray
from gpu_vrp.backends.cuda.program import UNRANKED, Program

KEYS = 4  # copy, violation, rank and crowding
SWEPT_AT_ONCE = 2**18  # plans; one warp ranks them, so this bounds its launch


class HeldPlans(NamedTuple):
    rows: DeviceArray  # (plans, width)
    scores: DeviceArray  # (3, plans): loss, cost and violation


class Ranking:
    def __init__(self, device: Device):
        self._device, self._kernels = device, device.load(Program("rank"))

    def fittest(self, scores: DeviceArray, count: int, same: float) -> DeviceArray:
        """The indices of the best `count`, best first. Scores within `same` are copies."""
        cupy, plans = self._device.cupy, scores.shape[1]

        def for_each_plan(kernel: str, *arguments: object) -> None:
            self._device.launch_threads(self._kernels[kernel], plans, plans, *arguments)

        order = cupy.lexsort(scores[:2])
        changes, originals = cupy.empty((plans,), np.int32), cupy.full((plans,), plans, np.int32)
        for_each_plan("mark_changes", scores, order, np.float64(same), changes)
        groups = cupy.cumsum(changes, dtype=np.int32)
        for_each_plan("find_originals", order, groups, originals)
        points, keys = cupy.empty((plans, 2), np.float64), cupy.empty((KEYS, plans), np.float64)
        for_each_plan("line_up", scores, order, groups, originals, points, keys)
        ranks, box = self._rank(points, fronts=min(count, plans))
        for_each_plan("measure_crowding", order, cupy.argsort(ranks), points, ranks, box, keys)
        return cupy.lexsort(keys)[:count]

    def warm_up(self) -> None:
        """CuPy compiles its own operations on first use, which takes seconds."""
        cupy = self._device.cupy
        cupy.arange(2, dtype=np.int64)
        groups = [cupy.full((3, plans), 1.0, np.float64) for plans in (1, 2)]
        self.fittest(cupy.concatenate(groups, axis=1), 1, 0.0)

    def take(self, groups: Sequence[HeldPlans], chosen: DeviceArray) -> HeldPlans:
        """Plans by their indices among those of all groups."""
        device, count, first = self._device, len(chosen), 0
        width = max(group.rows.shape[1] for group in groups)
        taken = new_plans(device, count, width)
        for rows, scores in groups:
            source = first, len(rows), rows, rows.shape[1], scores
            target = taken.rows, width, taken.scores
            device.launch(self._kernels["take_plans"], count, count, chosen, *source, *target)
            first += len(rows)
        return taken

    def _rank(self, points: DeviceArray, fronts: int) -> tuple[DeviceArray, DeviceArray]:
        """Each point's front, and the box around all. Fronts beyond `fronts` count as one."""
        cupy, plans = self._device.cupy, len(points)
        least_loss = cupy.full((fronts,), UNRANKED, np.float64)
        ranks, box = cupy.empty((plans,), np.int32), cupy.empty((4,), np.float64)
        for begin in range(0, plans, SWEPT_AT_ONCE):
            swept = begin, min(plans, begin + SWEPT_AT_ONCE), points
            sweep = self._kernels["rank_points"]
            self._device.launch(sweep, 1, *swept, fronts, least_loss, ranks, box)
        return ranks, box


def new_plans(device: Device, count: int, width: int) -> HeldPlans:
    empty = device.cupy.empty
    return HeldPlans(empty((count, width), np.int32), empty((3, count), np.float64))
