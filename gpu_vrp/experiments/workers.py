"""Local worker processes. Each does one task at a time, so a crash costs that task alone."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, Protocol, TypeVar

from gpu_vrp.compiled.threads import usable_cores
from gpu_vrp.errors import GpuVrpError


class Threaded(Protocol):
    @property
    def threads(self) -> int: ...


Task = TypeVar("Task", bound=Threaded)
Value = TypeVar("Value")

_POOL_SIZES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Failure(NamedTuple):
    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(str(error) if isinstance(error, GpuVrpError) else repr(error))


def in_processes(
    function: Callable[[Task], Value],
    tasks: Iterable[Task],
    workers: int,
    reuse: Callable[[Value], bool],
) -> Generator[tuple[Task, Value | Failure], None, None]:
    """Yield each task as it ends. Closing the iterator ends the workers.

    A task waits until there are cores for its threads. A worker takes another task only if
    `reuse` accepts its last value.
    """
    cores = max(usable_cores(), workers)
    idle: list[_Worker] = []
    busy: dict[_Worker, Task] = {}

    def collect() -> tuple[Task, Value | Failure]:
        ready = wait([worker.pipe for worker in busy])
        worker = next(worker for worker in busy if worker.pipe in ready)
        value = worker.receive()
        if isinstance(value, Failure) or not reuse(value):
            worker.end()
        else:
            idle.append(worker)
        return busy.pop(worker), value

    try:
        for task in tasks:
            while busy and (
                len(busy) >= workers or sum(t.threads for t in busy.values()) + task.threads > cores
            ):
                yield collect()
            worker = idle.pop() if idle else _Worker()
            busy[worker] = task
            worker.send(function, task)
        while busy:
            yield collect()
    finally:
        for worker in [*idle, *busy]:
            worker.end()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _ctrl_c_ignored():
            self._process.start()
        theirs.close()

    def send(self, function: Callable[[Any], Any], task: object) -> None:
        with suppress(OSError):  # `receive` reports a dead worker
            self.pipe.send((function, task))

    def receive(self) -> Any:
        with suppress(EOFError, OSError):
            return self.pipe.recv()
        self._process.join()
        code = self._process.exitcode
        return Failure(f"its process died (exit code {code}), perhaps for lack of memory")

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """A process started in here ignores Ctrl-C from its first moment: its parent ends it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(pipe: Connection) -> None:
    os.environ.update(dict.fromkeys(_POOL_SIZES, "1"))  # numpy is not loaded yet
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(*pipe.recv()))


def attempt(function: Callable[[Any], Any], task: object) -> Any:
    try:
        return function(task)
    except Exception as error:
        return Failure.of(error)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
