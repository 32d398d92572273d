"""Sends runs to a Dask cluster. Dask repeats the run of a worker that dies."""

import pickle
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

from gpu_vrp.errors import GpuVrpError, InputError
from gpu_vrp.experiments.execution import Outcome, Task, execute
from gpu_vrp.experiments.workers import Failure, attempt

PATIENCE = 10  # seconds, for the scheduler to answer
GLANCE = 1  # seconds between looks at how many workers there are


@dataclass
class _RunWhenUnpickled:
    """Lets a run travel as bytes, which only the worker's task opens.

    Dask unpickles a task on the scheduler and again as a worker receives it. Without this
    gpu-vrp, the scheduler would refuse the run, and the worker would quit without a word.
    """

    task: Task

    def __reduce__(self) -> tuple[Any, ...]:
        return attempt, (execute, self.task)


class Cluster:
    def __init__(self, address: str):
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'gpu-vrp[cluster]'.") from None
        self._dask, self._address = distributed, address
        try:
            self._client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Give the address that `dask scheduler` prints."
            ) from None

    @property
    def workers(self) -> int:
        return len(self._client.nthreads())

    def close(self) -> None:
        self._client.close()

    def run(self, tasks: Iterable[Task]) -> Generator[tuple[Task, Outcome | Failure], None, None]:
        """Yield each task as it ends. One is under way for each worker, however many come."""
        waiting, under_way = iter(tasks), dict[Any, Task]()
        news = threading.Event()  # Dask's own `wait` needs a process-wide default client
        try:
            while True:
                room = max(self.workers, 1)
                while len(under_way) < room and (task := next(waiting, None)):
                    run = pickle.dumps(_RunWhenUnpickled(task))
                    future = self._client.submit(pickle.loads, run, pure=False)
                    future.add_done_callback(lambda _: news.set())
                    under_way[future] = task
                if not under_way:
                    return
                news.wait(GLANCE)
                news.clear()
                for future in [future for future in under_way if future.done()]:
                    yield under_way.pop(future), self._outcome(future)
        except (OSError, CancelledError, RuntimeError) as error:
            raise GpuVrpError(
                f"The scheduler at {self._address} is lost. The finished runs are saved, "
                "and the same command resumes."
            ) from error

    def _outcome(self, future: Any) -> Outcome | Failure:
        try:
            return future.result()
        except self._dask.KilledWorker:
            return Failure("every worker that tried it died, perhaps for lack of memory")
        except RuntimeError as error:
            if future.status != "error":  # the connection's fault, not the scheduler's answer
                raise
            raise GpuVrpError(
                f"The scheduler at {self._address} cannot read what we send "
                f"({error.__cause__ or error}). Give it the same Python and Dask as here, "
                f"where Dask is {self._dask.__version__}. The same command then resumes."
            ) from error
        except (ImportError, AttributeError, TypeError, ValueError) as error:  # from unpickling
            return Failure(f"install the same gpu-vrp on every worker: {error}")
