"""The kernels compile for real cards, and agree with Python on the layout of what they share."""

import os
import sys
from itertools import cycle

import pytest

from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.cuda.program import Program
from tests.cuda.nvrtc import ARCHITECTURES, Resources, compile_log, files_with_float64, resources
from tests.cuda.simulator import compile_for_host

ARITHMETIC = {
    "evaluate": ("float64", "mixed"),
    "breed": ("float64", "float32"),
    "mutate": ("float64", "float32"),
    "split": ("float64",),
    "merge": ("float64",),
}
PROGRAMS = [
    *(Program(job, f, a) for job in ARITHMETIC for a in ARITHMETIC[job] for f in (False, True)),
    Program("rank"),
]
# All pairs take minutes. Otherwise each program gets two architectures, and all of those are used.
BUILDS = [
    (program, architecture)
    for program, turn in zip(PROGRAMS, cycle(range(4)))
    for architecture in ARCHITECTURES
    if os.environ.get("EVERY_ARCHITECTURE") or architecture in ARCHITECTURES[turn::4]
]

needs_nvrtc = pytest.mark.skipif(sys.platform != "linux", reason="NVRTC comes on Linux only")


@needs_nvrtc
@pytest.mark.parametrize(("program", "architecture"), BUILDS, ids=str)
def test_nvrtc_compiles_without_a_warning_or_a_spill(program, architecture):
    log = compile_log(program, architecture)
    # NVRTC says that sm_70 is old whatever it compiles, and no option silences that.
    assert "warning" not in log.replace("warning: Architectures prior to", "").lower()
    local = {name: needs.local for name, needs in resources(log).items()}
    assert local == dict.fromkeys(program.threads, 0)


@needs_nvrtc
@pytest.mark.parametrize("fleet", [False, True])
def test_in_float32_split_scoring_and_annealing_have_no_float64(fleet):
    """It remains in a child's choice of parents and weight, and in reading and writing results.

    What the compiler lifts out of the loop over the children counts as queue.cuh's.
    """
    once_a_child = {"random.cuh", "variation.cuh", "breed.cu", "fitness.cuh", "queue.cuh"}
    assert files_with_float64(Program("breed", fleet, "float32")) <= once_a_child
    assert files_with_float64(Program("mutate", fleet, "float32")) == {"mutate.cu"}


@needs_nvrtc
def test_float64_is_found_where_it_is():
    assert files_with_float64(Program("evaluate", False, "mixed")) >= {"rules.cuh", "tables.cuh"}


def test_the_assemblers_report_is_read():
    log = """ptxas info    : Compiling entry function 'one' for 'sm_80'
        16 bytes stack frame, 8 bytes spill stores, 4 bytes spill loads
        ptxas info    : Used 83 registers, used 1 barriers, 732 bytes smem, 512 bytes cmem[0]"""
    assert resources(log) == {"one": Resources(registers=83, shared=732, local=28)}


@pytest.mark.parametrize("arithmetic", ["float64", "float32"])
@pytest.mark.parametrize("fleet", [False, True])
def test_structs_have_the_fields_of_their_numpy_twins(build, fleet, arithmetic):
    program = Program("evaluate", fleet, arithmetic)
    fields = [("Scores", name, 8, 8 * index) for index, name in enumerate(Scores._fields)]
    for struct, dtype in program.structs.items():
        fields += [(struct, name, t.itemsize, at) for name, (t, at) in dtype.fields.items()]
    claims = "".join(
        f"static_assert(offsetof({struct}, {name}) == {offset});"
        f"static_assert(sizeof({struct}::{name}) == {size});\n"
        for struct, name, size, offset in fields
    )
    text = f'#include <cstddef>\n#include "shim.h"\n{program.source}{claims}'
    compile_for_host(text, *program.options, "-fsyntax-only")
