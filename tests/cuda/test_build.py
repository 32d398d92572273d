"""The kernels compile for real cards, and agree with Python on the layout of what they share."""

import sys

import pytest

from gpu_vrp import kernels
from gpu_vrp.backends.base import Scores
from gpu_vrp.backends.cuda.cutter import SLAB
from gpu_vrp.backends.cuda.program import FLEET_STRUCTS, STRUCTS, source, threads
from tests.cuda.nvrtc import ARCHITECTURES, Resources, compile_log, occupancy, resources
from tests.cuda.reference import PRECISIONS
from tests.cuda.simulator import compile_for_host


@pytest.mark.skipif(sys.platform != "linux", reason="the dev group brings NVRTC on Linux only")
@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("fleet", [False, True], ids=["plain", "fleet"])
def test_nvrtc_compiles_without_a_warning_or_a_spill(architecture, precision, fleet):
    log = compile_log(precision, architecture, fleet)
    # NVRTC says that sm_70 is old whatever it compiles, and no option silences that.
    assert "warning" not in log.replace("warning: Architectures prior to", "").lower()
    assert {name: needs.local for name, needs in resources(log).items()} == dict.fromkeys(
        threads(fleet), 0
    )


def test_the_assemblers_report_is_read():
    log = """ptxas info    : Compiling entry function 'one' for 'sm_80'
        16 bytes stack frame, 8 bytes spill stores, 4 bytes spill loads
        ptxas info    : Used 83 registers, used 1 barriers, 732 bytes smem, 512 bytes cmem[0]"""
    assert resources(log) == {"one": Resources(registers=83, shared=732, local=28)}


@pytest.mark.parametrize(
    ("registers", "shared", "threads", "warps"),
    [(32, 0, 128, 64), (32, 0, 32, 32), (70, 0, 128, 28), (83, 0, 512, 16), (32, 40_000, 128, 16)],
)
def test_occupancy_follows_the_scarcest_resource(registers, shared, threads, warps):
    assert occupancy(Resources(registers, shared, 0), threads, ARCHITECTURES[80]) == warps / 64


@pytest.mark.parametrize(("fleet", "structs"), [(False, STRUCTS), (True, FLEET_STRUCTS)])
def test_structs_have_the_fields_of_their_numpy_twins(build, fleet, structs):
    types = {"float64": "double", "int64": "long long", "int32": "int"}
    types |= {"uint64": "unsigned long long", "void448": "double[7]"}
    fields = [("Scores", name, "double", 8 * index) for index, name in enumerate(Scores._fields)]
    for struct, dtype in (structs | {"Slab": SLAB}).items():
        fields += [(struct, name, types[t.name], at) for name, (t, at) in dtype.fields.items()]
    claims = "".join(
        f"static_assert(offsetof({struct}, {name}) == {offset});"
        f"static_assert(__is_same(decltype({struct}::{name}), {kind}));\n"
        for struct, name, kind, offset in fields
    )
    text = f'#include <cstddef>\n#include "shim.h"\n{source(fleet)}{claims}'
    compile_for_host(text, *kernels.options("float64"), "-fsyntax-only")
