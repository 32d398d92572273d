"""Another Python process that works for this one, since imports and compiling hold the GIL."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from queue import SimpleQueue
from types import ModuleType
from typing import IO, Any, TypeVar

Value = TypeVar("Value")

KMEANS, FIGURE = "gpu_vrp.search.start.kmeans", "gpu_vrp.writing.figure"  # the slow modules

_UNNEEDED = "scipy.stats"  # a third of scikit-learn's import, and of no use to k-means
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


_importers: dict[str, SideProcess] = {}


@contextmanager
def importing_aside(*modules: str) -> Iterator[None]:
    """For a program that makes one run: each slow module is imported by a process of its own."""
    _importers.update({module: SideProcess(import_module, module) for module in modules})
    try:
        yield
    finally:
        for module in modules:
            _importers.pop(module).close()


def call_aside(module: str, function: str, *arguments: object) -> Any:
    """Call a module's function in the process that imports it, or else in this one."""
    side = _importers.get(module)
    return (
        side.call(_call, module, function, *arguments)
        if side
        else _call(module, function, *arguments)
    )


class _Unneeded(ModuleType):
    """Stands for a module. Calling anything of it fails, and the parent then does the work."""

    def __getattr__(self, name: str) -> None:
        if name.startswith("__"):
            raise AttributeError(name)


def _call(module: str, function: str, *arguments: object) -> Any:
    return getattr(import_module(module), function)(*arguments)


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    gc.disable()  # it does little, and looking for garbage would take a fifth of its time
    sys.modules[_UNNEEDED] = _Unneeded(_UNNEEDED)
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
