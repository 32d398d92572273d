"""Compiles the kernels for real cards, and reads what each needs of one. It needs no GPU."""

import ctypes
import math
import re
from functools import cache
from importlib.metadata import files
from typing import NamedTuple

from gpu_vrp import kernels
from gpu_vrp.backends.cuda.program import source

# What CuPy adds to a RawModule's options, apart from include paths that the kernels never use.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")
REGISTERS = 65536  # of a multiprocessor, in four equal parts


class Multiprocessor(NamedTuple):
    warps: int
    blocks: int
    shared_kib: int


ARCHITECTURES = {
    70: Multiprocessor(64, 32, 96),
    75: Multiprocessor(32, 16, 64),
    80: Multiprocessor(64, 32, 164),
    86: Multiprocessor(48, 16, 100),
    89: Multiprocessor(48, 24, 100),
    90: Multiprocessor(64, 32, 228),
    100: Multiprocessor(64, 32, 228),
    120: Multiprocessor(48, 24, 100),
}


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


def compile_log(precision: str, architecture: int, fleet: bool) -> str:
    """Compile the kernels as CuPy would, and return the compiler's and the assembler's messages."""
    nvrtc, program, size = _nvrtc(), ctypes.c_void_p(), ctypes.c_size_t()
    options = [*kernels.options(precision), *CUPY_OPTIONS, f"-arch=sm_{architecture}"]
    # These change only the log: they ask for the assembler's report, even of cached code.
    options += ["--ptxas-options=-v", "--no-cache"]
    nvrtc.nvrtcCreateProgram(ctypes.byref(program), source(fleet).encode(), b"", 0, None, None)
    encoded = (ctypes.c_char_p * len(options))(*map(str.encode, options))
    failed = nvrtc.nvrtcCompileProgram(program, len(options), encoded)
    nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
    log = ctypes.create_string_buffer(size.value)
    nvrtc.nvrtcGetProgramLog(program, log)
    nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
    if failed:
        raise RuntimeError(log.value.decode())
    return log.value.decode()


def resources(log: str) -> dict[str, Resources]:
    def total(pattern: str, report: str) -> int:
        return sum(map(int, re.findall(rf"(\d+) {pattern}", report)))

    return {
        report.split("'")[0]: Resources(
            registers=total("registers", report),
            shared=total("bytes smem", report),
            local=total("bytes (?:stack frame|spill)", report),
        )
        for report in log.split("Compiling entry function '")[1:]
    }


def occupancy(needs: Resources, threads: int, limits: Multiprocessor) -> float:
    """The share of a multiprocessor's warps that can be resident."""
    warps = threads // kernels.WARP
    registers_of_warp = math.ceil(needs.registers / 8) * 8 * kernels.WARP
    blocks = min(
        limits.blocks,
        limits.warps // warps,
        REGISTERS // 4 // registers_of_warp * 4 // warps,
        limits.shared_kib * 1024 // (needs.shared + 1024),  # the driver keeps 1 KiB for a block
    )
    return blocks * warps / limits.warps
