"""One card as the backend uses it: a stream, the kernels, and buffers that outlive a call."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from gpu_vrp import kernels
from gpu_vrp.backends.cuda.driver import explained
from gpu_vrp.backends.cuda.program import source, threads

DeviceArray: TypeAlias = Any  # a cupy.ndarray
T = TypeVar("T")

MAX_BUDGET = 2**30  # bytes for one chunk: plenty to fill a card, and indices stay within int32


class Device:
    """The card that is current when this is made. Use it only inside `turn()`."""

    def __init__(self, cupy: Any, precision: str, fleet: bool):
        import cupyx

        self.cupy = cupy
        self._empty_pinned = cupyx.empty_pinned
        self._card = cupy.cuda.Device()
        self._stream = cupy.cuda.Stream(non_blocking=True)
        # Waiting on a stream spins a core. Waiting on a blocking event sleeps.
        self._finished = cupy.cuda.Event(block=True, disable_timing=True)
        self._lock = threading.Lock()
        self._buffers: dict[str, Any] = {}

        module = cupy.RawModule(code=source(fleet), options=kernels.options(precision))
        self._block_sizes = threads(fleet)
        self._kernels = {name: module.get_function(name) for name in self._block_sizes}
        card = cupy.cuda.runtime.getDeviceProperties(self._card.id)
        self.id: int = self._card.id
        self.threads: int = card["multiProcessorCount"] * card["maxThreadsPerMultiProcessor"]
        free, _total = cupy.cuda.runtime.memGetInfo()
        self.budget: int = min(MAX_BUDGET, free // 4)

    @contextmanager
    def turn(self, *, on_callers_stream: bool = False) -> Iterator[None]:
        """The card and the buffers for this thread alone, with failures as BackendError."""
        failed = explained("CUDA failed", "Run `gpu-vrp doctor`, or take the numba backend")
        with self._lock, failed, self._card, nullcontext() if on_callers_stream else self._stream:
            yield

    def in_chunks(
        self, count: int, bytes_each: int, work: Callable[[slice], T], most: int = MAX_BUDGET
    ) -> list[T]:
        """Do the work on as many individuals at a time as the memory holds, up to `most`."""
        results, done = [], 0
        while done < count:
            end = min(count, done + max(1, min(most, self.budget // bytes_each)))
            try:
                results.append(work(slice(done, end)))
                done = end
            except MemoryError:
                if self.budget < bytes_each:
                    raise
                self.wait()
                self._buffers.clear()
                self.budget //= 2
        return results

    def launch(self, kernel: str, blocks: int, *arguments: Any) -> None:
        """CuPy would pass a Python int as 8 bytes, where the kernels take 4."""
        arguments = tuple(np.int32(a) if isinstance(a, int) else a for a in arguments)
        self._kernels[kernel]((blocks,), (self._block_sizes[kernel],), arguments)

    def launch_threads(self, kernel: str, count: int, *arguments: Any) -> None:
        """In as many blocks as hold that many threads."""
        self.launch(kernel, math.ceil(count / self._block_sizes[kernel]), *arguments)

    def wait(self) -> None:
        """Sleep, without the GIL, until the stream is done."""
        self._finished.record()
        self._finished.synchronize()

    def resident(self, values: np.ndarray) -> DeviceArray:
        """A copy that stays on the card."""
        array = self.cupy.empty(values.shape, values.dtype)
        array.set(values)
        self.wait()
        return array

    def empty(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> DeviceArray:
        """The card's buffer of that name, which is valid until the name is next used."""
        return self._buffer(name, shape, dtype, self.cupy.empty)

    def zeros(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> DeviceArray:
        array = self.empty(name, shape, dtype)
        array.fill(0)
        return array

    def upload(self, name: str, values: np.ndarray, dtype: DTypeLike) -> DeviceArray:
        pinned = self._buffer(f"{name} to upload", values.shape, dtype, self._empty_pinned)
        pinned[...] = values
        array = self.empty(name, values.shape, dtype)
        array.set(pinned)
        return array

    def download(self, name: str, array: DeviceArray) -> np.ndarray:
        pinned = self._buffer(f"{name} downloaded", array.shape, array.dtype, self._empty_pinned)
        array.get(out=pinned, blocking=False)
        self.wait()
        return pinned.copy()

    def _buffer(
        self, name: str, shape: tuple[int, ...], dtype: DTypeLike, allocate: Callable[..., Any]
    ) -> Any:
        size = math.prod(shape)
        if name not in self._buffers or self._buffers[name].size < size:
            self._buffers.pop(name, None)  # first, so that its memory can serve again
            self._buffers[name] = allocate((size,), dtype)
        return self._buffers[name][:size].reshape(shape)
