"""Ctrl-C and SIGTERM. Compiled code and the compiler cannot be interrupted, so slow work
runs on a thread of its own, while the main thread stays free to answer."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, Self, TypeVar

Value = TypeVar("Value")

TICK = 0.1  # seconds
GRACE = 1.0  # seconds after a signal, in which any work may still finish


class AbandonedError(Exception):
    """A signal came, and the work under way had nothing to save."""


class Interruption:
    """In this context a signal only sets `stop`. After one, leaving it ends the process."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._exit_code = 0
        self._deadline = math.inf

    def __enter__(self) -> Self:
        self._handlers = {n: signal.signal(n, self._note) for n in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._exit_code and kind in (None, AbandonedError):
            os._exit(self._exit_code)  # an orderly exit would wait for abandoned work
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _note(self, number: int, _: Any) -> None:
        if not self._exit_code:
            self._exit_code, self._deadline = 128 + number, time.monotonic() + GRACE
            self.stop.set()

    def wait_for(
        self,
        work: Callable[[], Value],
        *,
        tick: Callable[[], None] = lambda: None,
        worth_saving: Callable[[], bool] = lambda: False,
    ) -> Value:
        """Do the work. After a signal, wait long only if it has something worth saving."""
        outcome: Future[Value] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=attempt, daemon=True).start()
        while not wait([outcome], TICK).done:
            if time.monotonic() > self._deadline and not worth_saving():
                raise AbandonedError
            tick()
        return outcome.result()
