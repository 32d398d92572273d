"""A stand-in for CuPy whose card does no work and holds no data: only the host takes time."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib.machinery import ModuleSpec
from types import SimpleNamespace
from typing import Any

import numpy as np

from gpu_vrp.backends.population import Population


class HollowCard:
    def __init__(self, elites: list[Population]):
        """It answers each request for plans with the next of `elites`."""
        self.counts: Counter[str] = Counter()  # bytes, calls and waits
        self._elites = iter(elites)

    @contextmanager
    def as_cupy(self) -> Iterator[None]:
        modules = {"cupy": self._cupy(), "cupyx": SimpleNamespace(empty_pinned=np.empty)}
        real = {name: sys.modules[name] for name in modules if name in sys.modules}
        sys.modules.update(modules)
        try:
            yield
        finally:
            del sys.modules["cupy"], sys.modules["cupyx"]
            sys.modules.update(real)

    def answer(self, out: np.ndarray) -> None:
        """Rows come before their scores. Anything else is a queue, or a workspace's size."""
        if out.ndim == 1:
            out[:] = out.dtype == np.int64
        elif out.dtype == np.int32:
            self._elite = next(self._elites)
            if len(self._elite) != len(out):
                raise ValueError(f"{len(out)} plans cross the bus, not {len(self._elite)}")
            out[:] = 0
            out[:, : self._elite.rows.shape[1]] = self._elite.rows
        elif len(out) == 3:
            out[:] = self._elite.loss, self._elite.cost, self._elite.violation

    def _cupy(self) -> Any:
        def empty(shape: tuple[int, ...], dtype: Any) -> Hollow:
            return Hollow(self, np.broadcast_to(np.zeros((), dtype), shape))

        def result(shape: tuple[int, ...], dtype: Any = np.int64) -> Hollow:
            self.counts["calls"] += 1
            return empty(shape, dtype)

        def count(what: str) -> Any:
            return lambda *_: self.counts.update([what])

        card = {"multiProcessorCount": 80, "maxThreadsPerMultiProcessor": 2048}
        device: Any = nullcontext()
        device.id, device.attributes = 0, {"SingleToDoublePrecisionPerfRatio": 2}
        event = SimpleNamespace(record=lambda: None, synchronize=count("waits"))
        runtime = SimpleNamespace(
            driverGetVersion=lambda: 13000,
            getDeviceCount=lambda: 1,
            getDeviceProperties=lambda _: card,
            memGetInfo=lambda: (2**34, 2**34),
        )
        return SimpleNamespace(
            __spec__=ModuleSpec("cupy", None),
            __version__="hollow",
            get_default_memory_pool=lambda: SimpleNamespace(free_all_blocks=lambda: None),
            empty=empty,
            full=lambda shape, _, dtype: result(shape, dtype),
            arange=lambda stop, dtype: result((stop,), dtype),
            cumsum=lambda array, dtype: result(array.shape, dtype),
            argsort=lambda array: result(array.shape),
            lexsort=lambda keys: result(keys.shape[1:]),
            concatenate=lambda parts, axis: result((3, sum(p.shape[axis] for p in parts)), float),
            RawModule=lambda **_: SimpleNamespace(get_function=lambda _: count("calls")),
            cuda=SimpleNamespace(
                runtime=runtime,
                Device=lambda: device,
                Stream=lambda **_: nullcontext(),
                Event=lambda **_: event,
            ),
        )


class Hollow:
    """An array with a shape and a type, but no memory."""

    def __init__(self, card: HollowCard, view: np.ndarray):
        self._card, self._view = card, view
        self.shape, self.size, self.dtype = view.shape, view.size, view.dtype

    def __len__(self) -> int:
        return len(self._view)

    def __getitem__(self, index: Any) -> "Hollow":
        return Hollow(self._card, self._view[index])

    def reshape(self, shape: tuple[int, ...]) -> "Hollow":
        return Hollow(self._card, self._view.reshape(shape))

    def fill(self, _value: int) -> None:
        self._card.counts["calls"] += 1

    def set(self, source: np.ndarray) -> None:
        self._card.counts.update(calls=1, bytes=source.nbytes)

    def get(self, out: np.ndarray, blocking: bool) -> None:
        self._card.counts.update(calls=1, bytes=out.nbytes)
        self._card.answer(out)
