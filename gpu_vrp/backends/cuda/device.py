"""One card as the backend uses it: a stream, the kernels, and buffers that outlive a call."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from gpu_vrp.backends.cuda.driver import INSTALL, explained
from gpu_vrp.backends.cuda.program import Program

DeviceArray: TypeAlias = Any  # a cupy.ndarray
T = TypeVar("T")

MAX_BUDGET = 2**30  # bytes for one chunk: plenty to fill a card
STAGED_BYTES = 2**24  # of a large array, at a time on its way over the bus
OUT_OF_MEMORY = 2  # cudaErrorMemoryAllocation


class Kernel(NamedTuple):
    function: Callable[..., None]
    threads: int  # of a block


class Device:
    """The card that is current when this is made. Use it only inside `turn()`."""

    def __init__(self, cupy: Any):
        import cupyx

        self.cupy, self._cupyx = cupy, cupyx
        self._card = cupy.cuda.Device()
        self._stream = cupy.cuda.Stream(non_blocking=True)
        # Waiting on a stream spins a core. Waiting on a blocking event sleeps.
        self._finished = cupy.cuda.Event(block=True, disable_timing=True)
        self._lock = threading.Lock()
        self._buffers: dict[tuple[str, np.dtype], Any] = {}
        self._loaded: dict[Program, dict[str, Kernel]] = {}

        card = cupy.cuda.runtime.getDeviceProperties(self._card.id)
        self.id: int = self._card.id
        self.multiprocessors: int = card["multiProcessorCount"]
        self.threads: int = self.multiprocessors * card["maxThreadsPerMultiProcessor"]
        # CUDA 13 no longer has this among the properties.
        self.float64_slowdown: int = self._card.attributes["SingleToDoublePrecisionPerfRatio"]
        # The pool keeps what earlier backends freed, but only for their own streams.
        cupy.get_default_memory_pool().free_all_blocks()
        free, _total = cupy.cuda.runtime.memGetInfo()
        self.budget: int = min(MAX_BUDGET, free // 4)

    @contextmanager
    def turn(self, *, on_callers_stream: bool = False) -> Iterator[None]:
        """The card and the buffers for this thread alone, with failures as BackendError."""
        failed = explained("CUDA failed", "Run `gpu-vrp doctor`, or take the numba backend")
        with self._lock, failed, self._card, nullcontext() if on_callers_stream else self._stream:
            yield

    def load(self, program: Program) -> dict[str, Kernel]:
        """Its kernels by name. CuPy compiles them, unless it has them on disk."""
        if program not in self._loaded:
            fix = "that brings the compiler and its headers. Cards before sm_75 need cuda12"
            with explained("The kernels cannot be built for this card", f"{INSTALL}: {fix}"):
                module = self.cupy.RawModule(code=program.source, options=program.options)
                self._loaded[program] = {
                    name: Kernel(module.get_function(name), threads)
                    for name, threads in program.threads.items()
                }
        return self._loaded[program]

    def within_budget(self, bytes_each: int, work: Callable[[int], T]) -> T:
        """Tell the work how many things of that size fit. If they do not, try with half as many."""
        while True:
            try:
                return work(max(1, self.budget // bytes_each))
            except MemoryError:
                if self.budget < bytes_each:
                    raise
            self.wait()
            self._buffers.clear()
            self.budget //= 2

    def in_chunks(
        self, count: int, bytes_each: int, work: Callable[[slice], None], most: int = sys.maxsize
    ) -> None:
        """Do the work on as many individuals at a time as the memory holds, up to `most`."""

        def work_on(fit: int) -> int:
            end = min(count, done + max(1, min(fit, most)))
            work(slice(done, end))
            return end

        done = 0
        while done < count:
            done = self.within_budget(bytes_each, work_on)

    def launch(self, kernel: Kernel, blocks: int, *arguments: Any) -> None:
        """CuPy would pass a Python int as 8 bytes, where the kernels take 4."""
        arguments = tuple(np.int32(a) if isinstance(a, int) else a for a in arguments)
        kernel.function((blocks,), (kernel.threads,), arguments)

    def launch_threads(self, kernel: Kernel, count: int, *arguments: Any) -> None:
        """In as many blocks as hold that many threads."""
        self.launch(kernel, math.ceil(count / kernel.threads), *arguments)

    def wait(self) -> None:
        """Sleep, without the GIL, until the stream is done."""
        self._finished.record()
        self._finished.synchronize()

    def keep(self, values: np.ndarray, dtype: DTypeLike | None = None) -> DeviceArray:
        """A copy that stays on the card."""
        array = self.cupy.empty(values.shape, dtype or values.dtype)

        def send(part: slice) -> None:
            array[part].set(self._staged("kept", values[part], array.dtype))
            self.wait()

        self._by_stages(array, send)
        return array

    def bring_back(self, array: DeviceArray) -> np.ndarray:
        """A copy on the host, of an array of any size."""
        values = np.empty(array.shape, array.dtype)

        def receive(part: slice) -> None:
            values[part] = self.download("brought back", array[part])

        self._by_stages(array, receive)
        return values

    def empty(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> DeviceArray:
        """The card's buffer of that name, which is valid until the name is next used."""
        return self._buffer(name, shape, dtype, self.cupy.empty)

    def upload(self, name: str, values: np.ndarray, dtype: DTypeLike) -> DeviceArray:
        """Into the buffer of that name. Wait for the card before the name is next used."""
        array = self.empty(name, values.shape, dtype)
        array.set(self._staged(name, values, dtype))
        return array

    def download(self, name: str, array: DeviceArray) -> np.ndarray:
        pinned = self._buffer(f"{name} downloaded", array.shape, array.dtype, self._empty_pinned)
        array.get(out=pinned, blocking=False)
        self.wait()
        return pinned.copy()

    def _by_stages(self, array: DeviceArray, copy: Callable[[slice], None]) -> None:
        if array.size:
            row_bytes = array.size // len(array) * array.dtype.itemsize
            self.in_chunks(len(array), row_bytes, copy, STAGED_BYTES // row_bytes)

    def _staged(self, name: str, values: np.ndarray, dtype: DTypeLike) -> np.ndarray:
        pinned = self._buffer(f"{name} to upload", values.shape, dtype, self._empty_pinned)
        pinned[...] = values
        return pinned

    def _empty_pinned(self, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        """CuPy raises MemoryError only for the card's own memory."""
        try:
            return self._cupyx.empty_pinned(shape, dtype)
        except self.cupy.cuda.runtime.CUDARuntimeError as error:
            if error.status != OUT_OF_MEMORY:
                raise
            raise MemoryError("the host has no pinned memory left for it") from error

    def _buffer(
        self, name: str, shape: tuple[int, ...], dtype: DTypeLike, allocate: Callable[..., Any]
    ) -> Any:
        size, key = math.prod(shape), (name, np.dtype(dtype))
        if key not in self._buffers or self._buffers[key].size < size:
            self._buffers.pop(key, None)  # first, so that its memory can serve again
            self._buffers[key] = allocate((size,), dtype)
        return self._buffers[key][:size].reshape(shape)
