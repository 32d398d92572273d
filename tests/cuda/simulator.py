"""Builds CUDA source for the host, under the sanitizers or races.h, and launches its kernels."""

import os
import re
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

import numpy as np

ORDERS = ("forward", "backward", "outward")  # in which blocks, warps and lanes take their turns
SCALARS = {"bool": "?", "int": "i4", "unsigned int": "u4", "float": "f4", "double": "f8"}
SCALARS |= {"unsigned char": "u1", "long long": "i8"}
KERNEL = re.compile(r"__global__ void __launch_bounds__\((\w+).*?\) (\w+)\(")
CONSTANT = re.compile(r"constexpr \w+ (\w+) = (\d+);")
COMPILER = (
    *("g++", "-O1", "-g1", "-Wall", "-Wextra", "-Werror", "-Wno-unknown-pragmas"),
    *("-ffp-contract=off", "-fcf-protection=none", "-U_FORTIFY_SOURCE"),
    f"-I{Path(__file__).parent}",
)
SANITIZERS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
RACE_CHECK = (
    *("-fsanitize=thread", "--param=tsan-instrument-func-entry-exit=0", "-include", "races.h"),
    *("-no-pie", "-nodefaultlibs", "-lstdc++", "-lm", "-lc", "-lgcc_s"),
)


class KernelFault(BaseException):
    """A kernel or its launch is wrong. Not an Exception, so that the backend cannot explain it."""


class Parameter(NamedTuple):
    type: str
    bytes: int
    kind: str  # value, input or output

    def check(self, array):
        """An array of structs is one whose last axis is a struct."""
        if self.type in SCALARS:
            fits = array.dtype == SCALARS[self.type]
        elif self.kind == "value":
            fits = array.dtype.names is not None and array.nbytes == self.bytes
        else:
            fits = array.shape[-1] * array.itemsize == self.bytes
        if not fits or not array.flags.c_contiguous:
            raise KernelFault(f"{array.dtype} {array.shape}, strides {array.strides}, for {self}")


def compile_for_host(text, *options):
    done = subprocess.run(
        [*COMPILER, "-x", "c++", "-", *options], input=text, capture_output=True, text=True
    )
    if done.returncode:
        raise KernelFault(done.stderr)


class Simulator:
    def __init__(self, source, options, checks):
        self._folder = tempfile.TemporaryDirectory()
        self._program, self._log = Path(self._folder.name, "run"), Path(self._folder.name, "log")
        self._lock = threading.Lock()
        named = dict(CONSTANT.findall(source))
        self._bounds = {name: int(named.get(size, size)) for size, name in KERNEL.findall(source)}
        quoted = ", ".join(f'"{name}"' for name in self._bounds)
        main = (
            f"const char* names[] = {{{quoted}}}; server::serve(names, {', '.join(self._bounds)});"
        )
        text = f'#include "server.h"\n{source}\nint main() {{ {main} }}\n'
        compile_for_host(text, *options, *checks, "-o", self._program)
        self._start()

    def check(self, kernel, blocks, threads, arrays, on_device):
        """What CuPy and the driver would let pass, to the kernel's cost."""
        parameters = self.signatures[kernel]
        if not 0 < blocks < 2**31 or threads != self._bounds[kernel]:
            raise KernelFault(f"{kernel} is launched as {blocks} blocks of {threads}")
        if on_device != [parameter.kind != "value" for parameter in parameters]:
            raise KernelFault(f"{kernel} takes {parameters}; on the device are {on_device}")
        for parameter, array in zip(parameters, arrays, strict=True):
            parameter.check(array)

    def launch(self, kernel, blocks, threads, arrays, order):
        header = [list(self.signatures).index(kernel), blocks, threads, ORDERS.index(order)]
        with self._lock:
            requests, answers = self._process.stdin, self._process.stdout
            requests.write(np.array(header, np.int64).tobytes())
            for array in arrays:
                requests.writelines([np.int64(array.nbytes).tobytes(), array.tobytes()])
            requests.flush()
            for parameter, array in zip(self.signatures[kernel], arrays, strict=True):
                is_written = parameter.kind == "output" and array.size
                if is_written and answers.readinto(array) != array.nbytes:
                    self._process.communicate()
                    report = self._with_lines(self._log.read_text())
                    self._start()
                    raise KernelFault(f"{kernel}: {report}")

    def close(self):
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()

    def _with_lines(self, report):
        if race := re.match(r"a race between (\w+) and (\w+)", report):
            after_calls = (hex(int(address, 16) - 1) for address in race.groups())
            command = ["addr2line", "-aips", "-e", self._program, *after_calls]
            report += subprocess.run(command, capture_output=True, text=True).stdout
        return report

    def _start(self):
        # Fibers have stacks of their own, which the checks that are turned off cannot follow.
        sanitizer = {"ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0"}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                self._program,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=os.environ | sanitizer,
            )
        self.signatures = {}
        for _ in self._bounds:
            name, *parameters = self._process.stdout.readline().decode().strip().split(";")
            if not parameters:
                raise KernelFault(f"The host build does not start: {self._log.read_text()}")
            fields = (parameter.split(",") for parameter in parameters)
            self.signatures[name] = [Parameter(t, int(size), kind) for t, size, kind in fields]
