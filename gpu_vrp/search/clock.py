"""When a run ends, and how far along it is."""

import threading
import time

import numpy as np

from gpu_vrp.result import Ending
from gpu_vrp.settings import SearchSettings

# With both limits, time steers the cooling only once it is this far ahead of the generations:
# a time limit that is never near leaves a run repeatable.
LEAD = 0.1
RESERVE = 2e-4  # seconds an order, for the last jobs and the plans' schedules
MOST_RESERVED = 0.04  # of the limit
WATCH_EVERY = 0.02  # seconds


class Clock:
    def __init__(self, settings: SearchSettings, orders: int, stop: threading.Event):
        self.generation = 0
        self._generations, self._limit = settings.generations, settings.time_limit
        if self._limit:
            self._limit -= min(RESERVE * orders, MOST_RESERVED * self._limit)
        self._stop, self._closed = stop, False
        self._started = time.perf_counter()
        self.alarm = np.zeros(1, bool)  # `expired`, for compiled code
        threading.Thread(target=self._watch, name="gpu-vrp-clock", daemon=True).start()

    def _watch(self) -> None:
        while not self.expired:
            self._stop.wait(WATCH_EVERY)
        self.alarm[0] = True

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def expired(self) -> bool:
        """Whether work in hand must stop."""
        out_of_time = self._limit is not None and self.seconds >= self._limit
        return out_of_time or self._closed or self._stop.is_set()

    def close(self) -> None:
        """Call off the jobs that are still running."""
        self._closed = True

    @property
    def ending(self) -> Ending | None:
        if self._stop.is_set():
            return "interrupted"
        if self.expired:
            return "time limit"
        return "generations" if self.generation == self._generations else None

    @property
    def done(self) -> float:
        """From 0 to 1."""
        by_time = min(self.seconds / self._limit, 1.0) if self._limit else 0.0
        if self._generations is None:
            return by_time
        return max(self.generation / max(self._generations, 1), (by_time - LEAD) / (1 - LEAD))
