"""Another Python process that works for this one, since imports and compiling hold the GIL."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, TypeVar

Value = TypeVar("Value")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class SideProcess:
    """It starts on `first` at once, and ends with this process however that ends.

    It only saves time: whatever it fails to do, this process does itself.
    """

    def __init__(self, first: Callable[..., object], *arguments: object):
        self._lock, self._process = threading.RLock(), None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,  # Ctrl-C is for its parent
            )
            _send(self._process.stdin, (first, arguments))

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        """The function's value, once all earlier work is done."""
        with self._lock:
            if process := self._process:
                with suppress(OSError, EOFError, pickle.UnpicklingError):
                    _send(process.stdin, (function, arguments))
                    return pickle.load(process.stdout)  # type: ignore[arg-type]
                self.close()
        return function(*arguments)

    def wait(self) -> None:
        self.call(int)

    def close(self) -> None:
        if process := self._process:
            process.kill()  # first, so that a call under way lets go of the lock
            with self._lock, suppress(OSError), process:
                self._process = None


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    gc.disable()  # it lives for seconds, and looking for garbage would take a fifth of them
    requests: SimpleQueue[Any] = SimpleQueue()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone

    first, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=listen, daemon=True).start()
    first(*arguments)
    while True:
        function, arguments = requests.get()
        _send(answers, function(*arguments))


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(1)
