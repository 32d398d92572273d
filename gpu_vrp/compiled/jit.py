"""The project's numba decorators.

Compiled code never allocates and never holds the GIL: callers pass it its arrays, and run it
on plain threads. Without numba's reference counts, passing tuples of arrays is free.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from gpu_vrp.compiled import line_lengths  # noqa: F401 (it teaches numba a type)

try:
    from gpu_vrp.compiled.numba_internals import (
        CALLEE_OPTIONS,
        KERNEL_OPTIONS,
        OPTIONS,
        keep_on_disk,
        share_among_constants,
    )

    KEEPS_CODE = True
except (ImportError, AttributeError):  # another numba: the same results, compiled in every run
    KEEPS_CODE, OPTIONS, KERNEL_OPTIONS, CALLEE_OPTIONS = False, {}, {}, {}

Function = TypeVar("Function", bound=Callable[..., Any])

DECORATORS: dict[Any, Callable[..., Any]] = {}  # the one that made each compiled function

# Fused multiply-adds only: full fastmath would reorder sums and break infinities.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy"} | OPTIONS

# numba's own int() keeps a narrow integer narrow, and compiles a callee again for each width.
wide: Callable[[Any], int] = np.intp  # type: ignore[assignment]
# An index that numba need not check for a minus sign.
unsigned: Callable[[Any], int] = np.uintp  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS, **KERNEL_OPTIONS)(function)
    if KEEPS_CODE:
        keep_on_disk(dispatcher)
    DECORATORS[dispatcher] = kernel
    return dispatcher


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code may call."""
    return _callee(function, compiled)


def inlined(function: Function) -> Function:
    """Like `compiled`, for the small functions of a hot loop."""
    return _callee(function, inlined)


def _callee(function: Function, decorator: Callable[..., Any]) -> Function:
    options = _OPTIONS | CALLEE_OPTIONS | {"forceinline": decorator is inlined}
    dispatcher = numba.njit(**options)(function)
    if KEEPS_CODE:
        share_among_constants(dispatcher)
    DECORATORS[dispatcher] = decorator
    return dispatcher
