"""When a long run hands out its front so far."""

import time
from collections.abc import Callable

from gpu_vrp.result import Result

EVERY = 10.0  # seconds, at the least
MOST_SHARE = 0.03  # of the run's time
LAST_AT = 0.9  # of the run: a later one could make it overshoot its time limit


class Checkpoints:
    def __init__(self, receive: Callable[[Result], None] | None):
        self._receive = receive
        self._due = time.monotonic() + EVERY

    def offer(self, done: float, result: Callable[[], Result]) -> None:
        started = time.monotonic()
        if self._receive and started >= self._due and done < LAST_AT:
            self._receive(result())
            self._due = started + max(EVERY, (time.monotonic() - started) / MOST_SHARE)
