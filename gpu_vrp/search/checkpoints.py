"""When a long run hands out its front so far."""

from collections.abc import Callable
from time import monotonic

from gpu_vrp.result import Result

EVERY = 10.0  # seconds, at the least
MOST_SHARE = 0.03  # of the run's time
LAST_PART = 0.1  # of the run, and EVERY at most: there, one could make it overshoot its time limit


class Checkpoints:
    def __init__(self, receive: Callable[[Result], None] | None):
        self._receive = receive
        self._due = monotonic() + EVERY

    def offer(self, seconds: float, done: float, result: Callable[[], Result]) -> None:
        started = monotonic()
        ends_soon = 1 - done < LAST_PART and seconds * (1 - done) < EVERY
        if self._receive and started >= self._due and not ends_soon:
            self._receive(result())
            self._due = started + max(EVERY, (monotonic() - started) / MOST_SHARE)
