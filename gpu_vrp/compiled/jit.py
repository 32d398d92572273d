"""The project's numba decorators, and a disk cache that sees edits to callees.

Compiled code never allocates and never holds the GIL: callers pass it its arrays, and run it
on plain threads. Without numba's reference counts, passing tuples of arrays is free.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds only: full fastmath would reorder sums and break infinities.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from gpu_vrp\.([\w.]+) import (\w+)?", re.MULTILINE)

# numba's own int() keeps a narrow integer narrow, and compiles a callee again for each width.
wide: Callable[[Any], int] = np.intp  # type: ignore[assignment]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return dispatcher


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code may call."""
    return _callee(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Like `compiled`, for the small functions of a hot loop."""
    return _callee(function, forceinline=True)


def _callee(function: Function, forceinline: bool) -> Function:
    no_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options = _OPTIONS | no_wrappers | {"forceinline": forceinline}
    return numba.njit(pipeline_class=_CalleeCompiler, **options)(function)


class _CalleeLibrary(codegen.JITCodeLibrary):
    """Leaves optimising and machine code to the kernel that links it, which does both anyway."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # The engine gets only the variables that numba writes to.
        whole: llvm.ModuleRef = self._final_module  # type: ignore[has-type]
        written = [str(v) for v in whole.global_variables if v.linkage == llvm.Linkage.common]
        self._final_module = llvm.parse_assembly("\n".join(written))
        super()._finalize_final_module()
        self._final_module = whole


class _CalleeCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


@cache
def cache_folder() -> Path | None:
    """The first place for compiled code that is ours and can be written."""
    user = os.getuid() if hasattr(os, "getuid") else None
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for place in (os.environ.get("NUMBA_CACHE_DIR"), home_cache, tempfile.gettempdir()):
        if not place or place.startswith("~"):
            continue
        folder = Path(place, "gpu-vrp" if user is None else f"gpu-vrp-{user}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user in (None, folder.stat().st_uid) and os.access(folder, os.W_OK):
                return folder
    return None


@cache
def _imports(source: Path) -> set[Path]:
    modules = [
        _PACKAGE.joinpath(*module.split("."), *tail)
        for module, name in _IMPORT.findall(source.read_text(encoding="utf-8"))
        for tail in ((), (name,))
    ]
    return {path for module in modules if (path := module.with_suffix(".py")).is_file()}


@cache
def _fingerprint(source: Path) -> str:
    """A hash of a module and of all that it imports from this package."""
    sources = {source}
    while more := set().union(*map(_imports, sources)) - sources:
        sources |= more
    digests = sorted(hashlib.sha256(path.read_bytes()).hexdigest() for path in sources)
    return "".join(digests)


class _Store:
    """One file for each signature, so that two first runs at once cannot mix them up."""

    def __init__(self, function: Callable[..., Any]):
        self._function = function

    def _path(self, key: object) -> Path | None:
        folder = cache_folder()
        source = _fingerprint(Path(self._function.__code__.co_filename))
        versions = (sys.version, numba.__version__, numba.config.BOUNDSCHECK)
        digest = hashlib.sha256(repr((key, source, versions)).encode()).hexdigest()
        return folder and folder / f"{self._function.__name__}-{digest[:24]}.bin"

    def load(self, key: object) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            if path := self._path(key):
                return pickle.loads(path.read_bytes())
        return None

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):
            if path := self._path(key):
                draft = path.with_suffix(f".{os.getpid()}.tmp")
                draft.write_bytes(serialize.dumps(data))
                draft.replace(path)


class _Codec(caching.CompileResultCacheImpl):
    """numba's own serialiser, without its search for a folder, which may raise."""

    def __init__(self, function: Callable[..., Any]):
        self._lineno = function.__code__.co_firstlineno


class _Cache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]):
        self._store, self._codec = _Store(function), _Codec(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        data = self._store.load((str(signature), context.codegen().magic_tuple()))
        return data and self._codec.rebuild(context, data)

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            key = (str(signature), result.codegen.magic_tuple())
            self._store.save(key, self._codec.reduce(result))
