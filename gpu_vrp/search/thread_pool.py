"""The threads that do a generation's jobs.

Jobs share nothing that they write and draw from random streams of their own, and their results
are read in the order of submission. So the number of threads cannot change a run.
"""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from gpu_vrp.compiled.threads import share_out

Outcome = TypeVar("Outcome")

PATIENCE = 0.8  # seconds without a report


class ThreadPool:
    def __init__(self, threads: int, report: Callable[[], None] = lambda: None):
        self.threads, self._report = threads, report
        self._silent_since = time.monotonic()
        self._phases: dict[str, float] = {}
        self._lock = threading.Lock()
        self._cores = ThreadPoolExecutor(threads, "gpu-vrp")
        self._device = ThreadPoolExecutor(1, "gpu-vrp-device")  # it mostly sleeps

    def submit(
        self, phase: str, job: Callable[..., Outcome], *arguments: Any, on_device: bool = False
    ) -> Future[Outcome]:
        return (self._device if on_device else self._cores).submit(self.run, phase, job, *arguments)

    def result(self, job: Future[Outcome]) -> Outcome:
        """Wait for a job, on the search's own thread. A long wait is broken by reports."""
        while not job.done():
            wait([job], max(self._silent_since + PATIENCE - time.monotonic(), 0))
            if time.monotonic() >= self._silent_since + PATIENCE:
                self.report()
        return job.result()

    def report(self) -> None:
        self._report()
        self._silent_since = time.monotonic()

    def run(self, phase: str, job: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Do a job on the calling thread."""
        started = time.thread_time()
        outcome = job(*arguments)
        with self._lock:
            self._phases[phase] = self._phases.get(phase, 0.0) + time.thread_time() - started
        return outcome

    def map(self, phase: str, job: Callable[[Any], Outcome], parts: Sequence[Any]) -> list[Outcome]:
        """Do a job's parts on the job's own thread, and on any other that falls idle."""

        def help_out(drain: Callable[[], None]) -> Future[None]:
            return self.submit(phase, drain)

        return share_out(job, parts, self.threads, help_out)

    @property
    def phases(self) -> dict[str, float]:
        """The core-seconds of the work finished so far."""
        with self._lock:
            return dict(self._phases)

    def share_of(self, phase: str) -> float:
        phases = self.phases
        return phases.get(phase, 0.0) / (sum(phases.values()) or 1.0)

    def close(self) -> None:
        for pool in (self._cores, self._device):
            pool.shutdown(cancel_futures=True)
