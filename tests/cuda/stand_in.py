"""As much of CuPy as the project uses, on the simulator, and stricter than CuPy.

Arguments must match the kernel's signature. New memory holds rubbish. Nothing on a stream happens
until someone waits for it, so a missing wait or a pinned buffer reused too soon spoils the result.
"""

import threading
import weakref
from collections import Counter, deque
from contextlib import nullcontext
from functools import partial
from importlib.machinery import ModuleSpec
from types import SimpleNamespace

import numpy as np

RUBBISH = 0xFE  # a huge negative number in every signed type


class CUDARuntimeError(RuntimeError):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


class Card:
    """The stand-in's state, which tests set and read."""

    def __init__(self, build):
        self.build = build  # (source, options) -> Simulator
        self.driver, self.present = 12090, True
        self.multiprocessors, self.slowdown = 80, 64
        self.memory = self.reported_memory = 2**32
        self.most_pinned = float("inf")  # bytes of one allocation
        self.order = "forward"
        self.launches_left = float("inf")  # then the card fails for good
        self.events = Counter()  # launches by kernel, allocations, copies, their bytes, and waits
        self.used = self.peak = 0
        self.pooled = 0  # bytes that were freed, and that the driver still counts as taken
        self.pinned = weakref.WeakValueDictionary()
        self.streams = []
        self.local = threading.local()
        self.null_stream = Stream(self)

    @property
    def stream(self):
        return getattr(self.local, "stream", self.null_stream)

    def allocate(self, shape, dtype):
        values = _rubbish(shape, dtype)
        if self.used + values.nbytes > self.memory:
            raise MemoryError(f"Out of memory allocating {values.nbytes:,} bytes")
        self.events["allocation"] += 1
        self._count(values.nbytes)
        weakref.finalize(values.base, self._count, -values.nbytes)
        return DeviceArray(self, values)

    def allocate_pinned(self, shape, dtype):
        values = _rubbish(shape, dtype)
        if values.nbytes > self.most_pinned:
            raise CUDARuntimeError(2, "cudaErrorMemoryAllocation: out of memory")
        self.events["allocation"] += 1
        self.pinned[id(values.base)] = values.base
        return values

    def compute(self, function, *operands):
        """One of CuPy's own operations, queued on the current stream."""
        operands = [o.values if isinstance(o, DeviceArray) else o for o in operands]
        too_soon = function(*operands)  # for its shape and type
        array = self.allocate(too_soon.shape, too_soon.dtype)
        self.events["operation"] += 1
        self.stream.pending.append(lambda: np.copyto(array.values, function(*operands)))
        return array

    def launch(self, simulator, kernel, grid, block, arguments):
        (blocks,), (threads,) = grid, block
        on_device = [isinstance(argument, DeviceArray) for argument in arguments]
        arrays = [a.values if isinstance(a, DeviceArray) else np.array(a) for a in arguments]
        simulator.check(kernel, blocks, threads, arrays, on_device)

        def run():
            self.launches_left -= 1
            self.check_health()
            self.events[kernel] += 1
            simulator.launch(kernel, blocks, threads, arrays, self.order)

        self.stream.pending.append(run)

    def check_health(self):
        if not self.present:
            raise CUDARuntimeError(100, "cudaErrorNoDevice: no CUDA-capable device is detected")
        if self.launches_left < 0:
            raise CUDARuntimeError(719, "cudaErrorLaunchFailure: unspecified launch failure")

    def _count(self, change):
        self.used += change
        self.pooled = max(self.pooled - change, 0)
        self.peak = max(self.peak, self.used)


class Stream:
    def __init__(self, card, non_blocking=False):
        self.card, self.non_blocking, self.pending = card, non_blocking, deque()
        card.streams.append(self)

    def __enter__(self):
        self._outer, self.card.local.stream = self.card.stream, self
        return self

    def __exit__(self, *_):
        self.card.local.stream = self._outer

    def run(self):
        while self.pending:
            self.pending.popleft()()
        self.card.check_health()

    def synchronize(self):
        self.card.events["spinning wait"] += 1
        self.run()


class Event:
    def __init__(self, card, block=False, disable_timing=False):
        self._card, self._block = card, block

    def record(self):
        self._stream = self._card.stream

    def synchronize(self):
        self._stream.run() if self._block else self._stream.synchronize()


class DeviceArray:
    def __init__(self, card, values):
        self._card, self.values, self.device = card, values, SimpleNamespace(id=0)
        self.shape, self.ndim, self.size = values.shape, values.ndim, values.size
        self.dtype = values.dtype
        self.__cuda_array_interface__ = values.__array_interface__

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")

    def __len__(self):
        return len(self.values)

    def __getitem__(self, index):
        assert not isinstance(index, DeviceArray), "only views are known here"
        return DeviceArray(self._card, self.values[index])

    def __eq__(self, other):
        return self._card.compute(np.equal, self, other)

    @property
    def T(self):  # noqa: N802
        return DeviceArray(self._card, self.values.T)

    def reshape(self, shape):
        return DeviceArray(self._card, self.values.reshape(shape))

    def fill(self, value):
        self._card.stream.pending.append(lambda: self.values.fill(value))

    def set(self, source):
        self._copy(self.values, source if self._is_pinned(source) else source.copy())

    def get(self, *, out=None, blocking=True):
        out = np.empty(self.shape, self.dtype) if out is None else out
        self._copy(out, self.values)
        if not self._is_pinned(out) or blocking:
            self._card.stream.synchronize()
        return out

    def _is_pinned(self, host):
        pinned = id(host.base) in self._card.pinned
        self._card.events["pinned copy" if pinned else "pageable copy"] += 1
        return pinned

    def _copy(self, target, source):
        assert (target.shape, target.dtype) == (source.shape, source.dtype)
        assert target.flags.c_contiguous
        self._card.events["bytes copied"] += target.nbytes
        self._card.stream.pending.append(lambda: np.copyto(target, source))


def modules(card):
    """What `import cupy` and `import cupyx` give."""

    def raw_module(*, code, options):
        simulator = card.build(code, options)

        def get_function(name):
            assert name in simulator.signatures
            return lambda grid, block, args: card.launch(simulator, name, grid, block, args)

        return SimpleNamespace(get_function=get_function)

    def asarray(values):
        if isinstance(values, DeviceArray):
            return values
        array = card.compute(np.asarray, np.array(values))
        card.stream.run()
        return array

    def ascontiguousarray(array, dtype=None):
        if array.values.flags.c_contiguous and array.dtype == (dtype or array.dtype):
            return array
        return card.compute(lambda values: values.astype(dtype or array.dtype), array)

    def on_device(function, *arrays, ndim):
        assert all(isinstance(a, DeviceArray) and a.ndim == ndim and a.size for a in arrays)
        return card.compute(function, *arrays)

    def concatenate(arrays, *, axis):
        assert len({array.dtype for array in arrays}) == 1
        return on_device(lambda *values: np.concatenate(values, axis), *arrays, ndim=2)

    class Device(nullcontext):
        id = 0
        attributes = property(lambda _: {"SingleToDoublePrecisionPerfRatio": card.slowdown})

    pool = SimpleNamespace(free_all_blocks=lambda: setattr(card, "pooled", 0))
    runtime = SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        driverGetVersion=lambda: card.driver,
        runtimeGetVersion=lambda: 12060,
        getDevice=lambda: 0,
        getDeviceCount=lambda: card.check_health() or 1,
        memGetInfo=lambda: (card.reported_memory - card.used - card.pooled, card.reported_memory),
        getDeviceProperties=lambda device: {
            "name": b"Stand-in",
            "major": 8,
            "minor": 6,
            "multiProcessorCount": card.multiprocessors,
            "maxThreadsPerMultiProcessor": 1536,
            "totalGlobalMem": card.reported_memory,
        },
    )
    cupy = SimpleNamespace(
        __spec__=ModuleSpec("cupy", None),
        __version__="14.0.0",
        ndarray=DeviceArray,
        get_default_memory_pool=lambda: pool,
        empty=card.allocate,
        asarray=asarray,
        ascontiguousarray=ascontiguousarray,
        where=lambda *operands: card.compute(np.where, *operands),
        full=lambda shape, value, dtype: card.compute(np.full, shape, value, dtype),
        arange=lambda stop, *, dtype: card.compute(np.arange, 0, stop, 1, dtype),
        concatenate=concatenate,
        cumsum=lambda a, *, dtype: on_device(partial(np.cumsum, dtype=dtype), a, ndim=1),
        argsort=lambda a: on_device(partial(np.argsort, kind="stable"), a, ndim=a.ndim),
        lexsort=lambda keys: on_device(np.lexsort, keys, ndim=2),  # CuPy takes no tuple of keys
        RawModule=raw_module,
        cuda=SimpleNamespace(
            runtime=runtime,
            Device=Device,
            Stream=lambda **flags: Stream(card, **flags),
            Event=lambda **flags: Event(card, **flags),
            get_current_stream=lambda: card.stream,
        ),
    )
    return {"cupy": cupy, "cupyx": SimpleNamespace(empty_pinned=card.allocate_pinned)}


def _rubbish(shape, dtype):
    memory = np.full(int(np.prod(shape)) * np.dtype(dtype).itemsize, RUBBISH, np.uint8)
    return memory.view(dtype).reshape(shape)
