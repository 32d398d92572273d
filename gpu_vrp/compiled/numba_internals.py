"""All that we take from numba's private API, for faster code that compiles sooner and only once.

Importing this fails where a name is missing, and jit.py then does without.
"""

import sys
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler, cpu, serialize

from gpu_vrp.compiled.disk_cache import Store

# What is overridden, or used only later.
attrgetter("_optimize_final_module", "_finalize_final_module")(codegen.JITCodeLibrary)
attrgetter("compile_extra")(compiler.Compiler)
attrgetter("rebuild", "reduce")(caching.CompileResultCacheImpl)
attrgetter("load_overload", "save_overload")(caching.NullCache)
attrgetter("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")(cpu.CPUTargetOptions)
attrgetter("dumps")(serialize)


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


class _Codec(caching.CompileResultCacheImpl):
    """numba's own serialiser, without its search for a folder, which may raise."""

    def __init__(self, function: Callable[..., Any]):
        self._lineno = function.__code__.co_firstlineno


class _Cache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]):
        self._store, self._codec = Store(function), _Codec(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        data = self._store.load(_key(signature, context.codegen()))
        return data and self._codec.rebuild(context, data)

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            data = serialize.dumps(self._codec.reduce(result))
            self._store.save(_key(signature, result.codegen), data)


def _key(signature: Any, generator: Any) -> str:
    versions = (sys.version, numba.__version__, numba.config.BOUNDSCHECK)
    return repr((str(signature), generator.magic_tuple(), versions))


def keep_on_disk(kernel: Any) -> None:
    kernel._cache = _Cache(kernel.py_func)


OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
CALLEE_OPTIONS: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
