"""Refuses work that would not fit in memory. Linux grants any request, and kills later."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.limits import MB

UNCHECKED = 32 * MB
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_fits(size: int, what: str, fix: str = "Split the orders by region or by day.") -> None:
    if size > UNCHECKED and size > (free := available()):
        raise InputError(
            f"{what} would need about {size // MB:,} MB of memory, "
            f"and {free // MB:,} MB are free. {fix}"
        )


def new_matrix(nodes: int) -> Floats:
    check_fits(8 * nodes**2, f"The roads between {nodes - 1:,} orders")
    return np.empty((nodes, nodes))


def available() -> int:
    """The bytes that the machine, a container's limit and `ulimit -v` all leave this process."""
    import psutil

    process = psutil.Process()
    used, free = process.memory_info(), psutil.virtual_memory().available
    free = min(free, _container_limit() - used.rss)
    if hasattr(psutil, "RLIMIT_AS") and (cap := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free = min(free, cap - used.vms)
    return max(int(free), 0)


def _container_limit() -> float:
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # "max" is no limit
            return int(Path(path).read_text())
    return math.inf
