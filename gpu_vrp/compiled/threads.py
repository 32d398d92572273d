"""Runs a kernel over parts of a population, on plain threads. The kernels do not hold the GIL."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import joblib

Outcome = TypeVar("Outcome")

FEWEST_CELLS = 1 << 16  # of a part that is worth a thread
MOST_CELLS = 1 << 20  # of a part: some milliseconds of scoring, which dwarf a call
PART_STEP = 16  # rows: a whole number of blocks, whatever the number of lanes
MAX_THREADS = 1024


def usable_cores() -> int:
    """The cores that affinity and a container's quota allow, or NUMBA_NUM_THREADS if fewer."""
    cores, limit = _cores(), os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(cores, int(limit))) if limit.isdecimal() else cores


@cache
def _cores() -> int:
    return joblib.cpu_count()  # it reads files, and would outlast the scoring of a few rows


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MAX_THREADS, "gpu-vrp")  # it starts a thread only when none is idle


if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_parts(
    work: Callable[[slice], Outcome], shape: tuple[int, ...], threads: int, effort: int = 1
) -> list[Outcome]:
    """The outcomes of `work` on consecutive slices of rows. `effort` is a cell's relative cost."""
    individuals, width = shape
    cells = individuals * width * effort
    count = min(threads * math.ceil(cells / MOST_CELLS / threads), cells // FEWEST_CELLS) or 1
    size = PART_STEP * math.ceil(individuals / count / PART_STEP) or 1
    parts = [slice(first, min(first + size, individuals)) for first in range(0, individuals, size)]
    return share_out(work, parts, threads, _pool().submit)


def share_out(
    work: Callable[[Any], Outcome],
    parts: Sequence[Any],
    threads: int,
    submit: Callable[[Callable[[], None]], Future[None]],
) -> list[Outcome]:
    """Each part's outcome. This thread works too, and never waits for one that has not begun."""
    outcomes: dict[int, Outcome] = {}
    numbered = list(enumerate(parts))
    waiting = iter(numbered)  # shared: each thread takes the next part when it is free

    def drain() -> None:
        for number, part in waiting:
            outcomes[number] = work(part)

    helpers = [submit(drain) for _ in range(min(threads, len(parts)) - 1)]
    try:
        drain()
    except BaseException:
        numbered.clear()  # on Ctrl-C the helpers stop too
        raise
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [outcomes[number] for number in range(len(parts))]
