"""Compiles the kernels for real cards, and reads what each needs of one. It needs no GPU."""

import ctypes
import re
from functools import cache
from importlib.metadata import files
from typing import NamedTuple

# What CuPy adds to a RawModule's options, apart from include paths that the kernels never use.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")
ARCHITECTURES = (70, 75, 80, 86, 89, 90, 100, 120)


class Resources(NamedTuple):
    registers: int  # of a thread
    shared: int  # bytes of a block
    local: int  # bytes of a thread's stack and spills


@cache
def _nvrtc() -> ctypes.CDLL:
    installed = {file.name: str(file.locate()) for file in files("nvidia-cuda-nvrtc-cu12") or ()}
    builtins = next(name for name in installed if name.startswith("libnvrtc-builtins.so"))
    ctypes.CDLL(installed[builtins])  # NVRTC looks for it by name
    return ctypes.CDLL(installed["libnvrtc.so.12"])


def compiled(program, wanted, *further_options):
    """Compile it as CuPy would, and return NVRTC's "ProgramLog" or its "PTX"."""
    nvrtc, handle = _nvrtc(), ctypes.c_void_p()
    options = [*program.options, *CUPY_OPTIONS, *further_options]

    def read(what):
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{what}Size")(handle, ctypes.byref(size))
        text = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{what}")(handle, text)
        return text.value.decode()

    nvrtc.nvrtcCreateProgram(ctypes.byref(handle), program.source.encode(), b"", 0, None, None)
    encoded = (ctypes.c_char_p * len(options))(*map(str.encode, options))
    failed = nvrtc.nvrtcCompileProgram(handle, len(options), encoded)
    text = read("ProgramLog" if failed else wanted)
    nvrtc.nvrtcDestroyProgram(ctypes.byref(handle))
    if failed:
        raise RuntimeError(text)
    return text


def compile_log(program, architecture):
    """The compiler's and the assembler's messages, even of cached code."""
    report = "--ptxas-options=-v", "--no-cache"
    return compiled(program, "ProgramLog", f"-arch=sm_{architecture}", *report)


def resources(log):
    def total(pattern, report):
        return sum(map(int, re.findall(rf"(\d+) {pattern}", report)))

    return {
        report.split("'")[0]: Resources(
            registers=total("registers", report),
            shared=total("bytes smem", report),
            local=total("bytes (?:stack frame|spill)", report),
        )
        for report in log.split("Compiling entry function '")[1:]
    }


def files_with_float64(program):
    """The source files from which the PTX has any float64 instruction."""
    ptx = compiled(program, "PTX", "-arch=compute_86", "-lineinfo")
    names = dict(re.findall(r'\.file\s+(\d+) "(?:.*/)?(.*?)"', ptx))
    return {
        names[code.split()[0]]
        for code in re.split(r"\.loc\s+", ptx)[1:]
        if re.search(r"^\s*(?!\.|mov|ld)\S*\.f64", code, re.MULTILINE)
    }
