"""Ctrl-C and SIGTERM. Compiled code and the compiler cannot be interrupted, so slow work
runs on a thread of its own, while the main thread stays free to answer."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, Self, TypeVar

Value = TypeVar("Value")

TICK = 0.1  # seconds


class AbandonedError(Exception):
    """A signal came, and the work under way had nothing to save."""


class Interruption:
    """In this context a signal only sets `stop`. Leaving it then ends the process."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._signals: list[int] = []

    def __enter__(self) -> Self:
        self._handlers = {n: signal.signal(n, self._note) for n in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._signals and kind in (None, AbandonedError):
            sys.stdout.flush()
            os._exit(128 + self._signals[0])  # an orderly exit would wait for abandoned work
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _note(self, number: int, _: Any) -> None:
        self._signals.append(number)

    def wait_for(
        self,
        work: Callable[[], Value],
        *,
        tick: Callable[[], None] = lambda: None,
        worth_saving: Callable[[], bool] = lambda: False,
    ) -> Value:
        """Do the work. After a signal, wait for it only if it has something worth saving."""
        outcome: Future[Value] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=attempt, daemon=True).start()
        while not wait([outcome], TICK).done:
            if self._signals:
                self.stop.set()
                if not worth_saving():
                    raise AbandonedError
            tick()
        return outcome.result()
