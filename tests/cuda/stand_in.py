"""As much of CuPy as the project uses, on the simulator, and stricter than CuPy.

Arguments must match the kernel's signature. New memory holds rubbish. Nothing on a stream happens
until someone waits for it, so a missing wait or a pinned buffer reused too soon spoils the result.
"""

import threading
import weakref
from collections import Counter, deque
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np

RUBBISH = 0xFE  # a huge negative number in every signed type


class CUDARuntimeError(RuntimeError):
    pass


class Card:
    """The stand-in's state, which tests set and read."""

    def __init__(self, build):
        self.build = build  # (source, options) -> Simulator
        self.driver, self.present = 12090, True
        self.multiprocessors = 80
        self.memory = self.reported_memory = 2**32
        self.order = "forward"
        self.launches_left = float("inf")  # then the card fails for good
        self.events = Counter()  # launches by kernel, allocations, copies and waits
        self.used = self.peak = 0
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
        self.events["allocation"] += 1
        self.pinned[id(values.base)] = values.base
        return values

    def compute(self, function, *operands):
        """One of CuPy's own operations, after all that is on the current stream."""
        self.stream.run()
        values = function(*(o.values if isinstance(o, DeviceArray) else o for o in operands))
        array = self.allocate(values.shape, values.dtype)
        array.values[...] = values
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
            raise CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
        if self.launches_left < 0:
            raise CUDARuntimeError("cudaErrorLaunchFailure: unspecified launch failure")

    def _count(self, change):
        self.used += change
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
        return values if isinstance(values, DeviceArray) else card.compute(np.asarray, values)

    def ascontiguousarray(array, dtype=None):
        if array.values.flags.c_contiguous and array.dtype == (dtype or array.dtype):
            return array
        return card.compute(lambda values: values.astype(dtype or array.dtype), array)

    class Device(nullcontext):
        id = 0

    runtime = SimpleNamespace(
        driverGetVersion=lambda: card.driver,
        runtimeGetVersion=lambda: 12060,
        getDevice=lambda: 0,
        getDeviceCount=lambda: card.check_health() or 1,
        memGetInfo=lambda: (card.reported_memory - card.used, card.reported_memory),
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
        __version__="14.0.0",
        ndarray=DeviceArray,
        empty=card.allocate,
        asarray=asarray,
        ascontiguousarray=ascontiguousarray,
        where=lambda *operands: card.compute(np.where, *operands),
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
