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
from numba.core.types.misc import unliteral

from gpu_vrp.compiled.disk_cache import Store

# What is overridden, or used only later.
attrgetter("_optimize_functions", "_optimize_final_module")(codegen.JITCodeLibrary)
attrgetter("_finalize_final_module", "enable_object_caching")(codegen.JITCodeLibrary)
attrgetter("compile_extra")(compiler.Compiler)
attrgetter("rebuild", "reduce")(caching.CompileResultCacheImpl)
attrgetter("load_overload", "save_overload")(caching.NullCache)
attrgetter("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")(cpu.CPUTargetOptions)
attrgetter("dumps")(serialize)
attrgetter("_pass_builder", "_module_pass_manager")(codegen.JITCPUCodegen)
attrgetter("add_sroa_pass")(llvm.ModulePassManager)

_NEEDLESS = ("inline_closure_likes", "nopython_rewrites")  # for closures and array expressions


class _KernelLibrary(codegen.JITCodeLibrary):
    """Optimises once. numba's further rounds serve reference counts, and there are none here."""

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        module.data_layout = self.codegen._data_layout
        passes, builder = llvm.create_new_module_pass_manager(), self.codegen._pass_builder()
        passes.add_sroa_pass()  # these only make it small enough to link quickly
        passes.add_simplify_cfg_pass()
        passes.add_dead_code_elimination_pass()
        passes.run(module, builder)

    def _optimize_final_module(self) -> None:
        passes, builder = self.codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _CalleeLibrary(_KernelLibrary):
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


class _KernelCompiler(compiler.Compiler):
    library: type = _KernelLibrary

    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _CalleeCompiler(_KernelCompiler):
    library = _CalleeLibrary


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


def share_among_constants(callee: Any) -> None:
    """Else numba compiles a callee again for each constant that it is called with."""
    template = callee.get_call_template
    callee.get_call_template = lambda kinds, named: template(tuple(map(unliteral, kinds)), named)


OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
KERNEL_OPTIONS: dict[str, Any] = {"pipeline_class": _KernelCompiler}
CALLEE_OPTIONS: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
